//! Targets that are down, hang, or cannot write.

use std::process::{Command, Stdio};

use super::{SCRIPT_TARGET, Site, delivery_states, issue_args, issue_for_point};
use crate::harness::{eventually, warning_etn};

/// Issues three warnings while `target` is out, checks that the other targets get them, and then
/// that `target` catches up after `repair`. Returns the products' ids.
fn issue_during_outage(
    site: &Site,
    target: &str,
    reason: &str,
    repair: impl FnOnce(),
) -> Vec<String> {
    let server = site.serve();
    let freshet = server.client(&site.sandbox);
    let ids = (1..=3).map(|point| issue_for_point(&freshet, point)).collect();
    let waiting = vec![format!("{target} pending"); 3];
    eventually("the others have all three", || delivery_states(&freshet, "") == waiting);
    assert_eq!((site.files("oup").len(), site.files("cap").len()), (3, 3));
    eventually("the reason is shown", || freshet.run("deliveries").says(reason));

    repair();
    eventually("it has caught up", || delivery_states(&freshet, "").is_empty());
    ids
}

#[test]
fn a_target_that_is_down_delays_no_other_and_catches_up_in_order() {
    let site = Site::new(3, SCRIPT_TARGET);
    site.put("XYZ.exit", "1");
    let ids = issue_during_outage(&site, "script", "the line is dead", || site.remove("XYZ.exit"));
    assert_eq!(site.lines("sent"), ids);
}

#[test]
fn a_target_that_hangs_past_its_time_limit_delays_no_other_and_catches_up() {
    let site = Site::new(2, &format!("{SCRIPT_TARGET}time_limit_seconds = 2\n"));
    site.put("XYZ.hang", "");
    let first = issue_for_point(&site.freshet, 1);
    assert_eq!(delivery_states(&site.freshet, ""), ["script pending"]);
    site.freshet.run("deliveries").expect(0, "did not answer within 2s");
    site.remove("XYZ.hang");
    site.put("freshet.toml", SCRIPT_TARGET);
    let second = issue_for_point(&site.freshet, 2);
    assert_eq!(site.lines("sent"), [first, second]);
}

#[test]
fn a_target_that_hangs_within_its_time_limit_delays_no_other_and_catches_up() {
    let site = Site::new(3, &format!("{SCRIPT_TARGET}time_limit_seconds = 600\n"));
    site.put("XYZ.hang", "");
    let ids = issue_during_outage(&site, "script", "for an answer", || site.remove("XYZ.hang"));
    assert_eq!((site.lines("started"), site.lines("sent")), (ids.clone(), ids));
}

#[test]
fn a_target_that_cannot_write_delays_no_other_and_catches_up() {
    let site = Site::new(3, "[targets.wire]\nkind = 'oup'\nframing = true\n");
    // Permissions would not stop root, but a file in the folder's place does.
    site.sandbox.write("store/out/wire", "");
    issue_during_outage(&site, "wire", "cannot deliver to", || site.remove("out/wire"));
    let files = site.files("wire");
    let numbers: Vec<_> = files.iter().map(|file| (&file[4..7], warning_etn(file))).collect();
    assert_eq!(numbers, [("001", 1), ("002", 2), ("003", 3)]);
}

#[test]
fn one_office_s_stuck_product_does_not_hold_another_s() {
    let site = Site::new(1, &format!("{SCRIPT_TARGET}time_limit_seconds = 600\n"));
    site.add_office("ABC", 1);
    site.put("ABC.hang", "");
    let server = site.serve();
    let stuck =
        issue_for_point(&site.sandbox.freshet(&format!("--server {} --office ABC", server.url)), 1);
    eventually("it is stuck", || site.lines("started") == [stuck.as_str()]);
    let other = issue_for_point(&server.client(&site.sandbox), 1);
    eventually("the other has gone", || site.lines("sent") == [other.as_str()]);
}

#[test]
fn a_command_tells_of_a_failure_and_the_next_does_not_wait_out_the_backoff() {
    let site = Site::new(2, SCRIPT_TARGET);
    site.put("XYZ.exit", "1");
    let draft = site.freshet.draft("--points PT001");
    site.freshet
        .run(&issue_args(&draft))
        .expect(0, "warning: product 1 of XYZ has not reached script");
    // Each command makes one attempt. After six, the backoff is at least four seconds.
    (0..5).for_each(|_| drop(site.freshet.ok("events")));
    let draft = site.freshet.draft("--points PT002");
    site.remove("XYZ.exit");
    site.freshet.ok(&issue_args(&draft));
    assert_eq!(site.lines("sent").len(), 2);
}

#[test]
fn a_command_that_only_reads_leaves_alone_a_target_that_is_known_to_hang() {
    let site = Site::new(1, &format!("{SCRIPT_TARGET}time_limit_seconds = 1\n"));
    site.put("XYZ.exit", "1");
    issue_for_point(&site.freshet, 1);
    site.put("XYZ.hang", "");
    site.freshet.run("events").expect(0, "did not answer within 1s");
    let started = site.lines("started");
    site.freshet.ok("events");
    assert_eq!(site.lines("started"), started);
}

#[test]
fn an_interrupt_does_not_cut_a_delivery_off() {
    let site = Site::new(1, SCRIPT_TARGET);
    let draft = site.freshet.draft("");
    site.put("XYZ.hang", "");
    let mut command = site.freshet.command(&issue_args(&draft));
    let mut issuing = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    eventually("the script has it", || site.lines("started").len() == 1);
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -INT {}", issuing.id())])
            .status()
            .unwrap()
            .success()
    );
    site.remove("XYZ.hang");
    assert!(issuing.wait().unwrap().success());
    site.freshet.ok("events");
    assert_eq!(site.lines("sent").len(), 1);
}
