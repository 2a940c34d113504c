//! Which of a source's gauges to ask for next, and when.

use std::{collections::BTreeMap, mem, time::Duration};

use crate::{Intervals, Outcome, Priority, RateLimit, pace::Pace};

/// After this many urgent requests in a row, a quiet gauge that has missed a whole poll goes next.
const URGENT_IN_A_ROW: u32 = 3;
/// A gauge that has been throttled this often since its last turn may itself be the cause.
const THROTTLED_TO_DOUBT: u32 = 2;

struct Gauge {
    priority: Priority,
    /// When the gauge fell due, which is its place in the queue. Being throttled does not change it.
    due: Duration,
    /// The end of a delay in which the gauge keeps its place.
    not_before: Duration,
    /// The most gauges in its request. Halving this finds the one that spoils a request.
    batch_size: usize,
    failures: u32,
    is_refused: bool,
    /// How often it has been throttled since its last turn.
    throttled: u32,
    /// Whether it has been throttled since the source last dealt with any request.
    was_just_throttled: bool,
}

impl Gauge {
    fn new(due: Duration, batch_size: usize, priority: Priority) -> Self {
        Self {
            priority,
            due,
            not_before: Duration::ZERO,
            batch_size,
            failures: 0,
            is_refused: false,
            throttled: 0,
            was_just_throttled: false,
        }
    }

    fn ready_at(&self) -> Duration {
        self.due.max(self.not_before)
    }

    fn is_down(&self) -> bool {
        self.is_refused || self.failures >= 2
    }

    fn place(&self) -> impl Ord + use<> {
        (!self.priority.is_urgent, self.due, self.priority.last_observed)
    }
}

/// The queue of one source's gauges, each known by the source's id for it.
pub struct Schedule {
    intervals: Intervals,
    /// The most gauges in one request.
    batch_size: usize,
    gauges: BTreeMap<String, Gauge>,
    pace: Pace,
    urgent_in_a_row: u32,
    /// After this many throttled requests in a row, another gauge is tried.
    try_another_after: u32,
}

impl Schedule {
    /// A schedule with no gauges, for a source that takes `batch_size` of them in one request.
    pub fn new(intervals: Intervals, batch_size: usize) -> Self {
        Self {
            intervals,
            batch_size: batch_size.max(1),
            gauges: BTreeMap::new(),
            pace: Pace::new(intervals),
            urgent_in_a_row: 0,
            try_another_after: THROTTLED_TO_DOUBT,
        }
    }

    /// Sets the gauges to be polled. One that is new is due at once.
    pub fn set_gauges(&mut self, ids: impl IntoIterator<Item = String>, now: Duration) {
        let mut known = mem::take(&mut self.gauges);
        for id in ids {
            let new = || Gauge::new(now, self.batch_size, Priority::default());
            let gauge = known.remove(&id).unwrap_or_else(new);
            self.gauges.entry(id).or_insert(gauge);
        }
    }

    /// Sets a gauge's priority, which holds until it is set again.
    pub fn set_priority(&mut self, id: &str, priority: Priority) {
        if let Some(gauge) = self.gauges.get_mut(id) {
            gauge.priority = priority;
        }
    }

    /// When the next request may be made, if there is any gauge.
    pub fn next_at(&self) -> Option<Duration> {
        let at = |gauge: &Gauge| gauge.ready_at().max(self.pace.earliest(gauge.priority.is_urgent));
        self.gauges.values().map(at).min()
    }

    /// The gauges to ask for at `now`, in one request and in order of id; none if it is too early.
    pub fn next(&self, now: Duration) -> Vec<String> {
        let Some((first_id, first)) = self.first(now) else { return Vec::new() };
        // Taking gauges that are nearly due keeps the requests few as points come and go.
        let may_join = |gauge: &Gauge| match gauge.failures > 0 || gauge.is_refused {
            true => gauge.ready_at() <= now,
            false => gauge.ready_at() <= now + self.intervals.every / 2,
        };
        let mut others = Vec::from_iter(self.gauges.iter().filter(|(id, gauge)| {
            first.batch_size > 1
                && gauge.batch_size == first.batch_size
                && *id != first_id
                && may_join(gauge)
        }));
        others.sort_by_key(|(_, gauge)| (gauge.ready_at() > now, gauge.place()));
        let ids = [first_id].into_iter().chain(others.into_iter().map(|(id, _)| id));
        let mut ids = Vec::from_iter(ids.take(first.batch_size).cloned());
        ids.sort();
        ids
    }

    fn first(&self, now: Duration) -> Option<(&String, &Gauge)> {
        self.next_at().filter(|at| *at <= now)?;
        let is_quiet_turn = |gauge: &Gauge| {
            self.urgent_in_a_row >= URGENT_IN_A_ROW
                && !gauge.priority.is_urgent
                && gauge.due + self.intervals.every <= now
        };
        // A source that throttles one gauge for ever must still be asked for the others.
        let try_another = self.pace.throttled_in_a_row() >= self.try_another_after;
        self.gauges.iter().filter(|(_, gauge)| gauge.ready_at() <= now).min_by_key(|(_, gauge)| {
            (try_another && gauge.was_just_throttled, !is_quiet_turn(gauge), gauge.place())
        })
    }

