//! Many forecasters draft and issue at once, and no ETN is skipped or used twice.

use std::collections::BTreeSet;

use crate::harness::{
    Freshet, Run, Sandbox, eventually,
    sample::{self, NOW},
    warning_etn,
};

/// Starts every call before waiting for any.
fn run_concurrently(freshet: &Freshet, calls: impl Iterator<Item = String>) -> Vec<Run> {
    std::thread::scope(|scope| {
        let start = |words: String| scope.spawn(move || freshet.run(&words));
        let running: Vec<_> = calls.map(start).collect();
        running.into_iter().map(|call| call.join().unwrap()).collect()
    })
}

/// Drafts a warning for each point, and issues them all at once.
fn race(sandbox: &Sandbox, freshet: &Freshet, points: usize) {
    sample::set_up(sandbox, freshet, points);
    let drafts = run_concurrently(
        freshet,
        (1..=points).map(|n| format!("draft --json --points {}", sample::lid(n))),
    );
    let id =
        |run: &Run| serde_json::from_str::<serde_json::Value>(&run.stdout).unwrap()["id"].clone();
    let issued = run_concurrently(freshet, drafts.iter().map(|run| format!("issue {}", id(run))));

    let mut numbers: Vec<usize> = issued.iter().map(|run| warning_etn(&run.stdout)).collect();
    numbers.sort();
    assert_eq!(numbers, Vec::from_iter(1..=points));
    eventually("all are delivered", || sandbox.files_in("store/out/oup").len() == points);
    let delivered: Vec<usize> =
        sandbox.files_in("store/out/oup").iter().map(|file| warning_etn(file)).collect();
    assert_eq!(delivered, numbers, "files sort in the order of issue");
}

#[test]
fn thirty_two_clients_of_one_server_get_numbers_1_to_32() {
    let sandbox = Sandbox::new();
    let server = sandbox.serve_at(NOW);
    race(&sandbox, &server.client(&sandbox), 32);
}

#[test]
fn processes_that_share_a_store_get_consecutive_numbers() {
    let sandbox = Sandbox::new();
    race(&sandbox, &sandbox.at(NOW), 12);
}

#[test]
fn processes_may_create_and_import_into_a_store_at_once() {
    let sandbox = Sandbox::new();
    let offices = ["AAA", "BBB", "CCC", "AAA", "AAA", "AAA"];
    offices.iter().for_each(|id| sandbox.write(&format!("{id}.toml"), sample::office(id, 1)));
    for run in run_concurrently(
        &sandbox.at(NOW),
        offices.iter().map(|id| format!("office import {id}.toml")),
    ) {
        run.expect(0, "has 1 point");
    }
    assert_eq!(sandbox.at(NOW).json("office list")["offices"].as_array().unwrap().len(), 3);
}

#[test]
fn of_rival_drafts_for_one_point_one_is_issued_and_the_rest_are_told_why() {
    let sandbox = Sandbox::new();
    let server = sandbox.serve_at(NOW);
    let freshet = server.client(&sandbox);
    sample::set_up(&sandbox, &freshet, 1);
    let drafts: Vec<String> = (0..8).map(|_| freshet.draft("")).collect();

    let runs = run_concurrently(
        &freshet,
        drafts.iter().map(|id| format!("issue {id} --override 'it must go'")),
    );
    let (won, lost): (Vec<Run>, Vec<Run>) = runs.into_iter().partition(|run| run.status == 0);
    assert_eq!((won.len(), warning_etn(&won[0].stdout)), (1, 1));
    for run in lost {
        run.expect(
            3,
            "PT001: the draft is stale: since it was made, NEW for warning 0001 of 2031 was issued",
        );
    }
}

#[test]
fn one_draft_issued_by_many_at_once_is_one_product() {
    let sandbox = Sandbox::new();
    let server = sandbox.serve_at(NOW);
    let freshet = server.client(&sandbox);
    sample::set_up(&sandbox, &freshet, 1);
    let id = freshet.draft("");
    sandbox.write(
        "edited.txt",
        freshet.ok(&format!("show {id}")).replace("* WHAT", "Stay alert.\n\n* WHAT"),
    );

    let runs = run_concurrently(&freshet, (0..8).map(|_| format!("issue {id} --text edited.txt")));
    runs.iter().for_each(|run| run.expect(0, "Stay alert."));
    assert_eq!(runs.iter().map(|run| &run.stdout).collect::<BTreeSet<_>>().len(), 1);
    assert_eq!(freshet.json("products")["products"].as_array().unwrap().len(), 1);
}
