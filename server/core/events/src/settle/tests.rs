use super::*;
use crate::{
    Changes,
    testing::{Desk, at, codes},
};

fn at_point(desk: &mut Desk, lid: &str, now: &str) -> Proposal {
    desk.point.lid = lid.parse().unwrap();
    desk.draft(now)
}

#[test]
fn new_events_are_numbered_in_order_from_the_ledger_at_issue_time() {
    let mut desk = Desk::new("10/12:00=13", "");
    let drafts = ["AAAA1", "BBBB1", "CCCC1"].map(|lid| at_point(&mut desk, lid, "10/12:00"));
    desk.ledger.count(Significance::Warning, 2025, 6);
    desk.ledger.count(Significance::Watch, 2025, 40);
    desk.issue(&drafts[1], "10/12:01");

    let (settled, _) =
        settle(&[&drafts[2], &drafts[0]], desk.sender(&drafts[0]), &desk.ledger, at("10/12:02"));
    let numbers: Vec<_> = settled.iter().map(|segment| segment.id.unwrap().etn.get()).collect();
    assert_eq!(numbers, [8, 9]);
}

#[test]
fn f6_the_second_draft_for_a_point_is_stale() {
    let mut desk = Desk::new("10/12:00=13", "");
    let second = desk.draft("10/12:00");
    desk.send("10/12:01");
    let findings = desk.findings(&second, "10/12:02");
    assert_eq!(
        findings.iter().map(ToString::to_string).collect::<Vec<_>>(),
        [
            "conflict[stale-draft]: ABCD1: the draft is stale: since it was made, NEW for warning 0001 \
          of 2025 was issued at 2025-03-10 12:01Z; refresh it"
        ]
    );
}

#[test]
fn a_follow_up_is_stale_once_its_event_lapses() {
    let mut desk = Desk::warned();
    let can = desk.data("11/15:00=11", "").draft("11/15:59");
    assert!(desk.findings(&can, "11/15:59").is_empty());
    assert_eq!(codes(&desk.findings(&can, "11/16:00")), ["stale-draft"]);
}

#[test]
fn a_begin_that_passes_while_drafting_is_translated() {
    let mut desk = Desk::new("10/12:00=11", Desk::FORECAST);
    let new = desk.draft("10/14:50");
    assert!(desk.issue(&new, "10/15:10").contains("NEW.KXXX.FL.W.0001.250310T1510Z-"));

    let mut desk = Desk::warned();
    let con = desk.draft("10/14:50");
    assert!(desk.issue(&con, "10/15:00").contains("CON.KXXX.FL.W.0001.000000T0000Z-"));
}

#[test]
fn f4_a_number_still_live_from_last_year_is_used_with_a_warning() {
    let mut desk = Desk::new("2030-12-31T23:00:00Z=13", "");
    let old = at_point(&mut desk, "MLBZ9", "2030-12-31T23:50:00Z");
    desk.issue(&old, "2030-12-31T23:59:00Z");

    // Drafted in the old year and issued in the new, it takes the new year's first number.
    let new = at_point(&mut desk, "FRDZ9", "2030-12-31T23:59:00Z");
    assert_eq!(codes(&desk.findings(&new, "2031-01-01T00:00:00Z")), ["R45"]);
    assert!(desk.issue(&new, "2031-01-01T00:00:00Z").contains(".W.0001."));
    let years: Vec<_> =
        desk.ledger.live(at("2031-01-01T00:00:00Z")).map(|event| event.id.year).collect();
    assert_eq!(years, [2031, 2030]);
}

#[test]
fn there_is_no_number_after_9999() {
    let mut desk = Desk::new("10/12:00=13", "");
    desk.ledger.count(Significance::Warning, 2025, 9999);
    assert_eq!(codes(&desk.findings(&desk.draft("10/12:00"), "10/12:00")), ["R43"]);
}

#[test]
fn a_clock_that_has_gone_back_is_an_error() {
    let desk = Desk::warned();
    assert!(codes(&desk.findings(&desk.draft("10/11:00"), "10/11:00")).contains(&"clock-behind"));
}

#[test]
fn r56_the_warning_goes_out_before_the_watch_is_cancelled() {
    let mut desk = Desk::new("10/12:00=11", Desk::FORECAST);
    desk.significance = Significance::Watch;
    desk.send("10/12:00");
    let can =
        desk.draft_with("10/13:00", Changes { action: Some(Action::Can), ..Changes::default() });
    let levels = |findings: Vec<Finding>| {
        findings.into_iter().map(|f| (f.code, f.level)).collect::<Vec<_>>()
    };
    assert_eq!(levels(desk.findings(&can, "10/13:00")), [("R56".into(), Level::Error)]);

    desk.significance = Significance::Warning;
    assert_eq!(
        levels(desk.findings(&desk.draft("10/13:00"), "10/13:00")),
        [("R56".into(), Level::Warning)]
    );
    desk.send("10/13:00");
    assert_eq!(desk.findings(&can, "10/13:01"), []);
}
