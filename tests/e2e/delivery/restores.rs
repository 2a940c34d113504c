//! What a script, which keeps no record that Freshet can read, is sent after a restore.

use std::fs;

use super::{SCRIPT_TARGET, Site, delivery_states, issue_args, issue_for_point, text};
use crate::harness::{eventually, files_in};

const NO_FOLDERS: &str = "[targets.oup]\nenabled = false\n[targets.cap]\nenabled = false\n";

fn save(site: &Site) {
    site.sandbox.freshet("--data-dir store").ok("store save saved.db");
}

fn lose_the_store(site: &Site) {
    for path in files_in(&site.sandbox.path("store")) {
        if path.file_name().unwrap().to_str().unwrap().starts_with("freshet.db") {
            fs::remove_file(path).unwrap();
        }
    }
}

fn restore(site: &Site) {
    lose_the_store(site);
    site.sandbox.freshet("--data-dir store").ok("store restore saved.db");
}

fn cancel(site: &Site) -> String {
    let draft = site.freshet.draft("--points PT001");
    site.freshet.ok(&format!("amend {draft} --action CAN"));
    text(&site.freshet.json(&issue_args(&draft))["id"])
}

#[test]
fn a_recovered_cancellation_is_held_for_a_script_that_was_down() {
    let site = Site::new(2, SCRIPT_TARGET);
    let warning = issue_for_point(&site.freshet, 1);
    save(&site);
    site.put("XYZ.exit", "1");
    let cancellation = cancel(&site);
    restore(&site);
    site.remove("XYZ.exit");

    site.freshet.run("status").expect(0, "NOT DELIVERED: 1 held, 0 refused");
    let states =
        |target| delivery_states(&site.freshet, &format!("{cancellation} --target {target}"));
    assert_eq!([states("oup"), states("script")], [["oup delivered"], ["script refused"]]);
    eventually("the text database has it", || states("textdb") == ["textdb delivered"]);
    site.freshet.ok(&format!("deliveries resend {cancellation}"));
    assert_eq!(site.lines("sent"), [warning, cancellation]);
    assert_eq!(site.files("oup").len(), 2);
}

#[test]
fn a_pending_warning_is_not_repeated_to_a_script_though_nothing_later_is_found() {
    let site = Site::new(2, &format!("{SCRIPT_TARGET}{NO_FOLDERS}"));
    site.put("XYZ.exit", "1");
    let warning = issue_for_point(&site.freshet, 1);
    save(&site);
    site.remove("XYZ.exit");
    let cancellation = cancel(&site);
    restore(&site);

    site.freshet.run("deliveries").expect(0, &format!("{warning} FLWXYZ script HELD"));
    assert_eq!(site.lines("sent"), [warning, cancellation]);
}

#[test]
fn an_archive_is_sent_what_was_pending_and_what_was_recovered() {
    let site = Site::new(2, &format!("{SCRIPT_TARGET}is_archive = true\n"));
    site.put("XYZ.exit", "1");
    let warning = issue_for_point(&site.freshet, 1);
    save(&site);
    let cancellation = cancel(&site);
    restore(&site);
    site.remove("XYZ.exit");
    eventually("nothing waits", || delivery_states(&site.freshet, "").is_empty());
    assert_eq!(site.lines("sent"), [warning, cancellation]);
}

/// A site whose script has been sent nothing, and for which a warning and its cancellation are held.
fn with_both_held() -> (Site, String, String) {
    let site = Site::new(2, SCRIPT_TARGET);
    site.put("XYZ.exit", "1");
    let warning = issue_for_point(&site.freshet, 1);
    save(&site);
    let cancellation = cancel(&site);
    restore(&site);
    site.remove("XYZ.exit");
    site.freshet.run("status").expect(0, "NOT DELIVERED: 2 held, 0 refused");
    (site, warning, cancellation)
}

#[test]
fn resending_all_of_a_targets_products_revives_no_cancelled_warning() {
    let (site, warning, cancellation) = with_both_held();
    let resent = site.freshet.run("deliveries resend --target script");
    resent.expect(0, &format!("held: {cancellation} has followed it"));
    assert_eq!(site.lines("sent"), [cancellation]);
    site.freshet.run("deliveries").expect(0, &format!("{warning} FLWXYZ script HELD"));
}

#[test]
fn a_held_warning_that_is_named_is_followed_by_its_cancellation() {
    let (site, warning, cancellation) = with_both_held();
    site.freshet.ok(&format!("deliveries resend {warning}"));
    assert_eq!(site.lines("sent"), [warning, cancellation]);
}

#[test]
fn an_office_that_is_imported_again_beside_its_out_folder_reuses_no_number() {
    let site = Site::new(2, "");
    issue_for_point(&site.freshet, 1);
    lose_the_store(&site);
    let server = site.serve();
    let freshet = server.client(&site.sandbox);
    freshet.ok("office import office.toml");
    freshet.ok("ingest river.shef");
    let draft = freshet.draft("--points PT002");
    freshet.run(&format!("issue {draft}")).expect(3, "error[restored]");
    freshet.run(&issue_args(&draft)).expect(0, "/O.NEW.KXYZ.FL.W.0002.");
}
