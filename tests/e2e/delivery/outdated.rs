//! Products that are out of date by the time that their target is back.

use std::fs;

use super::{delivery_states, postgres::ScratchDatabase, text};
use crate::harness::{Freshet, Sandbox, sample};

/// A replay store whose sample rivers flood from 10T15:00. A warning issued at 10T12:00 is purged
/// at 11T00:00 and ends at 11T16:00.
struct Office {
    sandbox: Sandbox,
    flags: String,
}

impl Office {
    fn new() -> Self {
        Self::with_flags(String::new())
    }

    fn with_flags(flags: String) -> Self {
        let office = Self { sandbox: Sandbox::new(), flags };
        let config = "[targets.files]\nkind = 'oup'\nis_archive = true\n";
        office.sandbox.write("store/freshet.toml", config);
        let tower =
            "[[transmitter]]\ncall_sign = 'KZZ41'\nproduct_code = 'DL1'\ncounties = ['IAC011']\n";
        office.sandbox.write("office.toml", sample::office("XYZ", 2) + tower);
        office.sandbox.write("river.shef", sample::readings(2));
        office.at("10T12:00").ok("office import office.toml");
        office.at("10T12:00").ok("ingest river.shef");
        office
    }

    /// The command at a day and time of March 2031.
    fn at(&self, time: &str) -> Freshet {
        self.sandbox.freshet(&format!("--data-dir store --now 2031-03-{time}:00Z {}", self.flags))
    }

    /// Drafts with these flags, makes the amendments, issues, and gives the product's id.
    fn issue(&self, time: &str, flags: &str, amendments: &[&str]) -> String {
        let freshet = self.at(time);
        let draft = freshet.draft(flags);
        for amendment in amendments {
            freshet.ok(&format!("amend {draft} {amendment}"));
        }
        text(&freshet.json(&format!("issue {draft} --override test"))["id"])
    }

    fn warn(&self) -> String {
        self.issue("10T12:00", "--points PT001", &[])
    }

    fn cancel(&self) -> String {
        self.issue("10T13:00", "--points PT001", &["--action CAN"])
    }

    fn correct(&self, time: &str, id: &str) -> String {
        let sent = text(&self.at(time).json(&format!("show {id}"))["text"]);
        let (before, after) = sent.rsplit_once("Alder River").unwrap();
        self.sandbox.write("mended.txt", format!("{before}Alder Creek{after}"));
        text(&self.at(time).json(&format!("correct {id} --text mended.txt --override test"))["id"])
    }

    /// Takes every folder target down, and throws away what they have been sent.
    fn go_down(&self) {
        drop(fs::remove_dir_all(self.sandbox.path("store/out")));
        self.sandbox.write("store/out", "");
    }

    /// Brings the targets back, and has every waiting delivery attempted.
    fn come_back(&self, time: &str) -> Freshet {
        fs::remove_file(self.sandbox.path("store/out")).unwrap();
        let freshet = self.at(time);
        while delivery_states(&freshet, "").iter().any(|state| state.ends_with("pending")) {}
        freshet
    }

    /// The VTEC actions in each file that a target was sent since it went down.
    fn actions(&self, target: &str) -> Vec<String> {
        let actions = |file: &String| {
            file.split("/O.").skip(1).map(|rest| &rest[..3]).collect::<Vec<_>>().join("+")
        };
        self.sandbox.files_in(&format!("store/out/{target}")).iter().map(actions).collect()
    }
}

fn a_dead_warning_is_held_until_a_person_settles_it(office: &Office) {
    office.go_down();
    let (warning, cancellation) = (office.warn(), office.cancel());
    let live = office.issue("10T13:00", "--points PT002", &["--end 2031-03-15T00:00Z"]);
    let freshet = office.come_back("13T12:00");

    for target in ["oup", "cap"] {
        assert_eq!(office.actions(target), ["NEW"], "the live warning is not blocked");
    }
    assert_eq!(delivery_states(&freshet, &format!("{live} --target oup")), ["oup delivered"]);
    assert_eq!(office.actions("files"), ["NEW", "CAN", "NEW"]);
    assert!(freshet.ok("textdb read FLSXYZ").contains("/O.CAN."));
    freshet.run("status").expect(0, "NOT DELIVERED: 4 held, 0 refused, 0 late");
    let listed = freshet.run("deliveries");
    listed.expect(0, &format!("{warning} FLWXYZ oup HELD"));
    listed.expect(0, "it expired at 2031-03-11 00:00Z, and the clock read 2031-03-13 12:00Z");

    freshet.run("deliveries resend --target oup").expect(0, "has not reached oup: held");
    assert_eq!(office.actions("oup"), ["NEW"], "an outdated product must be named");

    freshet.ok("deliveries give-up --target cap --reason 'long over'");
    freshet.ok(&format!("deliveries resend {warning}"));
    assert_eq!(office.actions("oup"), ["NEW", "CAN", "NEW"], "its ending follows it");
    assert_eq!(office.actions("cap"), ["NEW"]);
    assert!(delivery_states(&freshet, "").is_empty());
    freshet.run(&format!("audit {cancellation}")).expect(0, "to cap, was held: long over");
}

#[test]
fn a_dead_warning_is_held_on_sqlite() {
    a_dead_warning_is_held_until_a_person_settles_it(&Office::new());
}

#[test]
#[ignore = "needs PostgreSQL at $FRESHET_TEST_POSTGRES"]
fn a_dead_warning_is_held_on_postgres() {
    let database = ScratchDatabase::new("outdated");
    let office = Office::with_flags(format!("--database-url '{}'", database.url));
    a_dead_warning_is_held_until_a_person_settles_it(&office);
}

