use super::*;
use crate::{
    Changes,
    testing::{Fixture, at, codes},
};

fn at_point(fixture: &mut Fixture, lid: &str, now: &str) -> Proposal {
    fixture.point.lid = lid.parse().unwrap();
    fixture.draft(now)
}

#[test]
fn new_events_are_numbered_in_order_from_the_ledger_at_issue_time() {
    let mut fixture = Fixture::new("10/12:00=13", "");
    let drafts = ["AAAA1", "BBBB1", "CCCC1"].map(|lid| at_point(&mut fixture, lid, "10/12:00"));
    fixture.ledger.record_last_etn(Significance::Warning, 2025, 6);
    fixture.ledger.record_last_etn(Significance::Watch, 2025, 40);
    fixture.issue(&drafts[1], "10/12:01");

    let (segments, _) = finalize_vtec(
        &[&drafts[2], &drafts[0]],
        fixture.context(&drafts[0]),
        &fixture.ledger,
        at("10/12:02"),
    );
    let numbers: Vec<_> = segments.iter().map(|segment| segment.id.unwrap().etn.get()).collect();
    assert_eq!(numbers, [8, 9]);
}

#[test]
fn f6_the_second_draft_for_a_point_is_stale() {
    let mut fixture = Fixture::new("10/12:00=13", "");
    let second = fixture.draft("10/12:00");
    fixture.send("10/12:01");
    let findings = fixture.findings(&second, "10/12:02");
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
    let mut fixture = Fixture::warned();
    let can = fixture.set_data("11/15:00=11", "11/18:00=10").draft("11/15:59");
    assert!(fixture.findings(&can, "11/15:59").is_empty());
    assert_eq!(codes(&fixture.findings(&can, "11/16:00")), ["stale-draft"]);
}

#[test]
fn a_begin_that_passes_while_drafting_is_translated() {
    let mut fixture = Fixture::new("10/12:00=11", Fixture::FORECAST);
    let new = fixture.draft("10/14:50");
    assert!(fixture.issue(&new, "10/15:10").contains("NEW.KXXX.FL.W.0001.250310T1510Z-"));

    let mut fixture = Fixture::warned();
    let con = fixture.draft("10/14:50");
    assert!(fixture.issue(&con, "10/15:00").contains("CON.KXXX.FL.W.0001.000000T0000Z-"));
}

#[test]
fn f4_a_number_still_live_from_last_year_is_used_with_a_warning() {
    let mut fixture = Fixture::new("2030-12-31T23:00:00Z=13", "");
    let old = at_point(&mut fixture, "MLBZ9", "2030-12-31T23:50:00Z");
    fixture.issue(&old, "2030-12-31T23:59:00Z");

    // Drafted in the old year and issued in the new, it takes the new year's first number.
    let new = at_point(&mut fixture, "FRDZ9", "2030-12-31T23:59:00Z");
    assert_eq!(codes(&fixture.findings(&new, "2031-01-01T00:00:00Z")), ["R45"]);
    assert!(fixture.issue(&new, "2031-01-01T00:00:00Z").contains(".W.0001."));
    let years: Vec<_> =
        fixture.ledger.live(at("2031-01-01T00:00:00Z")).map(|event| event.id.year).collect();
    assert_eq!(years, [2031, 2030]);
}

#[test]
fn there_is_no_number_after_9999() {
    let mut fixture = Fixture::new("10/12:00=13", "");
    fixture.ledger.record_last_etn(Significance::Warning, 2025, 9999);
    assert_eq!(codes(&fixture.findings(&fixture.draft("10/12:00"), "10/12:00")), ["R43"]);
}

#[test]
fn a_clock_that_has_gone_back_is_an_error() {
    let fixture = Fixture::warned();
    assert!(
        codes(&fixture.findings(&fixture.draft("10/11:00"), "10/11:00")).contains(&"clock-behind")
    );
}

#[test]
fn r56_the_warning_goes_out_before_the_watch_is_cancelled() {
    let mut fixture = Fixture::new("10/12:00=11", Fixture::FORECAST);
    fixture.significance = Significance::Watch;
    fixture.send("10/12:00");
    let can =
        fixture.draft_with("10/13:00", Changes { action: Some(Action::Can), ..Changes::default() });
    let levels = |findings: Vec<Finding>| {
        findings.into_iter().map(|f| (f.code, f.level)).collect::<Vec<_>>()
    };
    assert_eq!(levels(fixture.findings(&can, "10/13:00")), [("R56".into(), Level::Error)]);

    fixture.significance = Significance::Warning;
    assert_eq!(
        levels(fixture.findings(&fixture.draft("10/13:00"), "10/13:00")),
        [("R56".into(), Level::Warning)]
    );
    fixture.send("10/13:00");
    assert_eq!(fixture.findings(&can, "10/13:01"), []);
}
