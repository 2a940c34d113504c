//! Issuing and serving on a wrong clock.

use std::fs;

use chrono::{TimeDelta, Utc};

use crate::{
    harness::{
        Sandbox, eventually,
        sample::{self, NOW},
    },
    operations::serve_with,
    rain::{GRID_FLAGS, WATCH, grid},
};

#[test]
fn a_clock_that_was_a_year_ahead_needs_an_override_and_hides_no_later_flood() {
    let sandbox = Sandbox::new();
    let (right, ahead) = (sandbox.at(NOW), sandbox.at("2032-03-10T12:00:00Z"));
    sample::set_up(&sandbox, &right, 3);
    sandbox.write("flood.shef", ".AR PT001 20310310 Z DH12/HGIRG 13.0\n");
    right.ok("ingest flood.shef");
    let draft = right.draft("--points PT001");
    right.ok(&format!("amend {draft} --end none"));
    right.ok(&format!("issue {draft} --override 'no end is known'"));

    let draft = ahead.draft("--points PT001");
    ahead.ok(&format!("amend {draft} --action CAN"));
    ahead.run(&format!("issue {draft}")).expect(3, "error[clock-ahead]");
    ahead.run(&format!("issue {draft} --override 'it is over'")).expect(0, "/O.CAN.");

    let issue = format!("issue {}", right.draft("--points PT002"));
    right.run(&issue).expect(3, "this office issued a product at 2032-03-10 12:00Z");
    right.ok(&format!("{issue} --override 'the clock is mended' --accept clock-behind"));
    assert!(right.send("--points PT003").contains("/O.NEW.KXYZ.FL.W.0003."));
    assert_eq!(right.json("status")["points"][0]["action"], "NEW");
}

#[test]
fn a_server_whose_clock_is_far_from_its_data_says_so_and_deletes_nothing() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.freshet("--data-dir store");
    let then = (Utc::now() - TimeDelta::days(365)).format("%Y-%m-%dT%H:00:00Z");
    sandbox.write("setup/office.toml", sample::office("XYZ", 1));
    sandbox.write("setup/watch.toml", WATCH);
    sandbox.write("old.csv", format!("lid,time,stage\nPT001,{then},13\n"));
    sandbox.write("qpe.asc", grid("1 1 1 1"));
    freshet.ok("office import setup");
    let ingest_grid = format!("ingest qpe.asc --kind observed --end {then} {GRID_FLAGS}");
    let stored = || {
        let (readings, grids) = (freshet.json("ingest old.csv"), freshet.json(&ingest_grid));
        [&readings["files"][0]["readings_stored"], &grids["files"][0]["grids_stored"]]
            .map(|count| count.as_u64().unwrap())
    };
    assert_eq!(stored(), [1, 1]);

    let _server = serve_with(&sandbox, "serve --data-dir store", &[]);
    eventually("the server has raised the alarm and passed over the purge", || {
        let log = fs::read_to_string(sandbox.path("log")).unwrap();
        log.lines().any(|line| line.contains("ERROR") && line.contains("clock-ahead"))
            && log.contains("no readings are purged")
    });
    assert_eq!(stored(), [0, 0], "both are there already");
}
