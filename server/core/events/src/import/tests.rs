use freshet_codes::Significance;

use super::*;
use crate::testing::at;

/// A warning segment with no end.
fn segment(action: &str, etn: u16, lid: &str, issued: &str, rise: &str) -> ImportedSegment {
    ImportedSegment {
        p_vtec: format!("/O.{action}.KXXX.FL.W.{etn:04}.700101T0000Z-000000T0000Z/")
            .parse()
            .unwrap(),
        h_vtec: format!("/{lid}.1.ER.{rise}.250311T0000Z.000000T0000Z.NO/").parse().unwrap(),
        etn: etn.try_into().unwrap(),
        areas: Vec::new(),
        polygon: None,
        category: Category::FLS,
        issued: at(issued),
        expires: at(issued),
        in_correction: false,
    }
}

const RISE: &str = "250310T0900Z";

/// Imports each segment in turn, and returns the placement of the last.
fn import_all(segments: &[ImportedSegment]) -> (Placement, Option<Finding>) {
    let (mut ledger, mut events) = (Ledger::default(), Vec::<Event>::new());
    let mut last = None;
    for segment in segments {
        let same: Vec<Event> =
            events.iter().filter(|event| event.id.etn == segment.etn).cloned().collect();
        let placed = segment.place_in_history(KnownEvents { ledger: &ledger, same_etn: &same });
        if let Placement::State { event, latest } = &placed.0 {
            events.retain(|old| old.id != event.id);
            events.push(event.clone());
            if *latest {
                ledger.record(event.clone());
            }
        }
        last = Some(placed);
    }
    last.unwrap()
}

#[track_caller]
fn expect_state(segments: &[ImportedSegment]) -> (Event, bool) {
    match import_all(segments).0 {
        Placement::State { event, latest } => (event, latest),
        other => panic!("{other:?}"),
    }
}

#[track_caller]
fn expect_clash(segments: &[ImportedSegment]) -> String {
    match import_all(segments).0 {
        Placement::Clash(_, reason) => reason,
        other => panic!("{other:?}"),
    }
}

#[test]
fn times_up_to_the_issuance_count_as_observed_and_1970_as_zeros() {
    let (event, _) = expect_state(&[segment("CON", 7, "ABCD1", "10/12:00", RISE)]);
    assert!(event.flood.rise.unwrap().observed && !event.flood.crest.at.unwrap().observed);
    assert_eq!((event.vtec.begin, event.opened), (None, at("10/09:00")));
}

#[test]
fn a_follow_up_keeps_the_year_of_its_new() {
    let (event, _) = expect_state(&[
        segment("NEW", 16, "ABCD1", "2024-12-16T11:00:00Z", RISE),
        segment("NEW", 16, "WXYZ1", "09/12:00", RISE),
        segment("CON", 16, "ABCD1", "10/12:00", RISE),
    ]);
    assert_eq!(
        (event.id.year, event.id.significance, event.revision),
        (2024, Significance::Warning, 2)
    );
}

#[test]
fn without_its_new_a_january_follow_up_is_dated_by_its_rise_or_warned_of() {
    let january = "2025-01-03T12:00:00Z";
    assert_eq!(
        expect_state(&[segment("CON", 212, "ABCD1", january, "241230T0000Z")]).0.id.year,
        2024
    );
    for (etn, year) in [(75, 2025), (76, 2024)] {
        let unsure = [segment("CON", etn, "ABCD1", january, "250102T0000Z")];
        assert_eq!(
            (expect_state(&unsure).0.id.year, import_all(&unsure).1.unwrap().code),
            (year, "year-assumed".into())
        );
    }
    let late_new = [
        segment("CON", 7, "ABCD1", january, "250102T0000Z"),
        segment("NEW", 7, "ABCD1", "2024-12-31T12:00:00Z", RISE),
    ];
    assert_eq!(
        expect_clash(&late_new),
        "its follow-up was taken to be warning 0007 of 2025, which has used that number"
    );
}

#[test]
fn a_cancellation_imported_after_its_correction_still_ends_the_event() {
    let correction =
        ImportedSegment { in_correction: true, ..segment("COR", 7, "ABCD1", "10/12:10", RISE) };
    let (event, _) = expect_state(&[correction, segment("CAN", 7, "ABCD1", "10/12:00", RISE)]);
    assert!(!event.is_live(at("10/13:00")));
}

#[test]
fn within_one_minute_new_comes_first_and_an_ending_last() {
    for (first, second) in [("EXT", "NEW"), ("CAN", "NEW"), ("CAN", "CON")] {
        let both = [first, second].map(|action| segment(action, 7, "ABCD1", "10/12:00", RISE));
        assert!(matches!(import_all(&both).0, Placement::HistoryOnly(_)), "{first}, {second}");
    }
}

#[test]
fn an_older_product_or_a_correction_changes_no_state() {
    let can = segment("CAN", 7, "ABCD1", "10/12:00", RISE);
    let older = segment("CON", 7, "ABCD1", "10/11:00", RISE);
    let correction =
        ImportedSegment { in_correction: true, ..segment("COR", 7, "ABCD1", "10/12:10", RISE) };
    for late in [older, correction] {
        assert!(matches!(import_all(&[can.clone(), late]).0, Placement::HistoryOnly(_)));
    }
}

#[test]
fn an_earlier_event_does_not_displace_the_latest() {
    let (_, latest) = expect_state(&[
        segment("NEW", 8, "ABCD1", "10/12:00", RISE),
        segment("NEW", 7, "ABCD1", "01/12:00", RISE),
    ]);
    assert!(!latest);
}

#[test]
fn what_would_break_a_guarantee_is_a_clash() {
    let open = || segment("NEW", 7, "ABCD1", "10/12:00", RISE);
    let later = |action, etn, lid| segment(action, etn, lid, "10/14:00", RISE);
    assert_eq!(
        expect_clash(&[open(), later("NEW", 7, "WXYZ1")]),
        "warning 0007 of 2025 belongs to ABCD1"
    );
    assert_eq!(
        expect_clash(&[open(), later("NEW", 8, "ABCD1")]),
        "warning 0007 of 2025 was live at ABCD1 at the same time"
    );
    assert_eq!(
        expect_clash(&[
            open(),
            segment("CAN", 7, "ABCD1", "10/13:00", RISE),
            later("CON", 7, "ABCD1")
        ]),
        "warning 0007 of 2025 was already closed by CAN"
    );
}
