//! Scripts that may have sent a product without saying so, and what scripts leave behind.

use std::{
    fs::File,
    io::Read,
    process::Command,
    thread::{self, JoinHandle},
};

use super::{SCRIPT_TARGET, Site, delivery_states, issue_for_point, text};
use crate::harness::{eventually, files_in, sample};

/// A site whose script logs each run in `started`, and then does `body`.
fn site_with_script(config: &str, body: &str) -> Site {
    let site = Site::new(2, config);
    let script = format!("#!/bin/sh\necho \"$FRESHET_PRODUCT_ID\" >> started\n{body}\n");
    // Writing over the file keeps it executable.
    site.sandbox.write("store/rpf_issue", script);
    site
}

/// How often a server runs the script for one product, counting up to five.
fn runs_of_one_product(site: &Site) -> usize {
    let id = issue_for_point(&site.freshet, 1);
    let server = site.serve();
    let freshet = server.client(&site.sandbox);
    eventually("it is settled, or tried often", || {
        site.lines("started").len() >= 5
            || delivery_states(&freshet, &format!("{id} --target script")) != ["script pending"]
    });
    site.lines("started").len().min(5)
}

#[test]
fn only_a_target_that_is_plainly_down_is_tried_without_end() {
    let handle_oup = "[targets.script]\nkind = 'oup'\nhandle_oup = 'rpf_issue'\n";
    let retrying = format!("{SCRIPT_TARGET}retry_statuses = [16]\n");
    thread::scope(|scope| {
        for (config, body, runs) in [
            (SCRIPT_TARGET, "exit 1", 5),
            (SCRIPT_TARGET, "exit 16", 1),
            (&retrying, "exit 16", 5),
            (SCRIPT_TARGET, "kill -TERM $$", 3),
            (SCRIPT_TARGET, "sh -c 'kill -KILL $$'; exit $?", 3),
            (handle_oup, "exit 8", 5),
            (handle_oup, "exit 127", 5),
            (handle_oup, "exit 255", 3),
        ] {
            let counted = move || runs_of_one_product(&site_with_script(config, body));
            scope.spawn(move || assert_eq!(counted(), runs, "{body} for {config}"));
        }
    });
}

#[test]
fn a_script_that_says_sent_but_not_archived_is_shown_and_can_be_resent() {
    let site = Site::new(1, SCRIPT_TARGET);
    site.put("XYZ.exit", "16");
    let id = issue_for_point(&site.freshet, 1);
    site.remove("XYZ.exit");
    site.freshet.run("status").expect(0, "NOT DELIVERED: 1 held");
    site.freshet.run("deliveries").expect(0, "add 16 to `delivered_statuses`");
    site.freshet.ok(&format!("deliveries resend {id}"));
    assert_eq!(site.lines("sent"), [id]);
}

#[test]
fn three_time_outs_hold_a_product_and_a_resend_has_three_more() {
    let site = Site::new(1, &format!("{SCRIPT_TARGET}time_limit_seconds = 0.3\n"));
    site.put("XYZ.hang", "");
    let server = site.serve();
    let freshet = server.client(&site.sandbox);
    let id = issue_for_point(&freshet, 1);
    for _ in 0..2 {
        eventually("it is held", || delivery_states(&freshet, "") == ["script refused"]);
        let reason = "3 attempts may each have sent it (the last: it did not answer within 300ms)";
        freshet.run("deliveries").expect(0, reason);
        freshet.ok(&format!("deliveries resend {id}"));
    }
}

#[test]
fn a_crash_during_a_send_counts_as_an_attempt_that_may_have_sent_it() {
    let body = "[ $(wc -l < started) -lt 3 ] && kill -TERM $$\nsleep 600";
    let site = site_with_script(&format!("{SCRIPT_TARGET}time_limit_seconds = 600\n"), body);
    let server = site.serve();
    issue_for_point(&server.client(&site.sandbox), 1);
    eventually("the third run hangs", || site.lines("started").len() == 3);
    drop(server);
    let server = site.serve();
    let reason = "3 attempts may each have sent it (the last: the server stopped during";
    eventually("it is held", || server.client(&site.sandbox).run("deliveries").says(reason));
    assert_eq!(site.lines("started").len(), 3);
}

