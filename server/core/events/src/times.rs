//! Works out an event's P-VTEC begin and end.

use chrono::TimeDelta;
use freshet_codes::{Action, Significance, Time, whole_minute};
use freshet_river::hours;

use crate::{Event, Flood, ProposedTime, Situation};

/// How long a watch runs when no fall is forecast.
const WATCH_LENGTH: TimeDelta = TimeDelta::hours(48);

impl Situation<'_> {
    /// The begin and end of a NEW. It begins at the forecast rise, or else on issue. An advisory
    /// runs for the office's `advisory_hours`; any other event ends after the fall. With no fall
    /// known, a warning runs until further notice and a watch for its usual length.
    pub(crate) fn opening_times(&self, data: &Flood) -> (ProposedTime, ProposedTime) {
        let rise = data.rise.map(|rise| rise.time).filter(|&rise| rise > self.now);
        let end = match self.significance {
            Significance::Advisory => {
                Some(whole_minute(self.now + hours(self.office.advisory_hours)))
            }
            Significance::Watch => Some(self.watch_end(data, rise)),
            _ => self.end_after_fall(data, rise).filter(|&end| end > self.now),
        };
        let end = end.filter(|&end| !self.may_expire_in_flood(None, data, end));
        let begin = rise.filter(|&rise| end.is_none_or(|end| rise < end));
        (begin.map_or(ProposedTime::OnIssue, ProposedTime::At), end.into())
    }

    /// The begin and end of a follow-up that moves neither. CAN and EXP write the begin as zeros,
    /// and the CAN of an open-ended event ends it on issue.
    pub(crate) fn repeated_times(
        &self,
        event: &Event,
        action: Action,
    ) -> (ProposedTime, ProposedTime) {
        match (action, event.vtec.end) {
            (Action::Can, None) => (ProposedTime::Zeros, ProposedTime::OnIssue),
            (Action::Can | Action::Exp, end) => (ProposedTime::Zeros, end.into()),
            (_, end) => (event.begin_ahead(self.now).into(), end.into()),
        }
    }

    /// The begin and end of an EXT, taken from the data. If `only_widen`, the begin can only come
    /// sooner and the end later.
    pub(crate) fn moved_times(
        &self,
        event: &Event,
        data: &Flood,
        only_widen: bool,
    ) -> (ProposedTime, ProposedTime) {
        let mut begin = self.moved_begin(event, data);
        if let (true, ProposedTime::At(moved), Some(sent)) = (only_widen, begin, event.vtec.begin) {
            begin = ProposedTime::At(moved.min(sent));
        }
        if self.significance == Significance::Advisory {
            return (begin, self.opening_times(data).1);
        }
        if self.significance == Significance::Watch {
            return (begin, ProposedTime::At(self.watch_end(data, begin.resolve(self.now))));
        }
        let mut end = self.moved_end(event, data, begin.resolve(self.now));
        if only_widen {
            end = end.zip(event.vtec.end).map(|(moved, sent)| moved.max(sent));
        }
        (begin, end.filter(|&end| !self.may_expire_in_flood(Some(event), data, end)).into())
    }

    /// A begin that has been reached cannot move, and with nothing new none does.
    fn moved_begin(&self, event: &Event, data: &Flood) -> ProposedTime {
        let Some(sent) = event.begin_ahead(self.now) else { return ProposedTime::Zeros };
        let first = self.river.present().or(self.river.forecast.first().copied());
        let floods_sooner = self.is_in_flood(first.filter(|level| level.time < sent));
        // A watch's or an advisory's last product may not have followed the data that it saw.
        let is_settled = self.is_warning() && self.is_nothing_new(event);
        match data.rise {
            _ if is_settled && !self.is_in_flood(self.river.present()) => ProposedTime::At(sent),
            Some(rise) if rise.time > self.now => ProposedTime::At(rise.time),
            Some(_) => ProposedTime::OnIssue,
            None if floods_sooner => ProposedTime::Zeros,
            None => ProposedTime::At(sent),
        }
    }

    /// The end of a watch: after the fall, or else after both its usual length and the forecast crest.
    pub(crate) fn watch_end(&self, data: &Flood, begin: Option<Time>) -> Time {
        let start = begin.map_or(self.now, |begin| begin.max(self.now));
        let after_fall = data.fall.filter(|fall| fall.time >= start);
        after_fall
            .and(self.end_after_fall(data, begin))
            .filter(|&end| end > self.now)
            .unwrap_or_else(|| {
                let after_crest =
                    data.crest.at.map(|crest| whole_minute(crest.time + self.end_shift()));
                (start + WATCH_LENGTH).max(after_crest.unwrap_or(start))
            })
    }

    fn end_shift(&self) -> TimeDelta {
        hours(self.point.end_shift_hours.unwrap_or(self.office.end_shift_hours))
    }

    /// The end that the data call for; `None` for until further notice.
    fn moved_end(&self, event: &Event, data: &Flood, begin: Option<Time>) -> Option<Time> {
        let (sent, after_fall) = (event.vtec.end, self.end_after_fall(data, begin));
        let ahead = after_fall.filter(|&end| end > self.now);
        if self.is_or_will_be_in_flood() {
            // A reading of some hours ago can put the fall in the past. The end last sent then holds.
            after_fall.and(ahead.or(sent))
        } else if self.has_forecast() {
            ahead.or(sent)
        } else if self.evidence.forecast.is_overtaken() && data.fall.is_none() {
            None
        } else {
            // An earlier end would let the warning expire on readings that could not cancel it.
            sent.map(|sent| ahead.map_or(sent, |end| end.max(sent)))
        }
    }

    /// Whether a warning's `end` is near, and nothing shows that the river will be below flood level
    /// by then. `event` is the warning, unless it is new.
    fn may_expire_in_flood(&self, event: Option<&Event>, data: &Flood, end: Time) -> bool {
        if !self.is_warning() || !self.is_near(end) {
            return false;
        }
        if event.is_some_and(|event| self.would_expire_unseen(event)) {
            return true;
        }
        let Some(fresh) = self.evidence.observation.fresh() else {
            return event.is_none() && self.is_in_flood(self.evidence.last_seen());
        };
        match data.fall {
            // Readings that could not cancel the warning must not let it expire either.
            Some(fall) if fall.observed => {
                event.is_some_and(|event| self.grounds_to_cancel(event, None).is_err())
            }
            Some(fall) => fall.time <= self.now && self.is_in_flood(Some(fresh)),
            None => !self.has_forecast(),
        }
    }

    /// The event's end: the fall plus `end_shift_hours`. It is kept after the begin, even if the
    /// river only touches flood level. `None` if no fall is known.
    fn end_after_fall(&self, data: &Flood, begin: Option<Time>) -> Option<Time> {
        let end = whole_minute(data.fall?.time + self.end_shift());
        let ahead = begin.filter(|&begin| begin > self.now);
        Some(ahead.map_or(end, |begin| end.max(begin + TimeDelta::minutes(1))))
    }
}
