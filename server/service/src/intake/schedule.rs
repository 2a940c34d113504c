//! When each request to one agency is next due.

use std::{collections::BTreeMap, time::Duration};

use tokio::time::Instant;

/// This many sound requests failing in a row is an outage, and holds up the rest.
const OUTAGE: u32 = 3;

struct Standing {
    due: Instant,
    failures: u32,
}

pub(super) struct Schedule<K> {
    every: Duration,
    retry: Duration,
    requests: BTreeMap<K, Standing>,
    /// Requests that began to fail since the last success. One that always fails counts once, so
    /// a few broken gauges never hold up the others.
    streak: u32,
    not_before: Instant,
}

impl<K: Ord + Clone> Schedule<K> {
    pub(super) fn new(every: Duration, retry: Duration, now: Instant) -> Self {
        Self { every, retry, requests: BTreeMap::new(), streak: 0, not_before: now }
    }

    /// Sets the requests to be made. One that is new is due at once.
    pub(super) fn want(&mut self, wanted: Vec<K>, now: Instant) {
        let mut known = std::mem::take(&mut self.requests);
        for key in wanted {
            let standing = known.remove(&key).unwrap_or(Standing { due: now, failures: 0 });
            self.requests.insert(key, standing);
        }
    }

    /// The first request to fall due, and when.
    pub(super) fn next(&self) -> Option<(K, Instant)> {
        let (key, first) = self.requests.iter().min_by_key(|(_, standing)| standing.due)?;
        Some((key.clone(), first.due.max(self.not_before)))
    }

    /// The agency answered, whether or not it had the gauge.
    pub(super) fn answered(&mut self, key: K, now: Instant) {
        self.streak = 0;
        self.requests.insert(key, Standing { due: now + self.every, failures: 0 });
    }

    /// `hold` is how long the agency asked to be left alone, if it did.
    pub(super) fn failed(&mut self, key: K, hold: Option<Duration>, now: Instant) {
        let earlier = self.requests.get(&key).map_or(0, |standing| standing.failures);
        let failures = earlier.saturating_add(1);
        self.requests.insert(key, Standing { due: now + self.backoff(failures), failures });
        self.streak = self.streak.saturating_add((earlier == 0).into());
        if let Some(hold) = hold {
            self.not_before = now + hold.max(self.backoff(failures.max(self.streak)));
        } else if earlier == 0 && self.streak >= OUTAGE {
            self.not_before = now + self.backoff(self.streak - OUTAGE + 1);
        }
    }

    /// Doubles with each failure, up to the usual interval.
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
        schedule.want(keys.chars().collect(), now);
        while let Some((key, due)) = schedule.next()
            && due < start + seconds(1000)
        {
            now = now.max(due);
            let second = (now - start).as_secs();
            made.push(format!("{key}{second}"));
            match fails(key, second) {
                Some(hold) => schedule.failed(key, hold.map(seconds), now),
                None => schedule.answered(key, now),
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