#[test]
fn a_target_that_has_the_warning_gets_its_cancellation_and_nothing_else() {
    let office = Office::new();
    office.warn();
    office.go_down();
    office.issue("10T12:30", "--points PT001", &["--end 2031-03-12T00:00Z"]);
    office.correct("10T13:10", &office.cancel());
    office.come_back("13T12:00");
    assert_eq!(office.actions("files"), ["EXT", "CAN", "COR"]);
    assert_eq!([office.actions("oup"), office.actions("cap")], [["CAN"], ["CAN"]]);
}

#[test]
fn a_warning_that_was_issued_elsewhere_gets_its_cancellation() {
    let (elsewhere, office) = (Office::new(), Office::new());
    elsewhere.warn();
    office.sandbox.write("warning.txt", &elsewhere.sandbox.files_in("store/out/oup")[0]);
    office.at("10T12:00").ok("ingest warning.txt");
    office.go_down();
    office.cancel();
    office.come_back("13T12:00");
    assert_eq!(office.actions("oup"), ["CAN"]);
}

#[test]
fn a_correction_ends_the_warning_if_its_cancellation_never_went() {
    let office = Office::new();
    office.warn();
    office.go_down();
    let cancellation = office.cancel();
    office.correct("10T13:10", &cancellation);
    office.at("10T13:10").ok(&format!("deliveries give-up {cancellation} --reason wrong"));
    office.come_back("13T12:00");
    assert_eq!(office.actions("oup"), ["COR"]);
}

#[test]
fn an_end_that_was_brought_forward_goes_out_while_the_target_has_a_later_one() {
    for (back, sent) in [("11T15:59", &["EXT"][..]), ("11T16:00", &[])] {
        let office = Office::new();
        office.warn();
        office.go_down();
        office.issue("10T13:00", "--points PT001", &["--end 2031-03-10T20:00Z"]);
        office.come_back(back);
        assert_eq!(office.actions("oup"), sent, "{back}");
    }
}

#[test]
fn one_live_event_sends_the_whole_product_and_then_the_ending_of_the_other() {
    let office = Office::new();
    office.go_down();
    office.issue("10T12:00", "--points PT001,PT002", &[]);
    office.cancel();
    office.come_back("11T15:59");
    assert_eq!(office.actions("oup"), ["NEW+NEW", "CAN"]);
}

#[test]
fn a_cancelled_warning_goes_out_until_its_purge_time() {
    for (back, sent) in [("10T23:59", &["NEW", "CAN"][..]), ("11T00:00", &[])] {
        let office = Office::new();
        office.go_down();
        office.warn();
        office.cancel();
        office.come_back(back);
        assert_eq!(office.actions("oup"), sent, "{back}");
    }
}

#[test]
fn a_statement_and_a_radio_message_are_held_once_they_expire() {
    let office = Office::new();
    office.go_down();
    for settings in ["rvs_def", "radio_rvs"] {
        for expiry in ["--expiry 2", "--expiry 4"] {
            office.issue("10T12:00", &format!("--settings {settings} --points PT001"), &[expiry]);
        }
    }
    let freshet = office.come_back("10T15:00");
    let counts = || ["oup", "radio", "files"].map(|target| office.actions(target).len());
    assert_eq!(counts(), [1, 1, 2]);
    assert_eq!(delivery_states(&freshet, ""), ["radio refused", "oup refused"]);
    let expired = text(&freshet.json("deliveries --target radio")["deliveries"][0]["product_id"]);
    freshet.ok(&format!("deliveries resend {expired}"));
    assert_eq!(counts(), [1, 2, 2]);
}

#[test]
fn a_resend_that_goes_out_of_date_while_it_waits_is_held() {
    let office = Office::new();
    let warning = office.warn();
    office.go_down();
    office.at("10T12:30").ok(&format!("deliveries resend {warning} --target oup"));
    office.cancel();
    office.come_back("13T12:00");
    assert_eq!(office.actions("oup"), ["CAN"], "the target had the warning the first time");
}

#[test]
fn a_warning_that_was_recovered_after_a_restore_gets_its_cancellation() {
    let office = Office::new();
    let store = office.sandbox.freshet("--data-dir store");
    store.ok("store save saved.db");
    office.warn();
    for ending in ["", "-wal", "-shm"] {
        drop(fs::remove_file(office.sandbox.path(&format!("store/freshet.db{ending}"))));
    }
    store.ok("store restore saved.db");
    office.at("10T12:30").ok("status");
    office.go_down();
    office.cancel();
    office.come_back("13T12:00");
    assert_eq!([office.actions("oup"), office.actions("cap")], [["CAN"], ["CAN"]]);
}

#[test]
fn resending_all_sends_a_live_warning_with_a_cancelled_one_whose_ending_follows() {
    let office = Office::new();
    office.go_down();
    office.issue("10T12:00", "--points PT001,PT002", &[]);
    office.cancel();
    office.come_back("31T12:00");
    office.at("10T13:30").ok("deliveries resend --target oup");
    assert_eq!(office.actions("oup"), ["NEW+NEW", "CAN"]);
}

#[test]
fn a_clock_that_is_far_ahead_drops_nothing() {
    let office = Office::new();
    office.go_down();
    let warning = office.warn();
    office.come_back("31T12:00");
    assert!(office.actions("oup").is_empty());

    let freshet = office.at("10T12:30");
    freshet.run("deliveries").expect(0, "the clock read 2031-03-31 12:00Z");
    freshet.ok("deliveries resend --target cap");
    freshet.ok(&format!("deliveries resend {warning}"));
    assert_eq!([office.actions("oup"), office.actions("cap")], [["NEW"], ["NEW"]]);
}
