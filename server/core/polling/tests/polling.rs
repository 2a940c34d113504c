//! Polls made-up sources on a simulated clock.
#![allow(clippy::unwrap_used)]

use std::{collections::BTreeSet, time::Duration};

use freshet_codes::Time;
use freshet_polling::{
    Intervals, Outage, Outages,
    Outcome::{self, Answered, Failed, Refused, Throttled, Unauthorized},
    Priority, RateLimit, Schedule,
};

const HOUR: u64 = 3600;

struct Request {
    second: u64,
    ids: Vec<String>,
    outcome: Outcome,
}

/// A poller with the default intervals, 900 and 60 seconds. Its gauges are `00`, `01` and so on.
struct Simulation {
    schedule: Schedule,
    outages: Outages,
    now: Duration,
    requests: Vec<Request>,
}

fn time(second: u64) -> Time {
    Time::from_timestamp(second as i64, 0).unwrap()
}

fn ids(numbers: impl IntoIterator<Item = usize>) -> Vec<String> {
    numbers.into_iter().map(|number| format!("{number:02}")).collect()
}

impl Simulation {
    fn new(gauges: usize, batch_size: usize) -> Self {
        let [every, retry] = [900, 60].map(Duration::from_secs);
        let mut schedule = Schedule::new(Intervals { every, retry }, batch_size);
        schedule.set_gauges(ids(0..gauges), Duration::ZERO);
        let mut outages = Outages::new("NWPS", Vec::new(), time(0));
        outages.set_gauges([("XYZ".parse().unwrap(), ids(0..gauges))].into());
        Self { schedule, outages, now: Duration::ZERO, requests: Vec::new() }
    }

    fn with_urgent(mut self, numbers: impl IntoIterator<Item = usize>) -> Self {
        for id in ids(numbers) {
            self.schedule.set_priority(&id, Priority { is_urgent: true, last_observed: None });
        }
        self
    }

    fn run_limited(
        &mut self,
        until: u64,
        mut source: impl FnMut(&[String], u64) -> (Outcome, RateLimit),
    ) {
        while let Some(at) = self.schedule.next_at().filter(|at| at.as_secs() < until) {
            self.now = self.now.max(at);
            let (ids, second) = (self.schedule.next(self.now), self.now.as_secs());
            assert!(!ids.is_empty() && self.requests.len() < 100_000);
            let (outcome, limit) = source(&ids, second);
            self.schedule.record(&ids, outcome, limit, self.now);
            match outcome {
                Answered => self.outages.record_answer(&ids, &self.schedule),
                _ => self.outages.record_failure(&ids, "a fault", &self.schedule, time(second)),
            }
            self.requests.push(Request { second, ids, outcome });
        }
    }

    fn run(&mut self, until: u64, source: impl Fn(&[String], u64) -> Outcome) {
        self.run_limited(until, |ids, second| (source(ids, second), RateLimit::default()));
    }

    /// The requests so far, such as `00@0 01@0 00@60`.
    fn timeline(&self) -> String {
        let word = |it: &Request| format!("{}@{}", it.ids.join("+"), it.second);
        Vec::from_iter(self.requests.iter().map(word)).join(" ")
    }

    fn with(&self, outcome: Outcome) -> impl Iterator<Item = &Request> {
        self.requests.iter().filter(move |request| request.outcome == outcome)
    }

    /// The longest that any of these gauges went unanswered, from the start to the end.
    fn longest_gap(&self, numbers: impl IntoIterator<Item = usize>) -> u64 {
        let gap = |id: String| {
            let answers = self.with(Answered).filter(|it| it.ids.contains(&id)).map(|it| it.second);
            let times = Vec::from_iter([0].into_iter().chain(answers).chain([self.now.as_secs()]));
            times.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap()
        };
        ids(numbers).into_iter().map(gap).max().unwrap()
    }

