//! The web console in a real browser and over plain HTTP, and the API calls that exist for the console.

mod calls;
mod confirming;
mod drafting;
mod findings;
mod rivers;
mod site;

use std::{env, process::Command};

use crate::harness::{Run, Sandbox, ServerProcess, in_repository};

#[test]
#[ignore = "needs chromium, and $PYTHON with clients/console/browser/requirements.txt"]
fn a_forecaster_works_a_flood_in_the_browser() {
    let mut pytest = Command::new(env::var("PYTHON").unwrap());
    pytest
        .args(["-m", "pytest", "-q", "--tb=short", "-p", "no:cacheprovider"])
        .current_dir(in_repository("clients/console/browser"))
        .env("FRESHET", env!("CARGO_BIN_EXE_freshet-under-test"))
        .env("PYTHONDONTWRITEBYTECODE", "1");
    assert!(pytest.status().unwrap().success());
}

#[test]
fn a_plot_has_the_levels_and_the_times_of_the_live_warning() {
    let sandbox = Sandbox::new();
    let demo = ServerProcess::start(&sandbox, "demo --now 2031-07-04T16:00:00Z");
    let freshet = demo.client(&sandbox);
    let svg = freshet.ok("plot MLBX1");
    for wanted in [
        "Millbrook (MLBX1) · Warning 2",
        "Flood 15.0",
        "Major 21.0",
        "Now is Fri 4 Jul 11:00 CDT",
        "Crest: Sat 5 Jul",
    ] {
        assert!(svg.contains(wanted), "{wanted} is not in {svg}");
    }
    assert!(!freshet.ok("plot FRDX1").contains("Crest:"));

    assert_eq!(freshet.ok("plot MLBX1 --output millbrook.svg"), "");
    assert_eq!(std::fs::read_to_string(sandbox.path("millbrook.svg")).unwrap(), svg);
    Run::of(&mut freshet.command("plot NONE1")).expect(1, "NONE1");
}
