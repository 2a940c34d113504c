//! Polling stand-ins for NWPS and USGS, and purging old readings.

mod changes;
mod limits;
mod outages;

use std::{
    fs::{self, File},
    time::Duration,
};

use axum::{
    http::StatusCode,
    response::{IntoResponse, Response},
};
use chrono::{SecondsFormat, TimeDelta, Utc};
use serde_json::json;

use super::{stand_in::StandIn, values};
use crate::harness::{Freshet, Sandbox, ServerProcess, eventually, in_repository, sample};

fn hours_ago(hours: i64) -> String {
    let minute = Utc::now().timestamp() / 60 * 60;
    let time = chrono::DateTime::from_timestamp(minute, 0).unwrap() - TimeDelta::hours(hours);
    time.to_rfc3339_opts(SecondsFormat::Secs, true)
}

/// An NWPS reply with one observation and one forecast value, both at `stage`.
fn stageflow(stage: f64) -> Response {
    let series = |pedts, hours| {
        json!({
            "pedts": pedts, "issuedTime": hours_ago(1), "primaryName": "Stage", "primaryUnits": "ft",
            "data": [{ "validTime": hours_ago(hours), "primary": stage }],
        })
    };
    json!({ "observed": series("HGIRG", 1), "forecast": series("HGIFF", -6) })
        .to_string()
        .into_response()
}

/// A page of a USGS reply, with one reading from `hours` ago and a link to the `next` page.
fn features(hours: i64, stage: &str, next: &str) -> Response {
    let properties = json!({
        "monitoring_location_id": "USGS-05550001", "parameter_code": "00065", "statistic_id": "00011",
        "time_series_id": "a1", "time": hours_ago(hours), "value": stage, "unit_of_measure": "ft",
    });
    let links = [json!({ "rel": "next", "href": next })];
    json!({ "type": "FeatureCollection", "features": [{ "properties": properties }], "links": links })
        .to_string()
        .into_response()
}

/// A store on the real clock, with an office whose first points have these USGS numbers.
fn office(points: usize, sites: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("office.toml", sample::office("XYZ", points));
    set_sites(&sandbox, sites);
    sandbox
}

fn set_sites(sandbox: &Sandbox, sites: &[&str]) {
    let point = |(site, number)| {
        format!("[[point]]\nlid = \"{}\"\nusgs_id = \"{site}\"\n", sample::lid(number))
    };
    sandbox.write("sites.toml", String::from_iter(sites.iter().zip(1..).map(point)));
    sandbox.freshet("--data-dir store").ok("office import office.toml sites.toml");
}

/// Serves the store with these settings. The server's log goes to the file `log`.
fn serve_with(sandbox: &Sandbox, config: &str) -> (ServerProcess, Freshet) {
    sandbox.write("store/freshet.toml", config);
    let mut command =
        sandbox.freshet("--json").command("serve --data-dir store --listen 127.0.0.1:0");
    let server = ServerProcess::spawn(command.stderr(File::create(sandbox.path("log")).unwrap()));
    let client = server.client(sandbox);
    (server, client)
}

/// Serves an office whose PT001 has a USGS number.
fn serve(points: usize, site: &str, config: &str) -> (Sandbox, ServerProcess, Freshet) {
    let sandbox = office(points, &[site]);
    let (server, client) = serve_with(&sandbox, config);
    (sandbox, server, client)
}

/// The lines of the server's log that contain `part`.
fn logged(sandbox: &Sandbox, part: &str) -> Vec<String> {
    let log = fs::read_to_string(sandbox.path("log")).unwrap();
    log.lines().filter(|line| line.contains(part)).map(String::from).collect()
}

/// The settings for polling a stand-in, as `nwps` or `usgs`, many times a second.
fn polling_often(source: &str, stand_in: &StandIn) -> String {
    let url = &stand_in.url;
    format!("[readings.{source}]\nurl = \"{url}\"\nevery_seconds = 0.2\nretry_seconds = 0.05\n")
}

