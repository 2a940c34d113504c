//! Recommends a point's next segment, from the evidence of its river and its event's last product.
//!
//! `recommend_action` chooses the action. `ending.rs` says whether the data allow a cancellation,
//! `times.rs` gives the begin and end, and `carry.rs` the H-VTEC of a follow-up.

use freshet_codes::{Action, AreaKind, Cause, Significance, Time};
use freshet_river::Hydrograph;

use crate::{
    Changes, Crest, Event, Flood, HandSet, Proposal, ProposedTime, Situation,
    ending::{Grounds, Obstacle},
    give_way::Carried,
};

impl Situation<'_> {
    /// Proposes the segment's codes: the recommended ones, with the forecaster's changes applied,
    /// and those of their earlier changes that still stand.
    ///
    /// `areas` says whether a new event covers the point's counties or its zones.
    pub fn propose(&self, changes: &Changes, areas: AreaKind) -> Proposal {
        let recommended = self.recommend_action(changes);
        let mut action = changes.action.unwrap_or(recommended);
        let continued = self.previous.filter(|_| !matches!(action, Action::New | Action::Rou));
        let (river, observed_after) = self.river_of_event(continued);
        let data = Flood::from_hydrograph(&river, self.flood_level());
        let mut carried = continued
            .map(|event| self.carry_hand_set(event, &data, changes.reset))
            .unwrap_or_default();
        if action.ends_event() {
            carried.standing = carried.standing.for_last_product(self.now);
        }
        let by_hand = carried.standing.codes.then(*changes);

        let (begin, end) = self.begin_and_end(action, continued, &data, &carried, changes);
        let (begin, end) = (by_hand.begin.unwrap_or(begin), by_hand.end.unwrap_or(end));
        if let Some(event) = continued
            && action == Action::Ext
            && changes.action.is_none()
            && (begin, end) == self.repeated_times(event, Action::Con)
        {
            action = Action::Con;
        }

        let mut flood = self.flood_codes(action, continued, data, &carried, &by_hand);
        // An open-ended event drops a forecast fall that has passed unobserved, or is about to.
        if end == ProposedTime::Zeros && by_hand.fall.is_none() {
            flood.fall = flood.fall.filter(|fall| fall.observed || !self.is_near(fall.time));
        }

        let reported = self.reported_levels(continued, &flood, &by_hand);
        let opens = self.is_warning() && action == Action::New && recommended != Action::New;
        let mut proposal = Proposal {
            lid: self.point.lid,
            significance: self.significance,
            action,
            begin,
            end,
            flood,
            areas: continued.map_or(self.point.areas(areas), |event| &event.areas).to_vec(),
            polygon: continued.map_or(&self.point.polygon, |event| &event.polygon).clone(),
            drafted: self.now,
            previous: self.previous.cloned(),
            observed_after,
            reported,
            flood_level: self.flood_level(),
            category_rose: self.is_warning()
                && matches!(action, Action::Con | Action::Ext)
                && continued.is_some_and(|event| self.category_rose(event, reported)),
            reason: String::new(),
            basis: Some(self.basis(&flood, &river, continued)),
            hand_set: carried.standing.clone().with(changes, opens, &data, self.now),
            threat: Some(self.threat(continued)),
        };
        proposal.reason = self.reason(&proposal, changes, &carried);
        proposal
    }

    /// Chooses the VTEC action when the forecaster has not.
    ///
    /// A live event that goes on comes out as EXT here. [`Self::propose`] turns that into CON if
    /// neither the begin nor the end moves.
    fn recommend_action(&self, changes: &Changes) -> Action {
        match self.live_event() {
            Some(event)
                if self.is_warning() && self.should_cancel_warning(event, changes).is_ok() =>
            {
                Action::Can
            }
            Some(_) => Action::Ext,
            None if !self.is_warning() || self.needs_new_warning() => Action::New,
            None if self.previous.is_some_and(|event| event.awaits_exp(self.now)) => Action::Exp,
            None => Action::Rou,
        }
    }

    /// Whether to recommend cancelling a live warning: the evidence allows it, and nothing that a
    /// forecaster has set by hand keeps it going.
    pub(crate) fn should_cancel_warning(
        &self,
        event: &Event,
        changes: &Changes,
    ) -> Result<Grounds, Obstacle> {
        let grounds = self.grounds_to_cancel(event, None)?;
        let data = Flood::from_hydrograph(&self.river_of_event(Some(event)).0, self.flood_level());
        let HandSet { opened, codes, .. } =
            self.carry_hand_set(event, &data, changes.reset).standing;
        let by_hand = codes.then(*changes);
        let crest = match by_hand.crest {
            Some(crest) => crest.resolve(self.now),
            None => by_hand.crest_value.and(event.h_vtec().crest),
        };
        let floods = by_hand.crest_value.is_none_or(|it| self.point.thresholds().in_flood(it));
        match crest.filter(|_| floods) {
            _ if opened => Err(Obstacle::OpenedByHand),
            _ if by_hand.begin.or(by_hand.end).is_some() => Err(Obstacle::SetByHand),
            Some(crest) if crest > self.now => Err(Obstacle::SetByHand),
            Some(crest) => self.grounds_to_cancel(event, Some(crest)),
            None => Ok(grounds),
        }
    }

    /// Whether a point with no live warning needs one: the river is in flood or forecast to be, or
    /// it was last seen in flood and nothing since has said that the flood is over.
    fn needs_new_warning(&self) -> bool {
        let last_seen = self.evidence.last_seen().filter(|&it| self.is_in_flood(Some(it)));
        let closed = self.previous.filter(|event| event.vtec.action.ends_event());
        let low_forecast = self.evidence.forecast.usable_since();
        let low_forecast =
            low_forecast.filter(|&made| self.previous.is_none_or(|it| made > it.issued));
        let said_over = closed
            .map(|event| event.issued)
            .filter(|time| self.has_passed(*time))
            .max(low_forecast);
        self.is_or_will_be_in_flood()
            || last_seen.is_some_and(|level| said_over.is_none_or(|time| time < level.time))
    }

    /// An ending that was dated by a clock that was ahead must not hide the floods until then.
    fn has_passed(&self, ending: Time) -> bool {
        ending <= self.now + freshet_codes::EXP_WINDOW
    }

    /// The part of the hydrograph that holds the flood being warned for: the one in progress when
    /// the event opened, or else the next. The time up to which observations belong to an earlier
    /// event is given with it.
    fn river_of_event(&self, continued: Option<&Event>) -> (Hydrograph, Option<Time>) {
        let observed_after = match continued {
            Some(event) => event.observed_after,
            None => self.previous.and_then(Event::over_at).filter(|over| self.has_passed(*over)),
        };
        let mut river =
            observed_after.map_or_else(|| self.river.clone(), |time| self.river.after(time));
        if let Some(flood_level) = self.flood_level() {
            // The clock was cut to the minute, but the latest observation may be later than that.
            let latest = self.evidence.last_seen().map_or(self.now, |level| level.time);
            let opened = continued.map_or(latest, |event| event.opened);
            river = river.without_floods_over_by(opened, flood_level);
        }
        (river, observed_after)
    }

    /// The begin and end, before the forecaster's changes are applied.
    fn begin_and_end(
        &self,
        action: Action,
        continued: Option<&Event>,
        data: &Flood,
        carried: &Carried,
        changes: &Changes,
    ) -> (ProposedTime, ProposedTime) {
        // A watch or advisory keeps its times unless the forecaster asks for EXT.
        let follows_data = match self.is_warning() {
            true => self.flood_level().is_some(),
            false => changes.action.is_some() && self.has_data_and_flood_level(),
        };
        match continued {
            Some(event) if action == Action::Ext && follows_data => {
                self.moved_times(event, data, carried.standing.opened)
            }
            Some(event) => self.repeated_times(event, action),
            None if action == Action::Rou => (ProposedTime::Zeros, ProposedTime::Zeros),
            None => match changes.begin.filter(|_| self.significance == Significance::Watch) {
                Some(begin) => {
                    (begin, ProposedTime::At(self.watch_end(data, begin.resolve(self.now))))
                }
                None => self.opening_times(data),
            },
        }
    }

    /// The H-VTEC codes to send. For a warning they come from the `data` and those last sent; other
    /// segments have fixed codes. What is set `by_hand` is applied on top.
    fn flood_codes(
        &self,
        action: Action,
        continued: Option<&Event>,
        data: Flood,
        carried: &Carried,
        by_hand: &Changes,
    ) -> Flood {
        let is_warning = self.is_warning() && action != Action::Rou;
        let flood = match continued {
            _ if action == Action::Rou => {
                Flood::without_times(Significance::Statement, Cause::Unknown)
            }
            _ if !is_warning => {
                let cause = continued.map_or(Cause::Rain, |event| event.flood.cause);
                Flood::without_times(self.significance, cause)
            }
            Some(event) => self.carried_flood(event, data, carried, action).for_warning(action),
            // A warning opened by hand on a low river is for a flood that the data know nothing of.
            None if !data.crest.value.is_some_and(|it| self.point.thresholds().in_flood(it)) => {
                Flood { crest: Crest::default(), ..data }
            }
            None => data.graded(self.office, self.point),
        };
        let mut flood = by_hand.apply_to_flood(flood, self.now);
        if is_warning && by_hand.crest_value.is_some() {
            flood = flood.graded(self.office, self.point);
        }
        Flood {
            cause: by_hand.cause.unwrap_or(flood.cause),
            record: by_hand.record.unwrap_or(flood.record),
            ..flood
        }
    }
}

#[cfg(test)]
mod tests;