    /// Each outage's office, and the second at which it began.
    fn down(&self) -> Vec<String> {
        let word = |it: &Outage| format!("{}@{}", it.office, it.since.timestamp());
        self.outages.present().iter().map(word).collect()
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Headers {
    None,
    RetryAfter,
    Remaining,
    RemainingAndReset,
}

const ALL_HEADERS: [Headers; 4] =
    [Headers::None, Headers::RetryAfter, Headers::Remaining, Headers::RemainingAndReset];

/// A source that answers `most` requests in 5 minutes, counted from fixed times or `rolling`.
fn limited(
    most: usize,
    rolling: bool,
    headers: Headers,
) -> impl FnMut(&[String], u64) -> (Outcome, RateLimit) {
    let mut expiries = Vec::new();
    move |_, second| {
        expiries.retain(|expiry| *expiry > second);
        let is_allowed = expiries.len() < most;
        if is_allowed {
            expiries.push(if rolling { second + 300 } else { second / 300 * 300 + 300 });
        }
        let (reset, left) = (Duration::from_secs(expiries[0] - second), most - expiries.len());
        let has_count = matches!(headers, Headers::Remaining | Headers::RemainingAndReset);
        let limit = RateLimit {
            retry_after: (headers == Headers::RetryAfter && !is_allowed).then_some(reset),
            remaining: has_count.then_some(left as u32),
            reset: (headers == Headers::RemainingAndReset).then_some(reset),
        };
        (if is_allowed { Answered } else { Throttled }, limit)
    }
}

fn has(ids: &[String], id: &str) -> bool {
    ids.iter().any(|it| it == id)
}

#[test]
fn under_a_rate_limit_floods_come_first_and_every_gauge_gets_its_turn() {
    for (headers, rolling) in ALL_HEADERS.into_iter().flat_map(|it| [(it, false), (it, true)]) {
        let mut polling = Simulation::new(60, 1).with_urgent(55..60);
        polling.run_limited(48 * HOUR, limited(10, rolling, headers));
        let first = Vec::from_iter(polling.requests[..5].iter().flat_map(|it| it.ids.clone()));
        assert_eq!(first, ids(55..60));
        // An urgent gauge waits for its interval and at most one closed window, which waits
        // of 60 + 60 + 120 + 240 seconds outlast. At 10 in 480 seconds, 13.75 an interval are
        // left for the 55 others.
        let gaps = (polling.longest_gap(55..60), polling.longest_gap(0..55));
        assert!(gaps.0 <= 900 + 480 && gaps.1 <= 4 * 900 + 480, "{headers:?} {rolling}: {gaps:?}");
        if headers == Headers::RemainingAndReset {
            assert_eq!(polling.with(Throttled).count(), 0);
        }
        assert!(polling.down().is_empty());
    }
}

#[test]
fn no_gauge_starves_however_low_the_limit_and_however_many_are_in_flood() {
    for headers in ALL_HEADERS {
        for (most, urgent) in [1, 2, 3, 10].into_iter().flat_map(|n| [(n, 0), (n, 5), (n, 40)]) {
            let mut polling = Simulation::new(60, 1).with_urgent(0..urgent);
            // Quiet gauges have one request in four, and a window takes up to 480 seconds. A
            // gauge that is tried in vain may cost one more round.
            let round = 60 * 4 * 480 / most as u64;
            polling.run_limited(3 * round, limited(most, false, headers));
            let gap = polling.longest_gap(0..60);
            assert!(gap <= 2 * round, "{headers:?}, {most} a window, {urgent} urgent: {gap}");
        }
    }
}

#[test]
fn quiet_gauges_are_spread_over_the_window_and_urgent_ones_are_not() {
    let mut polling = Simulation::new(20, 1).with_urgent([18, 19]);
    polling.run_limited(301, limited(5, false, Headers::RemainingAndReset));
    assert_eq!(polling.timeline(), "18@0 19@0 00@75 01@150 02@225 03@300");
}

#[test]
fn among_equals_the_gauge_with_the_oldest_reading_goes_first() {
    let mut polling = Simulation::new(3, 1);
    for (id, second) in [("00", 9), ("01", 5), ("02", 7)] {
        let priority = Priority { is_urgent: false, last_observed: Some(time(second)) };
        polling.schedule.set_priority(id, priority);
    }
    polling.run(1, |_, _| Answered);
    assert_eq!(polling.timeline(), "01@0 02@0 00@0");
}

#[test]
fn a_gauge_that_is_always_throttled_does_not_stop_the_others() {
    let mut polling = Simulation::new(20, 1).with_urgent([0]);
    polling.run(24 * HOUR, |ids, _| if has(ids, "00") { Throttled } else { Answered });
    assert!(polling.longest_gap(1..20) <= 900 + 300, "{}", polling.longest_gap(1..20));
}

#[test]
fn a_broken_gauge_backs_off_alone() {
    let mut polling = Simulation::new(2, 1);
    polling.run(1000, |ids, _| if has(ids, "00") { Failed } else { Answered });
    assert_eq!(polling.timeline(), "00@0 01@0 00@60 00@180 00@420 00@900 01@900");
    assert!(polling.down().is_empty());
}

#[test]
fn three_new_failures_in_a_row_slow_every_request() {
    let mut polling = Simulation::new(5, 1);
    polling.run(900, |_, second| if second < 100 { Failed } else { Answered });
    assert_eq!(polling.timeline(), "00@0 01@0 02@0 03@60 04@120 00@120 01@120 02@120 03@120");
}

#[test]
fn a_wait_that_was_asked_for_is_kept_up_to_six_hours_and_a_long_one_is_an_outage() {
    for (asked, kept, outages) in [(5, 5, 0), (0, 60, 0), (u64::MAX, 6 * HOUR, 1)] {
        let mut polling = Simulation::new(2, 1);
        let limit =
            RateLimit { retry_after: Some(Duration::from_secs(asked)), ..Default::default() };
        polling.run_limited(1, |_, _| (Throttled, limit));
        assert_eq!(polling.down().len(), outages);
        polling.run(kept + 1, |_, _| Answered);
        assert_eq!(polling.timeline(), format!("00@0 00@{kept} 01@{kept}"));
    }
}

#[test]
fn a_site_that_spoils_its_request_is_found_and_then_asked_for_alone() {
    for (fault, bad) in [Refused, Failed].into_iter().flat_map(|it| (0..25).map(move |n| (it, n))) {
        let (mut polling, id) = (Simulation::new(25, 25), &ids([bad])[0]);
        let source = |ids: &[String], _| if has(ids, id) { fault } else { Answered };
        polling.run(if fault == Refused { 1 } else { 600 }, source);
        let answered = polling.with(Answered).map(|request| request.ids.len());
        assert_eq!(answered.sum::<usize>(), 24, "{}", polling.timeline());
        assert!(polling.down().is_empty());
        polling.run(3 * HOUR, source);
        assert_eq!(polling.with(Answered).last().unwrap().ids.len(), 24);
        assert_eq!(polling.with(fault).last().unwrap().ids, ids([bad]));
    }
}

#[test]
fn a_site_that_is_added_is_asked_for_at_once_and_later_with_the_rest() {
    let mut polling = Simulation::new(2, 25);
    polling.run(1, |_, _| Answered);
    polling.schedule.set_gauges(ids(0..3), Duration::from_secs(100));
    polling.run(1000, |_, _| Answered);
    assert_eq!(polling.timeline(), "00+01@0 02@100 00+01+02@900");
}

#[test]
fn a_source_that_gives_nothing_is_down_until_it_answers() {
    for (fault, known_by) in [(Refused, 1), (Unauthorized, 1), (Failed, 600), (Throttled, 1801)] {
        for (gauges, batch_size) in [(1, 1), (4, 1), (60, 1), (60, 25)] {
            let mut polling = Simulation::new(gauges, batch_size);
            polling.run(known_by, |_, _| fault);
            assert_eq!(polling.down(), ["XYZ@0"], "{fault:?}, {gauges} by {batch_size}");

            let before = polling.requests.len();
            polling.run(known_by + 5 * HOUR, |_, _| fault);
            assert!(polling.requests.len() - before <= 5 * 60 + 2 * gauges);

            polling.run(known_by + 5 * HOUR + 901, |_, _| Answered);
            let answered = BTreeSet::from_iter(polling.with(Answered).flat_map(|it| &it.ids));
            assert_eq!((polling.down().len(), answered.len()), (0, gauges), "{fault:?}");
        }
    }
}

#[test]
fn one_failure_is_no_outage() {
    let mut polling = Simulation::new(1, 1);
    polling.run(1, |_, _| Failed);
    assert!(polling.down().is_empty());
}

#[test]
fn an_outage_is_of_one_office_and_ends_when_that_is_no_longer_polled() {
    let mut polling = Simulation::new(4, 1);
    let [abc, xyz] = ["ABC", "XYZ"].map(|id| id.parse().unwrap());
    polling.outages.set_gauges([(abc, ids(0..2)), (xyz, ids(1..4))].into());
    polling.run(HOUR, |ids, _| if has(ids, "03") { Answered } else { Refused });
    assert_eq!(polling.down(), ["ABC@0"]);
    polling.outages.set_gauges([(xyz, ids(1..4))].into());
    assert!(polling.down().is_empty());
}

#[test]
fn a_stored_outage_outlasts_a_restart_but_lapses_if_nobody_confirms_it() {
    let (source, cause, office) = ("USGS".into(), "a fault".into(), "XYZ".parse().unwrap());
    let outage = Outage { source, office, since: time(0), cause, confirmed: time(1000) };
    let kept = |source, now| Outages::new(source, vec![outage.clone()], time(now)).present().len();
    assert_eq!([kept("USGS", 1300), kept("USGS", 1301), kept("USGS", 699)], [1, 0, 0]);
    assert_eq!(kept("NWPS", 1000), 0);
}