#[test]
fn every_gauge_is_fetched_even_if_others_fail() {
    let nwps = StandIn::start(|_, address, before| match (&address[11..16], before) {
        ("PT001", 0) => {
            Some((StatusCode::TOO_MANY_REQUESTS, [("retry-after", "1")]).into_response())
        }
        ("PT002", 0) => None,
        ("PT003", 0) => Some(StatusCode::BAD_GATEWAY.into_response()),
        ("PT003", 1) => Some("<html>Down for maintenance".into_response()),
        ("PT004", _) => Some(StatusCode::NOT_FOUND.into_response()),
        _ => Some(stageflow(7.5)),
    });
    let config = format!(
        "[readings.nwps]\nurl = \"{}/v1/\"\nretry_seconds = 0.05\ntime_limit_seconds = 2\n",
        nwps.url
    );
    let (_sandbox, _server, freshet) = serve(5, "05550001", &config);
    for lid in ["PT001", "PT002", "PT003", "PT005"] {
        eventually(lid, || values(&freshet, lid, "forecast") == [7.5]);
        assert_eq!(values(&freshet, lid, "observed"), [7.5]);
    }
    let requests = nwps.requests("");
    assert_eq!(requests[0].address, "/v1/gauges/PT001/stageflow");
    assert!(requests[1].at - requests[0].at >= Duration::from_secs(1), "Retry-After was not kept");
    assert_eq!(nwps.requests("PT004").len(), 1, "an unknown gauge waits for the next round");
}

#[test]
fn a_reply_that_is_too_large_is_given_up() {
    let nwps = StandIn::start(|_, address, _| match address.contains("PT001") {
        true => Some(vec![b' '; freshet_feeds::limits::DOCUMENT_BYTES + 1].into_response()),
        false => Some(stageflow(7.5)),
    });
    let config = format!("[readings.nwps]\nurl = \"{}\"\nretry_seconds = 0.001\n", nwps.url);
    let (_sandbox, _server, freshet) = serve(2, "05550001", &config);
    eventually("PT002 is in", || values(&freshet, "PT002", "observed") == [7.5]);
    assert_eq!(nwps.requests("PT001").len(), 1);
}

#[test]
fn pages_are_followed_but_never_to_another_host_or_in_a_circle() {
    let elsewhere = StandIn::start(|_, _, _| Some(features(1, "9.9", "")));
    let away = format!("{}/page4", elsewhere.url);
    let usgs = StandIn::start(move |own, address, before| {
        Some(match (address, before) {
            ("/page2", _) => features(3, "6.5", "page3"),
            ("/page3", 0) => features(2, "7.0", &away),
            ("/page3", 1) => (StatusCode::FOUND, [("location", away.clone())]).into_response(),
            ("/page3", _) => features(2, "7.0", "page2"),
            _ => features(4, "6.0", &format!("{own}/page2")),
        })
    });
    let config =
        format!("[readings.usgs]\nurl = \"{}\"\nevery_seconds = 0.1\napi_key = \"k1\"\n", usgs.url);
    let (_sandbox, _server, freshet) = serve(2, "05550001", &config);
    eventually("four rounds have begun", || usgs.requests("items").len() >= 4);
    assert!(elsewhere.requests("").is_empty());
    assert!(usgs.requests("page2").len() <= usgs.requests("items").len());
    let mut stored = values(&freshet, "PT001", "observed");
    stored.dedup();
    assert_eq!(stored, [6.0, 6.5, 7.0]);

    let first = &usgs.requests("")[0];
    let wanted = "/collections/continuous/items?f=json&monitoring_location_id=USGS-05550001&";
    assert!(first.address.starts_with(wanted), "{}", first.address);
    assert_eq!(first.key.as_deref(), Some("k1"));
}

