//! Which of a forecaster's decisions still stand in an event's next product, and which give way.

use freshet_codes::Time;
use freshet_river::reaches;

use crate::{Event, Flood, HandSet, HandSetPart, Situation};

/// Why something set by hand no longer stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum GaveWay {
    Reset,
    DataCallForMore,
    NewForecast,
}

/// What is left of an event's [`HandSet`], and the parts that gave way.
#[derive(Debug, Default)]
pub(crate) struct Carried {
    pub(crate) standing: HandSet,
    pub(crate) dropped: Vec<(HandSetPart, GaveWay)>,
}

impl Carried {
    pub(crate) fn has_dropped(&self, part: HandSetPart) -> bool {
        self.dropped.iter().any(|(dropped, _)| *dropped == part)
    }
}

impl Situation<'_> {
    /// Sorts what was set by hand for an event into what stands and what gives way.
    pub(crate) fn carry_hand_set(&self, event: &Event, data: &Flood, reset: bool) -> Carried {
        let mut carried = Carried { standing: event.hand_set.clone(), dropped: Vec::new() };
        let hand = &mut carried.standing;
        if let Some(crest) = event.h_vtec().crest.filter(|&crest| hand.opened && crest <= self.now)
        {
            // The forecasts made before the crest knew no more of the flood for its having passed.
            (hand.opened, hand.decided) = (false, hand.decided.max(Some(crest)));
        }
        let made = self.evidence.forecast.in_use().map(|forecast| forecast.issued);
        // A routine forecast knows nothing of the failed dam for which a warning was opened by hand.
        let is_outdated = !hand.opened && made > hand.decided;
        for part in hand.parts() {
            let why = match part {
                _ if reset => GaveWay::Reset,
                _ if self.data_call_for_more(event, part, data) => GaveWay::DataCallForMore,
                _ if is_outdated => GaveWay::NewForecast,
                _ => continue,
            };
            hand.clear(part);
            carried.dropped.push((part, why));
        }
        carried
    }

    fn data_call_for_more(&self, event: &Event, part: HandSetPart, data: &Flood) -> bool {
        let hand = &event.hand_set;
        let is_above = |level: Option<f64>, other: Option<f64>| {
            level.is_some_and(|level| other.is_none_or(|other| !reaches(other, level)))
        };
        match part {
            HandSetPart::Opening => false,
            HandSetPart::Crest => {
                let sent = event.flood.crest.value;
                let present = self.river.present().map(|level| level.value);
                let is_news = is_above(data.crest.value, hand.data_crest);
                let is_flood = |level: &f64| self.point.thresholds().in_flood(*level);
                let level = if is_news { data.crest.value } else { present };
                is_above(level.filter(is_flood), sent)
            }
            HandSetPart::End => event.vtec.end.is_some_and(|end| self.outlasts(event, end, data)),
            HandSetPart::Impacts => {
                let chosen = hand.impacts.iter().flatten().copied().reduce(f64::max);
                let reached = |crest| self.point.highest_impact_reached(crest);
                let called_for = data.crest.value.and_then(reached);
                is_above(called_for, chosen)
                    && is_above(called_for, hand.data_crest.and_then(reached))
            }
        }
    }

    /// Whether the flood may go on past a warning's `end`, for a reason that the forecaster who set
    /// it did not have.
    fn outlasts(&self, event: &Event, end: Time, data: &Flood) -> bool {
        let hand = &event.hand_set;
        let is_news = match data.fall {
            Some(fall) => {
                let is_later = |seen: Time| fall.time - seen >= self.criteria.small_move;
                fall.time > end && hand.data_fall.is_none_or(is_later)
            }
            None => {
                let was_in_flood = |crest| self.point.thresholds().in_flood(crest);
                hand.data_fall.is_some() || !hand.data_crest.is_some_and(was_in_flood)
            }
        };
        let falls_in_time = data.fall.is_some_and(|fall| fall.time > self.now && fall.time <= end);
        let is_in_doubt = self.is_in_flood(self.river.present()) && !falls_in_time
            || self.would_expire_unseen(event);
        self.is_warning()
            && (is_news && self.is_or_will_be_in_flood() || self.is_near(end) && is_in_doubt)
    }
}
