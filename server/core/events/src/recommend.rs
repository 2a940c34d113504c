//! Recommends a point's next segment, from its hydrograph and its event's last product.
//!
//! `recommend_action` chooses the action, and the rest of the module works out the times and the
//! H-VTEC that go with it. A loss of data never leads to a cancellation: with no observation and no
//! forecast, or with no flood level, a live warning is continued with the codes last sent.

use chrono::TimeDelta;
use freshet_codes::{Action, AreaKind, Cause, Significance, Time, whole_minute};
use freshet_river::hours;

use crate::{Changes, Event, Flood, Proposal, ProposedTime, ReportedLevels, Situation};

impl Situation<'_> {
    /// Proposes the segment's codes: the recommended ones, with the forecaster's changes applied.
    ///
    /// `areas` says whether a new event covers the point's counties or its zones.
    pub fn propose(&self, changes: &Changes, areas: AreaKind) -> Proposal {
        let mut action = changes.action.unwrap_or_else(|| self.recommend_action(changes));
        let continued = self.previous.filter(|_| !matches!(action, Action::New | Action::Rou));
        let observed_after = match continued {
            Some(event) => event.observed_after,
            None => self.previous.and_then(Event::over_at),
        };
        let from_data = self.flood_in_hydrograph(continued, observed_after);
        let mut flood = self.flood_codes(action, continued, from_data, changes);

        // A watch or advisory keeps its times unless the forecaster asks for EXT.
        let follows_data = self.significance == Significance::Warning || changes.action.is_some();
        let (begin, end) = match continued {
            Some(event)
                if action == Action::Ext && follows_data && self.has_data_and_flood_level() =>
            {
                self.moved_times(event, &from_data)
            }
            Some(event) => self.repeated_times(event, action),
            None if action == Action::Rou => (ProposedTime::Zeros, ProposedTime::Zeros),
            None => self.opening_times(&from_data),
        };
        let (begin, end) = (changes.begin.unwrap_or(begin), changes.end.unwrap_or(end));
        if let Some(event) = continued
            && action == Action::Ext
            && changes.action.is_none()
            && (begin, end) == self.repeated_times(event, Action::Con)
        {
            action = Action::Con;
        }

        // An open-ended event drops a forecast fall whose time has passed without its being
        // observed.
        if end == ProposedTime::Zeros && changes.fall.is_none() {
            flood.fall = flood.fall.filter(|fall| fall.observed || fall.time > self.now);
        }

        let reported = self.reported_levels(continued, &flood, changes);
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
            category_rose: self.significance == Significance::Warning
                && matches!(action, Action::Con | Action::Ext)
                && continued.is_some_and(|event| self.category_rose(event, reported)),
            reason: String::new(),
        };
        proposal.reason = self.reason(&proposal, changes);
        proposal
    }

    /// Chooses the VTEC action when the forecaster has not.
    ///
    /// A live event that goes on comes out as EXT here. [`Self::propose`] turns that into CON if
    /// neither the begin nor the end moves.
    fn recommend_action(&self, changes: &Changes) -> Action {
        let live = self.previous.is_some_and(|event| event.is_live(self.now));
        if self.significance != Significance::Warning {
            return if live { Action::Ext } else { Action::New };
        }
        if live {
            if self.should_cancel_warning(changes) { Action::Can } else { Action::Ext }
        } else if self.is_or_will_be_in_flood() {
            Action::New
        } else if self.previous.is_some_and(|event| event.awaits_exp(self.now)) {
            Action::Exp
        } else {
            Action::Rou
        }
    }

    /// Whether to recommend cancelling a live warning: the data show the river below flood level,
    /// and the forecaster has not kept the warning going by setting its begin or end.
    fn should_cancel_warning(&self, changes: &Changes) -> bool {
        let times_set_by_hand = changes.begin.or(changes.end).is_some();
        self.has_data_and_flood_level() && !self.is_or_will_be_in_flood() && !times_set_by_hand
    }

    /// Whether the latest observation or any forecast value reaches flood level.
    fn is_or_will_be_in_flood(&self) -> bool {
        self.river.highest().is_some_and(|level| self.point.thresholds().in_flood(level.value))
    }

    /// Finds in the hydrograph the flood being warned for: the one in progress when the event
    /// opened, or else the next.
    fn flood_in_hydrograph(
        &self,
        continued: Option<&Event>,
        observed_after: Option<Time>,
    ) -> Flood {
        let mut river =
            observed_after.map_or_else(|| self.river.clone(), |time| self.river.after(time));
        if let Some(flood_level) = self.flood_level() {
            // The clock was cut to the minute, but the latest observation may be later than that.
            let latest = river.current().map_or(self.now, |level| level.time);
            let opened = continued.map_or(latest, |event| event.opened);
            river = river.without_floods_over_by(opened, flood_level);
        }
        Flood::from_hydrograph(&river, self.flood_level())
    }

    /// The H-VTEC codes to send. For a warning they are `from_data`, merged with those last sent;
    /// other segments have fixed codes. The forecaster's changes are applied on top.
    fn flood_codes(
        &self,
        action: Action,
        continued: Option<&Event>,
        from_data: Flood,
        changes: &Changes,
    ) -> Flood {
        let is_warning = self.significance == Significance::Warning && action != Action::Rou;
        let (flood, needs_grading) = match continued {
            _ if action == Action::Rou => {
                (Flood::without_times(Significance::Statement, Cause::Unknown), false)
            }
            _ if !is_warning => {
                let cause = continued.map_or(Cause::Rain, |event| event.flood.cause);
                (Flood::without_times(self.significance, cause), false)
            }
            Some(event) if !self.has_data_and_flood_level() => (event.flood, false),
            Some(event) => (from_data.merged_with_previous(&event.flood), true),
            None => (from_data, true),
        };
        let mut flood = changes.apply_to_flood(flood, self.now);
        if needs_grading || is_warning && changes.crest_value.is_some() {
            flood = flood.graded(self.office, self.point);
        }
        Flood {
            cause: changes.cause.unwrap_or(flood.cause),
            record: changes.record.unwrap_or(flood.record),
            ..flood
        }
    }

    /// The begin and end of a NEW. It begins at the forecast rise, or else on issue. An advisory
    /// runs for the office's `advisory_hours`; any other event ends after the fall, or else runs
    /// until further notice.
    fn opening_times(&self, from_data: &Flood) -> (ProposedTime, ProposedTime) {
        let rise = from_data.rise.map(|rise| rise.time).filter(|&rise| rise > self.now);
        let end = match self.significance {
            Significance::Advisory => {
                Some(whole_minute(self.now + hours(self.office.advisory_hours)))
            }
            _ => self.end_after_fall(from_data, rise).filter(|&end| end > self.now),
        };
        let begin = rise.filter(|&rise| end.is_none_or(|end| rise < end));
        (begin.map_or(ProposedTime::OnIssue, ProposedTime::At), end.into())
    }

    /// The begin and end of a follow-up that moves neither. CAN and EXP write the begin as zeros,
    /// and the CAN of an open-ended event ends it on issue.
    fn repeated_times(&self, event: &Event, action: Action) -> (ProposedTime, ProposedTime) {
        match (action, event.vtec.end) {
            (Action::Can, None) => (ProposedTime::Zeros, ProposedTime::OnIssue),
            (Action::Can | Action::Exp, end) => (ProposedTime::Zeros, end.into()),
            (_, end) => (event.begin_ahead(self.now).into(), end.into()),
        }
    }

    /// The begin and end of an EXT, taken from the data. A begin that has been reached cannot move.
    fn moved_times(&self, event: &Event, from_data: &Flood) -> (ProposedTime, ProposedTime) {
        let first = self.river.current().or(self.river.forecast.first().copied());
        let flooded_by = |time: Time| {
            first.is_some_and(|level| {
                level.time < time && self.point.thresholds().in_flood(level.value)
            })
        };
        let begin = match (event.begin_ahead(self.now), from_data.rise) {
            (None, _) => ProposedTime::Zeros,
            (Some(_), Some(rise)) if rise.time > self.now => ProposedTime::At(rise.time),
            (Some(_), Some(_)) => ProposedTime::OnIssue,
            (Some(begin), None) if flooded_by(begin) => ProposedTime::Zeros,
            (Some(begin), None) => ProposedTime::At(begin),
        };
        let end = match self.significance {
            Significance::Advisory => self.opening_times(from_data).1,
            _ => match self.end_after_fall(from_data, begin.resolve(self.now)) {
                // A stale observation can put the computed end in the past. The end last sent then
                // holds.
                Some(end) if end <= self.now => event.vtec.end.into(),
                end => end.into(),
            },
        };
        (begin, end)
    }

    /// The event's end: the fall plus `end_shift_hours`. It is kept after the begin, even if the
    /// river only touches flood level. `None` if no fall is known.
    fn end_after_fall(&self, from_data: &Flood, begin: Option<Time>) -> Option<Time> {
        let shift = self.point.end_shift_hours.unwrap_or(self.office.end_shift_hours);
        let end = whole_minute(from_data.fall?.time + hours(shift));
        let ahead = begin.filter(|&begin| begin > self.now);
        Some(ahead.map_or(end, |begin| end.max(begin + TimeDelta::minutes(1))))
    }

    /// The levels that the product reports. With no data, those last reported are carried over. A
    /// crest value set by the forecaster replaces the forecast, unless the crest is observed.
    fn reported_levels(
        &self,
        continued: Option<&Event>,
        flood: &Flood,
        changes: &Changes,
    ) -> ReportedLevels {
        let mut reported = match continued {
            Some(event) if self.river.is_empty() => event.reported,
            _ => ReportedLevels {
                observed: self.river.current().map(|level| level.value),
                forecast: self.river.forecast_max().map(|level| level.value),
            },
        };
        if changes.crest_value.is_some() && !flood.crest.at.is_some_and(|at| at.observed) {
            reported.forecast = changes.crest_value;
        }
        reported
    }

    /// Whether the flood has reached a higher category, or the record, since the event's last
    /// product.
    ///
    /// Both levels are graded by the point's present thresholds. An imported product reported no
    /// levels, so its severity stands for the earlier category.
    fn category_rose(&self, event: &Event, reported: ReportedLevels) -> bool {
        let thresholds = self.point.thresholds();
        let Some(now) = reported.highest() else { return false };
        match event.reported.highest() {
            Some(before) => {
                // A forecaster's crest may have coded the flood below what the gauge read.
                let coded = event.flood.crest.value.filter(|_| !self.river.is_empty());
                let before = coded.map_or(before, |crest| crest.min(before));
                thresholds.category(now) > thresholds.category(before)
                    || thresholds.is_record(now) && !thresholds.is_record(before)
            }
            None => event.flood.category().is_some_and(|before| thresholds.category(now) > before),
        }
    }
}

#[cfg(test)]
mod tests;