#[test]
fn a_replay_is_never_polled() {
    let (nwps, sandbox) = (StandIn::start(|_, _, _| Some(stageflow(7.5))), Sandbox::new());
    sandbox.write("office.toml", sample::office("XYZ", 1));
    sandbox.at(sample::NOW).ok("office import office.toml");
    let config = format!(
        "[readings]\nnwps.url = \"{}\"\ndrop_folder = {{ path = \"in\", every_seconds = 0.3 }}\n",
        nwps.url
    );
    sandbox.write("store/freshet.toml", config);
    sandbox.write("store/in/river.shef", sample::readings(1));
    let server = sandbox.serve_at(sample::NOW);
    eventually("intake is under way", || {
        values(&server.client(&sandbox), "PT001", "observed") == [11.0]
    });
    assert!(nwps.requests("").is_empty());
}

#[test]
fn a_serving_server_purges_old_readings() {
    let (sandbox, server, _) = serve(1, "05550001", "[readings]\nkeep_days = 10\n");
    drop(server);
    let rows =
        [(241, 4), (239, 5)].map(|(hours, stage)| format!("PT001,{},{stage}\n", hours_ago(hours)));
    sandbox.write("old.csv", format!("lid,time,stage\n{}", rows.concat()));
    let freshet = sandbox.freshet("--data-dir store");
    freshet.ok("ingest old.csv");
    assert_eq!(values(&freshet, "PT001 --hours 999", "observed"), [4.0, 5.0]);
    let _server = ServerProcess::start(&sandbox, "serve --data-dir store");
    eventually("the older is gone", || values(&freshet, "PT001 --hours 999", "observed") == [5.0]);
}

#[test]
fn a_bad_setting_is_refused_with_its_line() {
    let sandbox = Sandbox::new();
    for (config, phrase) in [
        ("[readings.nwps]\nurl = \"a folder\"", "freshet.toml:2: give an http or https address"),
        ("[readings.usgs]\nevery_second = 5", "did you mean `every_seconds`?"),
        ("[readings.nwps]\napi_key = \"k\"", "freshet.toml:2: NWPS takes no key"),
        ("[readings.drop_folder]", "give the folder's `path`"),
    ] {
        sandbox.write("store/freshet.toml", config);
        sandbox.at(sample::NOW).run("status").expect(1, phrase);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_recorded_replies_are_stored() {
    let recorded = |name| fs::read_to_string(in_repository("../shared/data").join(name)).unwrap();
    let [observed, forecast, page] =
        ["nwps/AMAT2-observed.json", "nwps/AMAT2-forecast.json", "usgs/ogc-latest-07374000.json"]
            .map(recorded);
    let both = StandIn::start(move |own, address, _| {
        let body = match address {
            "/gauges/PT001/stageflow" => {
                format!("{{\"observed\":{observed},\"forecast\":{forecast}}}")
            }
            _ if address.contains("offset=10") => {
                r#"{"type":"FeatureCollection","features":[]}"#.into()
            }
            _ => page.replace("https://api.waterdata.usgs.gov", own),
        };
        Some(body.into_response())
    });
    let config =
        format!("[readings]\nkeep_days = 0\nnwps.url = \"{0}\"\nusgs.url = \"{0}\"\n", both.url);
    let (sandbox, _server, _) = serve(1, "07374000", &config);

    // The recorded replies have fixed dates, which in time will be too old for any command to show.
    // So the test reads the database itself.
    let address = format!("sqlite://{}", sandbox.path("store/freshet.db").display());
    let pool = both.runtime.block_on(sqlx::SqlitePool::connect(&address)).unwrap();
    for (source, time, stage) in [
        ("RG", "2026-10-02T12:30:00Z", 3.94),
        ("FF", "2026-10-02T18:00:00Z", 6.0),
        ("RZ", "2026-08-19T09:15:00Z", 8.09),
    ] {
        let sql = "SELECT value FROM readings WHERE element = 'HG' AND type_source = $1 AND time = unixepoch($2)";
        eventually(time, || {
            let query = sqlx::query_scalar(sql).bind(source).bind(time).fetch_optional(&pool);
            both.runtime.block_on(query).unwrap() == Some(stage)
        });
    }
    eventually("the next page is asked for", || both.requests("offset=10").len() == 1);
}
