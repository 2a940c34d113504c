//! When a source may next be sent a request, whatever the gauge.

use std::time::Duration;

use crate::RateLimit;

/// The longest wait that is obeyed. A mistaken one must not stop the readings for good.
const LONGEST_WAIT: Duration = Duration::from_secs(6 * 3600);
/// A wait is an outage if it is longer than this and than two polling intervals.
const ORDINARY_WAIT: Duration = Duration::from_secs(30 * 60);
/// After this many failures in a row, the fault is taken to be the source's and not the gauges'.
const FAILURES_TO_SLOW: u32 = 3;
/// After this many failed or throttled requests in a row, the source is down.
const FAILURES_TO_DOWN: u32 = 6;

/// The configured times between requests.
#[derive(Debug, Clone, Copy)]
pub struct Intervals {
    /// The time between polls of one gauge.
    pub every: Duration,
    /// The delay after a first failure.
    pub retry: Duration,
}

impl Intervals {
    /// The delay before a retry. It doubles with each failure, up to the polling interval.
    pub(crate) fn backoff(self, failures: u32) -> Duration {
        let doubled = self.retry.saturating_mul(2_u32.saturating_pow(failures.saturating_sub(1)));
        doubled.min(self.every.max(self.retry))
    }

    fn shorter(self) -> Duration {
        self.retry.min(self.every)
    }
}

/// The waits that the source's replies have called for.
pub(crate) struct Pace {
    intervals: Intervals,
    /// No request is made before this.
    not_before: Duration,
    /// No request for a quiet river is made before this, which leaves some for the urgent ones.
    quiet_not_before: Duration,
    /// How many requests in a row have been throttled.
    throttled: u32,
    /// How many requests have begun to fail since the last reply. One that always fails counts
    /// once, so a few broken gauges never hold up the others.
    new_failures: u32,
    /// Whether the source has refused the key, or asked for a wait far over the polling interval.
    is_shut_out: bool,
}

impl Pace {
    pub(crate) fn new(intervals: Intervals) -> Self {
        Self {
            intervals,
            not_before: Duration::ZERO,
            quiet_not_before: Duration::ZERO,
            throttled: 0,
            new_failures: 0,
            is_shut_out: false,
        }
    }

    /// The earliest moment for a request.
    pub(crate) fn earliest(&self, is_urgent: bool) -> Duration {
        if is_urgent { self.not_before } else { self.not_before.max(self.quiet_not_before) }
    }

    pub(crate) fn throttled_in_a_row(&self) -> u32 {
        self.throttled
    }

    /// Whether the source gives nothing, whatever the gauge.
    pub(crate) fn is_down(&self) -> bool {
        self.is_shut_out || self.throttled.saturating_add(self.new_failures) >= FAILURES_TO_DOWN
    }

    /// Records that the source dealt with a request, whether or not it had the gauge.
    pub(crate) fn record_reply(&mut self) {
        (self.throttled, self.new_failures, self.is_shut_out) = (0, 0, false);
    }

    /// Records a failure. It `is_new` if the same request worked the last time.
    pub(crate) fn record_failure(&mut self, is_new: bool, now: Duration) {
        self.new_failures = self.new_failures.saturating_add(is_new.into());
        if is_new && self.new_failures >= FAILURES_TO_SLOW {
            self.slow_down(now);
        }
    }

    /// Records that the source wants no requests for now.
    pub(crate) fn record_throttled(&mut self, limit: RateLimit, is_key: bool, now: Duration) {
        self.throttled = self.throttled.saturating_add(1);
        let reset = limit.reset.filter(|_| limit.remaining.is_none_or(|left| left == 0));
        let stated = limit.retry_after.or(reset).unwrap_or_default();
        self.is_shut_out |= is_key;
        // A stated wait may be rounded down, so it is doubted only when it has twice been too short.
        let is_believed = !stated.is_zero() && self.throttled <= 2;
        let backoff = self.intervals.backoff(self.throttled);
        self.wait(if is_believed { stated } else { stated.max(backoff) }, now);
    }

    /// Keeps within the requests that remain, when `waiting` more are due.
    pub(crate) fn keep_within(&mut self, limit: RateLimit, waiting: usize, now: Duration) {
        self.quiet_not_before = now;
        match (limit.remaining, limit.reset) {
            (Some(0), reset) => self.wait(reset.unwrap_or(self.intervals.shorter()), now),
            (Some(left), Some(reset)) if waiting > left as usize => {
                self.quiet_not_before += reset.min(LONGEST_WAIT) / left.saturating_add(1);
            }
            _ => {}
        }
    }

    /// Spaces the requests to a source that gives nothing, which serve only to see it come back.
    pub(crate) fn slow_down(&mut self, now: Duration) {
        self.wait(self.intervals.shorter(), now);
    }

    fn wait(&mut self, time: Duration, now: Duration) {
        // Using up an hourly allowance is no outage: the source has just answered.
        let is_long = time > ORDINARY_WAIT.max(self.intervals.every.saturating_mul(2));
        self.is_shut_out |= is_long && self.throttled > 0;
        self.not_before = self.not_before.max(now + time.min(LONGEST_WAIT));
    }
}