/// Makes the FIFO `pipe` in the data folder. The thread gives what was written to it, once every
/// process that opened it has gone.
fn read_pipe(site: &Site) -> JoinHandle<String> {
    let pipe = site.sandbox.path("store/pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    thread::spawn(move || {
        let mut written = String::new();
        File::open(pipe).unwrap().read_to_string(&mut written).unwrap();
        written
    })
}

fn scratch_folders(site: &Site) -> usize {
    let names = files_in(&site.sandbox.path(""));
    names
        .iter()
        .filter(|path| path.file_name().unwrap().to_string_lossy().starts_with("freshet-"))
        .count()
}

const CHILD: &str = "exec > pipe\n(trap '' HUP TERM; echo >> ready; sleep 100; echo survived) &";

#[test]
fn a_killed_server_takes_its_script_s_processes_and_scratch_folder_with_it() {
    let own_group = "exec > pipe\nexec timeout 100 sh -c 'echo >> ready; sleep 90; echo survived'";
    for body in [&format!("{CHILD}\nwait"), CHILD, own_group] {
        let site = site_with_script(&format!("{SCRIPT_TARGET}time_limit_seconds = 600\n"), body);
        let (pipe, server) = (read_pipe(&site), site.serve());
        issue_for_point(&server.client(&site.sandbox), 1);
        eventually("the child runs", || !site.lines("ready").is_empty());
        assert_eq!(scratch_folders(&site), 1);
        drop(server);
        assert_eq!(pipe.join().unwrap(), "", "{body}");
        eventually("the folder is gone", || scratch_folders(&site) == 0);
    }
}

#[test]
fn what_a_script_leaves_running_ends_at_the_time_limit() {
    let site = site_with_script(&format!("{SCRIPT_TARGET}time_limit_seconds = 3\n"), CHILD);
    let (pipe, server) = (read_pipe(&site), site.serve());
    issue_for_point(&server.client(&site.sandbox), 1);
    assert_eq!(pipe.join().unwrap(), "");
    eventually("the folder is gone", || scratch_folders(&site) == 0);
}

#[test]
fn a_background_sender_that_is_killed_is_reported() {
    let site = site_with_script(&format!("{SCRIPT_TARGET}time_limit_seconds = 3\n"), "sleep 100 &");
    let issued = site.freshet.run(&super::issue_args(&site.freshet.draft("--points PT001")));
    issued.expect(0, "product 1 of XYZ may not have reached script");
}

#[test]
fn a_command_waits_for_a_script_that_sends_in_the_background() {
    let site = site_with_script(SCRIPT_TARGET, "(sleep 1; cp \"$1\" sent) &");
    issue_for_point(&site.freshet, 1);
    assert!(site.lines("sent").iter().any(|line| line.starts_with("/O.NEW.")));
    assert_eq!(scratch_folders(&site), 0);
}

#[test]
fn resending_a_radio_product_calls_only_the_towers_that_lack_it() {
    let body = "[ -e \"$2.down\" ] && exit 1\necho \"$2\" >> sent";
    let site = site_with_script("[targets.radio]\nprogram = 'rpf_issue'\n", body);
    let tower = |n| {
        format!(
            "[[transmitter]]\ncall_sign = 'KZZ4{n}'\nproduct_code = 'DL{n}'\ncounties = ['IAC011']\n"
        )
    };
    let towers: String = (1..=3).map(tower).collect();
    site.sandbox.write("office.toml", sample::office("XYZ", 2) + &towers);
    site.freshet.ok("office import office.toml");
    site.put("XYZRVSDL1.down", "");
    site.put("XYZRVSDL3.down", "");
    let draft = site.freshet.draft("--settings radio_rvs --points PT001");
    let id = text(&site.freshet.json(&super::issue_args(&draft))["id"]);
    let resend = || site.freshet.ok(&format!("deliveries resend {id} --target radio"));
    for tower in ["XYZRVSDL3.down", "XYZRVSDL1.down"] {
        site.remove(tower);
        resend();
    }
    assert_eq!(site.lines("sent"), ["XYZRVSDL2", "XYZRVSDL3", "XYZRVSDL1"]);
    resend();
    assert_eq!(site.lines("sent").len(), 6, "a delivered product is resent whole");
}