    /// Records what came of the request for these gauges, and what its reply said of the limit.
    pub fn record(&mut self, ids: &[String], outcome: Outcome, limit: RateLimit, now: Duration) {
        let is_urgent =
            ids.iter().filter_map(|id| self.gauges.get(id)).any(|it| it.priority.is_urgent);
        let is_throttled = matches!(outcome, Outcome::Throttled | Outcome::Unauthorized);
        // A request made in another gauge's stead does not use up that gauge's turn.
        if !is_throttled && !self.end_throttling() {
            self.urgent_in_a_row =
                if is_urgent { self.urgent_in_a_row.saturating_add(1) } else { 0 };
        }
        match outcome {
            Outcome::Throttled | Outcome::Unauthorized => {
                self.keep_places(ids, now);
                return self.pace.record_throttled(limit, outcome == Outcome::Unauthorized, now);
            }
            Outcome::Answered => self.record_answer(ids, now),
            Outcome::Refused => self.record_refusal(ids, now),
            Outcome::Failed => self.record_failure(ids, now),
        }
        if self.is_all_down() {
            self.pace.slow_down(now);
        }
        let waiting = self.gauges.values().filter(|gauge| gauge.ready_at() <= now).count();
        self.pace.keep_within(limit, waiting.div_ceil(self.batch_size), now);
    }

    /// Whether the source is known to give nothing for a gauge: it refuses it, has failed for it
    /// twice in a row, or is down as a whole.
    pub fn is_down(&self, id: &str) -> bool {
        self.pace.is_down() || self.gauges.get(id).is_some_and(Gauge::is_down)
    }

    fn is_all_down(&self) -> bool {
        self.gauges.values().all(Gauge::is_down)
    }

    fn update(&mut self, ids: &[String], mut change: impl FnMut(&mut Gauge)) {
        for id in ids {
            if let Some(gauge) = self.gauges.get_mut(id) {
                change(gauge);
            }
        }
    }

    fn keep_places(&mut self, ids: &[String], now: Duration) {
        let (intervals, others_get_through) = (self.intervals, self.pace.throttled_in_a_row() == 0);
        self.update(ids, |gauge| {
            if others_get_through && gauge.throttled >= THROTTLED_TO_DOUBT {
                gauge.not_before = now + intervals.backoff(gauge.throttled);
            }
            gauge.throttled = gauge.throttled.saturating_add(1);
            gauge.was_just_throttled = true;
        });
    }

    /// Says whether more than one request's gauges were throttled, which shows that the limit is the
    /// source's. The first in the queue then waits out the next, or a low limit would always pass it by.
    fn end_throttling(&mut self) -> bool {
        let throttled = Vec::from_iter(self.gauges.values_mut().filter(|it| it.was_just_throttled));
        if throttled.is_empty() {
            return false;
        }
        let is_general = throttled.len() > self.batch_size;
        for gauge in throttled {
            gauge.was_just_throttled = false;
            if is_general {
                (gauge.throttled, gauge.not_before) = (0, Duration::ZERO);
            }
        }
        self.try_another_after = match is_general {
            true => self.pace.throttled_in_a_row().saturating_add(1),
            false => THROTTLED_TO_DOUBT,
        };
        is_general
    }

    fn record_answer(&mut self, ids: &[String], now: Duration) {
        let (due, batch_size) = (now + self.intervals.every, self.batch_size);
        if self.pace.is_down() || self.is_all_down() {
            // The fault was the source's, so no gauge need wait out its delay or be asked for alone.
            for gauge in self.gauges.values_mut().filter(|it| it.failures > 0 || it.is_refused) {
                *gauge = Gauge::new(gauge.due.min(now), batch_size, gauge.priority);
            }
        }
        self.pace.record_reply();
        self.update(ids, |gauge| *gauge = Gauge::new(due, batch_size, gauge.priority));
    }

    fn record_refusal(&mut self, ids: &[String], now: Duration) {
        self.pace.record_reply();
        let due = now + self.intervals.every;
        self.update(ids, |gauge| match ids.len() {
            1 => *gauge = Gauge { is_refused: true, ..Gauge::new(due, 1, gauge.priority) },
            count => gauge.batch_size = count.div_ceil(2),
        });
    }

    fn record_failure(&mut self, ids: &[String], now: Duration) {
        let (intervals, mut is_new) = (self.intervals, false);
        self.update(ids, |gauge| {
            is_new |= gauge.failures == 0;
            (gauge.failures, gauge.throttled) = (gauge.failures.saturating_add(1), 0);
            gauge.due = now + intervals.backoff(gauge.failures);
            if gauge.failures > 1 && ids.len() > 1 {
                // One site may break the request, or the reply may be too long for the time limit.
                (gauge.batch_size, gauge.due) = (ids.len().div_ceil(2), now + intervals.retry);
            }
        });
        self.pace.record_failure(is_new, now);
    }
}
