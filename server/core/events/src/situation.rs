//! The recommendation: from a river and its last product to the next one's codes.

use chrono::TimeDelta;
use freshet_codes::{Action, AreaKind, Cause, Significance, Time, whole_minute};
use freshet_river::{Hydrograph, Office, Point, hours};

use crate::{Changes, Event, Flood, Ledger, Proposal, Reported, When};

/// All that decides one point's codes for one kind of event.
#[derive(Debug, Clone, Copy)]
pub struct Situation<'a> {
    pub(crate) office: &'a Office,
    pub(crate) point: &'a Point,
    pub(crate) river: &'a Hydrograph,
    pub(crate) significance: Significance,
    pub(crate) previous: Option<&'a Event>,
    pub(crate) now: Time,
}

impl<'a> Situation<'a> {
    /// How a point stands at `now` with one kind of event.
    pub fn new(
        office: &'a Office,
        point: &'a Point,
        river: &'a Hydrograph,
        ledger: &'a Ledger,
        significance: Significance,
        now: Time,
    ) -> Self {
        let previous = ledger.latest(point.lid, significance);
        Self { office, point, river, significance, previous, now: whole_minute(now) }
    }

    /// The codes to send, with the forecaster's changes. A new event covers the point's `areas`.
    pub fn propose(&self, changes: &Changes, areas: AreaKind) -> Proposal {
        let mut action = changes.action.unwrap_or_else(|| self.recommended_action(changes));
        let continued = self.previous.filter(|_| !matches!(action, Action::New | Action::Rou));
        let observed_after = match continued {
            Some(event) => event.observed_after,
            None => self.previous.and_then(Event::over_at),
        };
        let seen = self.flood_seen(continued, observed_after);
        let mut flood = self.flood_codes(action, continued, seen, changes);

        // A watch or advisory keeps its times unless the forecaster asks for EXT.
        let follows_data = self.significance == Significance::Warning || changes.action.is_some();
        let (begin, end) = match continued {
            Some(event) if action == Action::Ext && follows_data && self.can_judge() => {
                self.moved_times(event, &seen)
            }
            Some(event) => self.repeated_times(event, action),
            None if action == Action::Rou => (When::Zeros, When::Zeros),
            None => self.opening_times(&seen),
        };
        let (begin, end) = (changes.begin.unwrap_or(begin), changes.end.unwrap_or(end));
        if let Some(event) = continued
            && action == Action::Ext
            && changes.action.is_none()
            && (begin, end) == self.repeated_times(event, Action::Con)
        {
            action = Action::Con;
        }

        // A fall that was forecast for a time now past, and never seen, is no fall for an open-ended event.
        if end == When::Zeros && changes.fall.is_none() {
            flood.fall = flood.fall.filter(|fall| fall.observed || fall.time > self.now);
        }

        let reported = self.reported(continued, &flood, changes);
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

    pub(crate) fn flood_level(&self) -> Option<f64> {
        self.point.thresholds().flood_level()
    }

    /// Whether there are data, and a flood level to hold them against.
    pub(crate) fn can_judge(&self) -> bool {
        !self.river.is_empty() && self.flood_level().is_some()
    }

    /// A follow-up comes out as EXT here, and becomes CON if neither time turns out to move.
    fn recommended_action(&self, changes: &Changes) -> Action {
        let live = self.previous.is_some_and(|event| event.is_live(self.now));
        if self.significance != Significance::Warning {
            return if live { Action::Ext } else { Action::New };
        }
        let flooding =
            self.river.highest().is_some_and(|level| self.point.thresholds().in_flood(level.value));
        let kept_alive = changes.begin.or(changes.end).is_some();
        match (live, flooding) {
            (true, false) if self.can_judge() && !kept_alive => Action::Can,
            (true, _) => Action::Ext,
            (false, true) => Action::New,
            _ if self.previous.is_some_and(|event| event.awaits_exp(self.now)) => Action::Exp,
            _ => Action::Rou,
        }
    }

    /// The flood being warned for: the one in progress when the event opened, else the next.
    fn flood_seen(&self, continued: Option<&Event>, observed_after: Option<Time>) -> Flood {
        let mut river =
            observed_after.map_or_else(|| self.river.clone(), |time| self.river.after(time));
        if let Some(flood_level) = self.flood_level() {
            // The clock was cut to the minute, but the latest observation may be later than that.
            let latest = river.current().map_or(self.now, |level| level.time);
            let opened = continued.map_or(latest, |event| event.opened);
            river = river.without_floods_over_by(opened, flood_level);
        }
        Flood::seen_in(&river, self.flood_level())
    }

    fn flood_codes(
        &self,
        action: Action,
        continued: Option<&Event>,
        seen: Flood,
        changes: &Changes,
    ) -> Flood {
        let warning = self.significance == Significance::Warning && action != Action::Rou;
        let (flood, fresh) = match continued {
            _ if action == Action::Rou => {
                (Flood::undescribed(Significance::Statement, Cause::Unknown), false)
            }
            _ if !warning => {
                let cause = continued.map_or(Cause::Rain, |event| event.flood.cause);
                (Flood::undescribed(self.significance, cause), false)
            }
            Some(event) if !self.can_judge() => (event.flood, false),
            Some(event) => (seen.following(&event.flood), true),
            None => (seen, true),
        };
        let mut flood = changes.retime(flood, self.now);
        if fresh || warning && changes.crest_value.is_some() {
            flood = flood.graded(self.office, self.point);
        }
        Flood {
            cause: changes.cause.unwrap_or(flood.cause),
            record: changes.record.unwrap_or(flood.record),
            ..flood
        }
    }

    fn opening_times(&self, seen: &Flood) -> (When, When) {
        let rise = seen.rise.map(|rise| rise.time).filter(|&rise| rise > self.now);
        let end = match self.significance {
            Significance::Advisory => {
                Some(whole_minute(self.now + hours(self.office.advisory_hours)))
            }
            _ => self.computed_end(seen, rise).filter(|&end| end > self.now),
        };
        let begin = rise.filter(|&rise| end.is_none_or(|end| rise < end));
        (begin.map_or(When::OnIssue, When::At), end.into())
    }

    fn repeated_times(&self, event: &Event, action: Action) -> (When, When) {
        match (action, event.vtec.end) {
            (Action::Can, None) => (When::Zeros, When::OnIssue),
            (Action::Can | Action::Exp, end) => (When::Zeros, end.into()),
            (_, end) => (event.begin_ahead(self.now).into(), end.into()),
        }
    }

    fn moved_times(&self, event: &Event, seen: &Flood) -> (When, When) {
        let first = self.river.current().or(self.river.forecast.first().copied());
        let flooded_by = |time: Time| {
            first.is_some_and(|level| {
                level.time < time && self.point.thresholds().in_flood(level.value)
            })
        };
        let begin = match (event.begin_ahead(self.now), seen.rise) {
            (None, _) => When::Zeros,
            (Some(_), Some(rise)) if rise.time > self.now => When::At(rise.time),
            (Some(_), Some(_)) => When::OnIssue,
            (Some(begin), None) if flooded_by(begin) => When::Zeros,
            (Some(begin), None) => When::At(begin),
        };
        let end = match self.significance {
            Significance::Advisory => self.opening_times(seen).1,
            _ => match self.computed_end(seen, begin.resolve(self.now)) {
                // A stale observation can put the fall behind us. The end last sent still holds.
                Some(end) if end <= self.now => event.vtec.end.into(),
                end => end.into(),
            },
        };
        (begin, end)
    }

    /// The fall plus the shift, and after the begin even if the river only touches flood level.
    fn computed_end(&self, seen: &Flood, begin: Option<Time>) -> Option<Time> {
        let shift = self.point.end_shift_hours.unwrap_or(self.office.end_shift_hours);
        let end = whole_minute(seen.fall?.time + hours(shift));
        let ahead = begin.filter(|&begin| begin > self.now);
        Some(ahead.map_or(end, |begin| end.max(begin + TimeDelta::minutes(1))))
    }

    fn reported(&self, continued: Option<&Event>, flood: &Flood, changes: &Changes) -> Reported {
        let mut reported = match continued {
            Some(event) if self.river.is_empty() => event.reported,
            _ => Reported {
                observed: self.river.current().map(|level| level.value),
                forecast: self.river.forecast_max().map(|level| level.value),
            },
        };
        if changes.crest_value.is_some() && !flood.crest.at.is_some_and(|at| at.observed) {
            reported.forecast = changes.crest_value;
        }
        reported
    }

    /// Both sides are graded by today's thresholds. An imported product has only its severity.
    fn category_rose(&self, event: &Event, reported: Reported) -> bool {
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
