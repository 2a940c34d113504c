//! Polling a source that limits its requests.

use std::{
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use axum::{http::StatusCode, response::IntoResponse};

use super::{StandIn, hours_ago, office, serve_with, stageflow, values};
use crate::harness::{eventually, sample};

const WINDOW: Duration = Duration::from_millis(700);

/// Polls 60 gauges from an NWPS that answers 10 requests in a window, until all have been answered.
/// Gives how many requests were throttled.
fn poll_sixty_gauges(has_headers: bool) -> usize {
    let answered = Arc::new(Mutex::new(Vec::new()));
    let (own, window) = (answered.clone(), Arc::new(Mutex::new((Instant::now(), 0))));
    let nwps = StandIn::start(move |_, address, _| {
        let (end, left) = &mut *window.lock().unwrap();
        if *end <= Instant::now() {
            (*end, *left) = (Instant::now() + WINDOW, 10);
        }
        if *left == 0 {
            return Some(StatusCode::TOO_MANY_REQUESTS.into_response());
        }
        *left -= 1;
        own.lock().unwrap().push(address["/gauges/".len()..][..5].to_owned());
        let reset = end.saturating_duration_since(Instant::now()).as_secs_f64();
        let headers = [("ratelimit", format!("limit=10, remaining={left}, reset={reset}"))];
        Some((has_headers.then_some(headers), stageflow(7.5)).into_response())
    });

    // PT058 has fallen under a live warning, PT059 is near flood, and PT060 is in flood.
    let sandbox = office(60, &["05550001"]);
    let freshet = sandbox.freshet("--data-dir store");
    let ingest = |hours, rows: &[(&str, u8)]| {
        let row = |(lid, stage): &(&str, u8)| format!("{lid},{},{stage}\n", hours_ago(hours));
        let rows = String::from_iter(rows.iter().map(row));
        sandbox.write("stages.csv", format!("lid,time,stage\n{rows}"));
        freshet.ok("ingest stages.csv");
    };
    ingest(3, &[("PT058", 13)]);
    freshet.send("--points PT058");
    ingest(2, &[("PT057", 9), ("PT058", 6), ("PT059", 11), ("PT060", 14)]);

    let config = format!("[readings.nwps]\nurl = \"{}\"\nretry_seconds = 0.1\n", nwps.url);
    let (_server, freshet) = serve_with(&sandbox, &config);
    eventually("all are answered", || answered.lock().unwrap().len() == 60);
    eventually("the last is stored", || values(&freshet, "PT057", "forecast") == [7.5]);
    let wanted = Vec::from_iter((58..=60).chain(1..=57).map(sample::lid));
    let mut answered = answered.lock().unwrap();
    // A throttled gauge may let the next go before it.
    answered[10..].sort();
    assert_eq!(*answered, wanted);
    nwps.requests("").len() - 60
}

#[test]
fn a_stated_limit_is_kept_and_floods_come_first() {
    assert_eq!(poll_sixty_gauges(true), 0);
}

#[test]
fn under_an_unstated_limit_no_gauge_is_passed_over() {
    // Waits of 0.1, 0.2 and 0.4 seconds outlast each of the five windows that fill.
    assert!(poll_sixty_gauges(false) <= 5 * 3);
}
