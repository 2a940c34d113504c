//! How much of the look-back to ask a source for, when it can select values by when they changed.

use std::{collections::BTreeMap, time::Duration};

use chrono::TimeDelta;
use freshet_codes::Time;

/// How long after the time of its change a value may first appear in a reply.
const PUBLICATION_LAG: TimeDelta = TimeDelta::hours(6);
/// How often the whole look-back is fetched anyway, for values that appeared later still.
const WHOLE_EVERY: Duration = Duration::from_secs(6 * 3600);

/// What to ask for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Query {
    /// The earliest time of observation.
    pub observed_from: Time,
    /// The earliest time of change, or `None` for every value.
    pub changed_from: Option<Time>,
}

/// What has been stored for one gauge.
struct Stored {
    observed_from: Time,
    /// The newest change that has been seen, by the source's clock.
    changed_until: Time,
    whole_at: Duration,
}

/// How far each gauge's changes have been fetched. It is kept in memory only, so that a restart, or
/// a store that was restored, begins with the whole look-back.
#[derive(Default)]
pub struct Changes(BTreeMap<String, Stored>);

impl Changes {
    /// The query that brings all of these gauges up to date from `observed_from` on.
    pub fn query(&self, ids: &[String], observed_from: Time, now: Duration) -> Query {
        let changed_from = |id| {
            let stored: &Stored = self.0.get(id)?;
            let is_enough =
                stored.observed_from <= observed_from && now < stored.whole_at + WHOLE_EVERY;
            stored.changed_until.checked_sub_signed(PUBLICATION_LAG).filter(|_| is_enough)
        };
        Query { observed_from, changed_from: ids.iter().map(changed_from).min().flatten() }
    }

    /// Records that every page of a query was stored. It was made at `asked`, and `newest` is the
    /// latest time of change in its reply.
    pub fn record(
        &mut self,
        ids: &[String],
        query: Query,
        newest: Option<Time>,
        asked: Time,
        now: Duration,
    ) {
        // Either clock may be ahead, and the earlier of the two only fetches more.
        let Some(changed_until) = newest.map(|newest| newest.min(asked)) else { return };
        let observed_from = query.observed_from;
        for id in ids {
            let whole_at = match query.changed_from {
                None => Some(now),
                Some(_) => self.0.get(id).map(|stored| stored.whole_at),
            };
            let stored = |whole_at| (id.clone(), Stored { observed_from, changed_until, whole_at });
            self.0.extend(whole_at.map(stored));
        }
    }

    /// Has the next query for a gauge ask for every value.
    pub fn forget(&mut self, id: &str) {
        self.0.remove(id);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hour(hour: i64) -> Time {
        Time::UNIX_EPOCH + TimeDelta::hours(hour)
    }

    fn ids(letters: &str) -> Vec<String> {
        letters.chars().map(String::from).collect()
    }

    /// Fetches at hour 100 by our clock, and sees a newest change at `newest` by the source's.
    fn fetch(changes: &mut Changes, letters: &str, newest: i64, now: Duration) {
        let query = changes.query(&ids(letters), hour(28), now);
        changes.record(&ids(letters), query, Some(hour(newest)), hour(100), now);
    }

    fn changed_from(changes: &Changes, letters: &str) -> Option<Time> {
        changes.query(&ids(letters), hour(29), Duration::ZERO).changed_from
    }

    #[test]
    fn changes_are_asked_for_by_the_slower_clock_and_the_gauge_that_is_furthest_behind() {
        let mut changes = Changes::default();
        fetch(&mut changes, "ab", 80, Duration::ZERO);
        fetch(&mut changes, "c", 130, Duration::ZERO);
        let asked = ["a", "c", "bc", "cd"].map(|letters| changed_from(&changes, letters));
        assert_eq!(asked, [Some(hour(74)), Some(hour(94)), Some(hour(74)), None]);
    }

    #[test]
    fn a_longer_look_back_and_six_hours_each_call_for_every_value() {
        let (mut changes, hours) = (Changes::default(), |n: u64| Duration::from_secs(n * 3600));
        fetch(&mut changes, "a", 99, hours(0));
        fetch(&mut changes, "a", 99, hours(5));
        let asked = |from, now| changes.query(&ids("a"), hour(from), hours(now)).changed_from;
        assert_eq!([asked(28, 5), asked(27, 5), asked(28, 6)], [Some(hour(93)), None, None]);
    }
}
