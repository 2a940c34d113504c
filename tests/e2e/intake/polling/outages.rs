//! A source that gives nothing for any gauge.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering},
};

use axum::{http::StatusCode, response::IntoResponse};
use serde_json::json;

use super::{StandIn, logged, office, polling_often, serve_with, stageflow};
use crate::harness::{Sandbox, eventually};

fn findings(sandbox: &Sandbox) -> Vec<String> {
    let status = sandbox.freshet("--data-dir store").json("status");
    let all = status["findings"].as_array().into_iter().flatten();
    let down = all.filter(|finding| finding["code"] == "source-down");
    down.map(|finding| finding["message"].as_str().unwrap().into()).collect()
}

#[test]
fn a_source_with_no_gauges_is_an_alarm_until_it_answers_or_is_turned_off() {
    let is_up = Arc::new(AtomicBool::new(false));
    let own = is_up.clone();
    let nwps = StandIn::start(move |_, address, _| {
        let answers = own.load(Ordering::SeqCst) && address.contains("PT002");
        Some(if answers { stageflow(7.5) } else { StatusCode::NOT_FOUND.into_response() })
    });
    let sandbox = office(3, &["05550001"]);
    let server = serve_with(&sandbox, &polling_often("nwps", &nwps));
    eventually("it is logged again and again", || logged(&sandbox, "ERROR").len() >= 3);
    let said = findings(&sandbox).concat();
    assert!(said.starts_with("NWPS has given nothing for any gauge of XYZ since 2"), "{said}");
    assert!(said.contains("404 Not Found"), "{said}");

    is_up.store(true, Ordering::SeqCst);
    eventually("it has cleared", || findings(&sandbox).is_empty());
    is_up.store(false, Ordering::SeqCst);
    eventually("it is back", || findings(&sandbox).len() == 1);

    drop(server);
    let _server = serve_with(&sandbox, "");
    eventually("it has gone with the polling", || findings(&sandbox).is_empty());
}

#[test]
fn a_wrong_key_is_named_with_the_reason_and_never_shown() {
    let usgs = StandIn::start(|_, _, _| {
        let message = format!("s3cr3t is not a key.\n{}", "Get one. ".repeat(500));
        let body = json!({ "error": { "code": "API_KEY_INVALID", "message": message } });
        Some((StatusCode::FORBIDDEN, body.to_string()).into_response())
    });
    let sandbox = office(1, &["05550001"]);
    let _server = serve_with(&sandbox, &(polling_often("usgs", &usgs) + "api_key = \"s3cr3t\"\n"));
    eventually("it is an alarm", || findings(&sandbox).len() == 1);
    for said in [findings(&sandbox).concat(), logged(&sandbox, "requests wait").concat()] {
        let reason = "403 Forbidden, \"API_KEY_INVALID: [the key] is not a key. Get one.";
        assert!(said.contains(reason) && said.contains("check `api_key`"), "{said}");
        assert!(said.len() < 500, "{said}");
    }
    assert!(logged(&sandbox, "s3cr3t").is_empty());
}
