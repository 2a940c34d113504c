//! When each request to one agency is next due.

use std::{collections::BTreeMap, time::Duration};

use tokio::time::Instant;

/// When this many requests that were working fail in a row, the agency is taken to be down, and
/// every request is delayed.
const OUTAGE_THRESHOLD: u32 = 3;

struct RequestState {
    due: Instant,
    failures: u32,
}

/// The due time of each request, identified by a key `K`, with backoff after failures.
pub(crate) struct Schedule<K> {
    every: Duration,
    retry: Duration,
    requests: BTreeMap<K, RequestState>,
    /// How many requests have begun to fail since the last answer. One that always fails counts
    /// once, so a few broken gauges never hold up the others.
    new_failures: u32,
    /// No request is made before this time.
    not_before: Instant,
}

impl<K: Ord + Clone> Schedule<K> {
    pub(crate) fn new(every: Duration, retry: Duration, now: Instant) -> Self {
        Self { every, retry, requests: BTreeMap::new(), new_failures: 0, not_before: now }
    }

    /// Sets the requests to be made. One that is new is due at once.
    pub(crate) fn set_requests(&mut self, wanted: Vec<K>, now: Instant) {
        let mut known = std::mem::take(&mut self.requests);
        for key in wanted {
            let state = known.remove(&key).unwrap_or(RequestState { due: now, failures: 0 });
            self.requests.insert(key, state);
        }
    }

    /// The first request to fall due, and when.
    pub(crate) fn next(&self) -> Option<(K, Instant)> {
        let (key, first) = self.requests.iter().min_by_key(|(_, state)| state.due)?;
        Some((key.clone(), first.due.max(self.not_before)))
    }

    /// Records that the agency answered a request, whether or not it had the gauge.
    pub(crate) fn record_answer(&mut self, key: K, now: Instant) {
        self.new_failures = 0;
        self.requests.insert(key, RequestState { due: now + self.every, failures: 0 });
    }

    /// Records that a request failed. `retry_after` is how long the agency asked to be sent no
    /// requests, if it did.
    pub(crate) fn record_failure(&mut self, key: K, retry_after: Option<Duration>, now: Instant) {
        let earlier = self.requests.get(&key).map_or(0, |state| state.failures);
        let failures = earlier.saturating_add(1);
        self.requests.insert(key, RequestState { due: now + self.backoff(failures), failures });
        self.new_failures = self.new_failures.saturating_add((earlier == 0).into());
        if let Some(retry_after) = retry_after {
            self.not_before = now + retry_after.max(self.backoff(failures.max(self.new_failures)));
        } else if earlier == 0 && self.new_failures >= OUTAGE_THRESHOLD {
            self.not_before = now + self.backoff(self.new_failures - OUTAGE_THRESHOLD + 1);
        }
    }

    /// The delay before a retry. It doubles with each failure, up to the polling interval.
    fn backoff(&self, failures: u32) -> Duration {
        let doubled = self.retry.saturating_mul(2_u32.saturating_pow(failures.saturating_sub(1)));
        doubled.min(self.every.max(self.retry))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The requests made in the first 1000 seconds, such as `a0 b0 a60`.
    fn made(keys: &str, fails: impl Fn(char, u64) -> Option<Option<u64>>) -> String {
        let (start, seconds) = (Instant::now(), Duration::from_secs);
        let (mut schedule, mut now) = (Schedule::new(seconds(900), seconds(60), start), start);
        let mut made = Vec::new();
        schedule.set_requests(keys.chars().collect(), now);
        while let Some((key, due)) = schedule.next()
            && due < start + seconds(1000)
        {
            now = now.max(due);
            let second = (now - start).as_secs();
            made.push(format!("{key}{second}"));
            match fails(key, second) {
                Some(retry_after) => schedule.record_failure(key, retry_after.map(seconds), now),
                None => schedule.record_answer(key, now),
            }
        }
        made.join(" ")
    }

    #[test]
    fn a_broken_gauge_backs_off_alone() {
        assert_eq!(
            made("ab", |key, _| (key == 'a').then_some(None)),
            "a0 b0 a60 a180 a420 a900 b900"
        );
    }

    #[test]
    fn an_outage_holds_up_every_request() {
        let made = made("abcde", |_, second| (second < 100).then_some(None));
        assert_eq!(made, "a0 b0 c0 d60 e180 a180 b180 c180 d180");
    }

    #[test]
    fn a_wait_that_was_asked_for_holds_up_every_request() {
        assert_eq!(made("ab", |_, second| (second == 0).then_some(Some(300))), "a0 b300 a300");
    }
}
