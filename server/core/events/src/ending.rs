//! Whether the evidence allows a warning to be cancelled.
//!
//! Any evidence can raise a warning, but only fresh evidence can end one. `docs/ending.md` gives the
//! three cases for hydrologists.

use freshet_codes::Time;
use freshet_river::{Level, reaches};

use crate::{Event, Situation};

/// The evidence on which a warning may be cancelled.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Grounds {
    /// A fresh reading is clear of flood level, and the forecast stays below it.
    ReadingAndForecast,
    /// The readings have stayed below flood level for the hold, and have not risen.
    Hold,
    /// There is no fresh reading, but a new forecast stays below flood level.
    NewForecast,
}

/// Why a warning may not be cancelled.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Obstacle {
    /// The point has no flood level to compare the river with.
    NoFloodLevel,
    /// The river is in flood, or a forecast has it in flood now or ahead.
    Flooding,
    /// There is no fresh reading, and no forecast made since the last product and the last reading
    /// in flood.
    NoFreshEvidence,
    /// No reading has come since this time, until which the river was expected to be in flood.
    NoReadingSince(Time),
    /// The gauge has repeated a suspect value throughout the look-back.
    Stuck,
    /// The readings have not been below flood level for the whole hold.
    HoldNotOver,
    /// The river is higher than when the hold began.
    Rising,
    /// The hold began before the crest last sent, which is at this time.
    HoldBeforeCrest(Time),
    /// No crest was sent, and the warning has not begun.
    NotBegun,
    /// The forecaster opened the warning, and its crest is not past.
    OpenedByHand,
    /// The forecaster set a begin, an end or a crest that is still ahead.
    SetByHand,
}

impl Situation<'_> {
    /// The grounds for cancelling a live warning, going by the data alone. Nothing from `not_before`
    /// or earlier counts.
    pub(crate) fn grounds_to_cancel(
        &self,
        event: &Event,
        not_before: Option<Time>,
    ) -> Result<Grounds, Obstacle> {
        let flood = self.flood_level().ok_or(Obstacle::NoFloodLevel)?;
        if self.is_or_will_be_in_flood() || self.evidence.flood_is_forecast {
            return Err(Obstacle::Flooding);
        }
        let low_forecast = self.evidence.forecast.usable_since();
        // A gauge that died before the crest says nothing about the crest.
        let counts_after = self.evidence.forecast_in_flood_until.max(not_before);
        let fresh = self.trusted_observation(event);
        if let Some(latest) = fresh.filter(|latest| Some(latest.time) > counts_after) {
            let is_clear = reaches(flood - self.criteria.margin.at(flood), latest.value);
            if is_clear && low_forecast.is_some_and(|made| !self.is_lone_drop(latest, made)) {
                return Ok(Grounds::ReadingAndForecast);
            }
            return self.check_hold(event, latest, counts_after).map(|()| Grounds::Hold);
        }

        let last_in_flood = self.river.observed.iter().rfind(|it| reaches(it.value, flood));
        let made_after = Some(event.issued).max(last_in_flood.map(|it| it.time)).max(not_before);
        let floods_now = self.evidence.forecast_in_flood_until >= Some(self.now);
        match fresh.and(counts_after) {
            _ if low_forecast > made_after && !floods_now => Ok(Grounds::NewForecast),
            Some(time) => Err(Obstacle::NoReadingSince(time)),
            None if self.is_stuck(event) && !self.river.observed.is_empty() => Err(Obstacle::Stuck),
            None => Err(Obstacle::NoFreshEvidence),
        }
    }

    /// Whether `latest` is a sudden drop from a flood that the forecast, `made` before the drop, had
    /// missed. Such a forecast cannot vouch for the reading, so the next reading must.
    fn is_lone_drop(&self, latest: Level, made: Time) -> bool {
        // The trend is taken over two steps if there are two, so that one spike does not make it.
        let ([.., earlier, _, before, _] | [earlier, before, _]) = self.river.observed[..] else {
            return false;
        };
        let step = latest.time - before.time;
        let steps = step.as_seconds_f64() / (before.time - earlier.time).as_seconds_f64();
        let expected = before.value - steps * (earlier.value - before.value).max(0.0);
        let is_sudden = step <= self.criteria.hold
            && expected > latest.value + self.criteria.overtaken.at(latest.value);
        let was_missed =
            made <= before.time && self.evidence.forecast_in_flood_until < Some(before.time);
        self.is_in_flood(Some(before)) && is_sudden && was_missed
    }

    /// Checks that the readings up to `latest` have stayed below flood level for the hold. The hold
    /// is measured on readings, so it cannot pass while the gauge is silent.
    fn check_hold(
        &self,
        event: &Event,
        latest: Level,
        counts_after: Option<Time>,
    ) -> Result<(), Obstacle> {
        let below = self.river.observed.iter().rev().take_while(|it| !self.is_in_flood(Some(**it)));
        let mut counted =
            below.filter(|it| Some(it.time) > counts_after && !self.evidence.is_suspect(it));
        let first = counted.find(|level| latest.time - level.time >= self.criteria.hold);
        let first = first.ok_or(Obstacle::HoldNotOver)?;
        match event.h_vtec().crest {
            _ if !reaches(first.value, latest.value) => Err(Obstacle::Rising),
            Some(crest) if first.time <= crest => Err(Obstacle::HoldBeforeCrest(crest)),
            None if event.begin_ahead(self.now).is_some() => Err(Obstacle::NotBegun),
            _ => Ok(()),
        }
    }

    /// Whether a warning would expire with nothing to show that the flood is over: there is no
    /// fresh reading, and the gauge was last seen in flood or there is no usable forecast.
    pub(crate) fn would_expire_unseen(&self, event: &Event) -> bool {
        let has_forecast = self.evidence.forecast.usable_since().is_some();
        self.trusted_observation(event).is_none()
            && (self.was_last_seen_in_flood(event) || !has_forecast)
            && self.grounds_to_cancel(event, None).is_err()
    }
}
