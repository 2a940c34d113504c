use freshet_codes::Significance;

use super::*;
use crate::testing::at;

/// A warning segment with no end.
fn heard(action: &str, etn: u16, lid: &str, issued: &str, rise: &str) -> Heard {
    Heard {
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

/// Hears each in turn, and gives the placement of the last.
fn hear(segments: &[Heard]) -> (Placement, Option<Finding>) {
    let (mut ledger, mut events) = (Ledger::default(), Vec::<Event>::new());
    let mut last = None;
    for segment in segments {
        let same: Vec<Event> =
            events.iter().filter(|event| event.id.etn == segment.etn).cloned().collect();
        let placed = segment.place(Known { ledger: &ledger, same_number: &same });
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
fn state(segments: &[Heard]) -> (Event, bool) {
    match hear(segments).0 {
        Placement::State { event, latest } => (event, latest),
        other => panic!("{other:?}"),
    }
}

#[track_caller]
fn clash(segments: &[Heard]) -> String {
    match hear(segments).0 {
        Placement::Clash(_, reason) => reason,
        other => panic!("{other:?}"),
    }
}

#[test]
fn times_up_to_the_issuance_count_as_observed_and_1970_as_zeros() {
    let (event, _) = state(&[heard("CON", 7, "ABCD1", "10/12:00", RISE)]);
    assert!(event.flood.rise.unwrap().observed && !event.flood.crest.at.unwrap().observed);
    assert_eq!((event.vtec.begin, event.opened), (None, at("10/09:00")));
}

#[test]
fn a_follow_up_keeps_the_year_of_its_new() {
    let (event, _) = state(&[
        heard("NEW", 16, "ABCD1", "2024-12-16T11:00:00Z", RISE),
        heard("NEW", 16, "WXYZ1", "09/12:00", RISE),
        heard("CON", 16, "ABCD1", "10/12:00", RISE),
    ]);
    assert_eq!(
        (event.id.year, event.id.significance, event.revision),
        (2024, Significance::Warning, 2)
    );
}

#[test]
fn without_its_new_a_january_follow_up_is_dated_by_its_rise_or_doubted() {
    let january = "2025-01-03T12:00:00Z";
    assert_eq!(state(&[heard("CON", 212, "ABCD1", january, "241230T0000Z")]).0.id.year, 2024);
    for (etn, year) in [(75, 2025), (76, 2024)] {
        let unsure = [heard("CON", etn, "ABCD1", january, "250102T0000Z")];
        assert_eq!(
            (state(&unsure).0.id.year, hear(&unsure).1.unwrap().code),
            (year, "year-assumed".into())
        );
    }
    let late_new = [
        heard("CON", 7, "ABCD1", january, "250102T0000Z"),
        heard("NEW", 7, "ABCD1", "2024-12-31T12:00:00Z", RISE),
    ];
    assert_eq!(
        clash(&late_new),
        "its follow-up was taken to be warning 0007 of 2025, which has used that number"
    );
}

#[test]
fn a_cancellation_heard_after_its_correction_still_ends_the_event() {
    let correction = Heard { in_correction: true, ..heard("COR", 7, "ABCD1", "10/12:10", RISE) };
    let (event, _) = state(&[correction, heard("CAN", 7, "ABCD1", "10/12:00", RISE)]);
    assert!(!event.is_live(at("10/13:00")));
}

#[test]
fn within_one_minute_new_comes_first_and_an_ending_last() {
    for (first, second) in [("EXT", "NEW"), ("CAN", "NEW"), ("CAN", "CON")] {
        let both = [first, second].map(|action| heard(action, 7, "ABCD1", "10/12:00", RISE));
        assert!(matches!(hear(&both).0, Placement::HistoryOnly(_)), "{first}, {second}");
    }
}

#[test]
fn an_older_product_or_a_correction_changes_no_state() {
    let can = heard("CAN", 7, "ABCD1", "10/12:00", RISE);
    let older = heard("CON", 7, "ABCD1", "10/11:00", RISE);
    let correction = Heard { in_correction: true, ..heard("COR", 7, "ABCD1", "10/12:10", RISE) };
    for late in [older, correction] {
        assert!(matches!(hear(&[can.clone(), late]).0, Placement::HistoryOnly(_)));
    }
}

#[test]
fn an_earlier_event_does_not_displace_the_latest() {
    let (_, latest) = state(&[
        heard("NEW", 8, "ABCD1", "10/12:00", RISE),
        heard("NEW", 7, "ABCD1", "01/12:00", RISE),
    ]);
    assert!(!latest);
}

#[test]
fn what_would_break_a_guarantee_is_a_clash() {
    let open = || heard("NEW", 7, "ABCD1", "10/12:00", RISE);
    let later = |action, etn, lid| heard(action, etn, lid, "10/14:00", RISE);
    assert_eq!(clash(&[open(), later("NEW", 7, "WXYZ1")]), "warning 0007 of 2025 belongs to ABCD1");
    assert_eq!(
        clash(&[open(), later("NEW", 8, "ABCD1")]),
        "warning 0007 of 2025 was live at ABCD1 at the same time"
    );
    assert_eq!(
        clash(&[open(), heard("CAN", 7, "ABCD1", "10/13:00", RISE), later("CON", 7, "ABCD1")]),
        "warning 0007 of 2025 was already closed by CAN"
    );
}
