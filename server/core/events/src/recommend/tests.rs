use freshet_codes::{Action, Category, Cause, Record, Severity, Significance};
use freshet_river::{Element, Thresholds};

use crate::{
    Changes, ProposedTime, Urgency,
    testing::{Fixture, at, codes},
};

#[test]
fn h1_a_new_warning_describes_the_coming_flood_and_says_why() {
    let mut fixture = Fixture::new("10/06:00=10 10/12:00=11", Fixture::FORECAST);
    assert_eq!(
        fixture.draft("10/12:00").reason,
        "forecast crest 15.5 ft is over flood stage 12.0 ft"
    );
    assert_eq!(
        fixture.send("10/12:00"),
        "FLW /O.NEW.KXXX.FL.W.0001.250310T1500Z-250311T1600Z/ \
         /ABCD1.2.ER.250310T1500Z.250311T0000Z.250311T1000Z.NO/"
    );
}

#[test]
fn h1_a_flood_in_progress_begins_on_issue_with_its_observed_rise() {
    assert_eq!(
        Fixture::new("10/06:00=11 10/08:00=13 10/12:00=12.5", "").send("10/12:07"),
        "FLW /O.NEW.KXXX.FL.W.0001.250310T1207Z-000000T0000Z/ \
         /ABCD1.1.ER.250310T0700Z.250310T0800Z.000000T0000Z.NO/"
    );
}

#[test]
fn f10_a_flood_that_is_over_gives_a_new_warning_nothing() {
    let mut fixture =
        Fixture::new("09/00:00=11 09/06:00=19 09/12:00=11 10/12:00=11", "12/12:00=13");
    let first = fixture.send("10/12:00");
    assert_eq!(
        first,
        "FLW /O.NEW.KXXX.FL.W.0001.250311T1200Z-000000T0000Z/ \
         /ABCD1.1.ER.250311T1200Z.250312T1200Z.000000T0000Z.NO/"
    );
    assert_eq!(fixture.send("10/13:00"), first.replace("FLW", "FLS").replace("NEW", "CON"));
}

#[test]
fn a_river_in_flood_is_warned_for_at_once_though_it_will_dip_and_rise_again() {
    let mut fixture =
        Fixture::new("10/12:00=12.5", "10/18:00=11 11/00:00=11 11/06:00=13 11/12:00=11");
    assert_eq!(
        fixture.send("10/12:00"),
        "FLW /O.NEW.KXXX.FL.W.0001.250310T1200Z-250311T1500Z/ \
         /ABCD1.1.ER.000000T0000Z.250311T0600Z.250311T0900Z.NO/"
    );
}

#[test]
fn of_two_rises_between_products_the_first_is_the_events() {
    let mut fixture = Fixture::warned();
    fixture.set_data("10/12:00=11 10/16:00=15 10/22:00=11 11/00:00=13", "11/06:00=11");
    let sent = fixture.send("11/00:00");
    assert!(sent.ends_with("/ABCD1.2.ER.250310T1300Z.250310T1600Z.250311T0300Z.NO/"), "{sent}");
}

#[test]
fn a_second_rise_is_not_coded_after_a_crest_that_stands() {
    let mut fixture = Fixture::new("10/12:00=14", "");
    fixture.send("10/12:00");
    fixture.set_data("14/06:00=11 14/12:00=13", "");
    let sent = fixture.send("14/12:00");
    assert!(sent.ends_with("/ABCD1.1.ER.000000T0000Z.250310T1200Z.000000T0000Z.NO/"), "{sent}");
}

#[test]
fn a_lowered_flood_stage_leaves_no_rise_after_the_crest() {
    let mut fixture = Fixture::new("10/06:00=11.9 10/12:00=11.8", "11/12:00=12");
    fixture.send("10/12:00");
    fixture.set_data("10/12:00=11.8 10/18:00=12", "11/12:00=12.5").send("10/18:00");
    fixture.point.stages.flood = Some(11.5);
    fixture.set_data("10/06:00=12.6 10/12:00=11.8 10/18:00=12", "");
    let sent = fixture.send("10/19:00");
    assert!(sent.ends_with("/ABCD1.1.ER.000000T0000Z.250310T0600Z.000000T0000Z.NO/"), "{sent}");
}

#[test]
fn a_crest_below_the_gauge_is_an_error_and_undoing_it_is_a_rise_in_category() {
    let mut fixture = Fixture::new("10/12:00=17", "");
    let low =
        fixture.draft_with("10/12:00", Changes { crest_value: Some(13.0), ..Changes::default() });
    assert_eq!(codes(&fixture.findings(&low, "10/12:00")), ["R53"]);

    let now = at("10/12:00");
    let (segments, _) = crate::finalize_vtec(&[&low], fixture.context(&low), &fixture.ledger, now);
    fixture.ledger.record(low.resulting_event(&segments[0], Category::FLW, now, now).unwrap());
    assert_eq!(fixture.draft("10/13:00").category(), Some(Category::FLW));
}

#[test]
fn f10_there_is_no_fall_while_the_forecast_ends_in_flood() {
    let mut fixture = Fixture::warned();
    fixture.set_data("10/12:00=11 10/18:00=13 11/00:00=11", "11/06:00=11.5 11/12:00=13");
    assert_eq!(
        fixture.send("11/00:00"),
        "FLS /O.EXT.KXXX.FL.W.0001.000000T0000Z-000000T0000Z/ \
         /ABCD1.1.ER.250310T1500Z.250310T1800Z.000000T0000Z.NO/"
    );
}

#[test]
fn f5_losing_all_data_continues_the_warning_as_it_was() {
    let mut fixture = Fixture::warned();
    let draft = fixture.set_data("", "").draft("10/16:00");
    assert!(draft.reason.starts_with("data are missing"), "{}", draft.reason);
    assert_eq!(
        fixture.send("10/16:00"),
        "FLS /O.CON.KXXX.FL.W.0001.000000T0000Z-250311T1600Z/ \
         /ABCD1.2.ER.250310T1500Z.250311T0000Z.250311T1000Z.NO/"
    );
    // The levels last reported are carried over the gap, so a rise after it is still seen.
    assert!(fixture.set_data("10/17:00=18.5", "").draft("10/17:00").category_rose);
}

#[test]
fn losing_the_flood_stage_does_not_cancel_a_warning() {
    let mut fixture = Fixture::warned();
    fixture.point.stages = Thresholds::default();
    assert_eq!(fixture.draft("10/13:00").action, Action::Con);
}

#[test]
fn f7_con_repeats_a_begin_that_is_still_ahead() {
    let mut fixture = Fixture::new("10/12:00=11", Fixture::FORECAST);
    fixture.significance = Significance::Watch;
    let first = fixture.send("10/12:00");
    assert_eq!(
        first,
        "FFA /O.NEW.KXXX.FL.A.0001.250310T1500Z-250311T1600Z/ \
         /ABCD1.0.ER.000000T0000Z.000000T0000Z.000000T0000Z.OO/"
    );
    fixture.set_data("10/14:00=11.5", Fixture::FORECAST);
    assert_eq!(fixture.send("10/14:00"), first.replace("NEW", "CON"));

    let extended =
        fixture.draft_with("10/14:00", Changes { action: Some(Action::Ext), ..Changes::default() });
    assert_eq!(extended.begin, ProposedTime::At(at("10/15:20")));
}

#[test]
fn f7_an_early_rise_moves_the_begin_to_the_time_of_issue() {
    let mut fixture = Fixture::warned();
    let draft = fixture.set_data("10/12:00=11 10/13:00=13", Fixture::FORECAST).draft("10/13:05");
    assert!(
        fixture.issue(&draft, "10/13:20").contains("EXT.KXXX.FL.W.0001.250310T1320Z-250311T1600Z")
    );
}

#[test]
fn a_begin_still_ahead_becomes_zeros_when_the_river_is_found_in_flood_or_on_can() {
    let mut fixture = Fixture::warned();
    let flooded = fixture.set_data("10/13:00=12.5", Fixture::FORECAST).draft("10/13:00");
    assert_eq!((flooded.action, flooded.begin), (Action::Ext, ProposedTime::Zeros));

    assert_eq!(
        fixture.set_data("10/13:00=10", "10/18:00=11").send("10/13:00"),
        "FLS /O.CAN.KXXX.FL.W.0001.000000T0000Z-250311T1600Z/ \
         /ABCD1.N.ER.000000T0000Z.000000T0000Z.000000T0000Z.NO/"
    );
}

#[test]
fn f8_a_change_of_seconds_is_no_extension() {
    // The fall moves from 10:00:00 to 10:00:24.
    let mut fixture = Fixture::warned();
    fixture.set_data("10/12:00=11", "10/18:00=13 11/00:00=15.5 11/06:00=13.005 11/12:00=11.5");
    assert_eq!(fixture.draft("10/13:00").action, Action::Con);
}

#[test]
fn f8_an_end_in_the_past_is_never_proposed() {
    // The last observation is ten hours old, so the interpolated fall and its shift are both past.
    let (observed, forecast) = ("10/16:00=12.1", "11/04:00=9.7");
    let follow_up = Fixture::warned().set_data(observed, forecast).draft("11/02:00");
    assert_eq!((follow_up.action, follow_up.end), (Action::Con, ProposedTime::At(at("11/16:00"))));
    let new = Fixture::new(observed, forecast).draft("11/02:00");
    assert_eq!((new.end, new.flood.fall), (ProposedTime::Zeros, None));
}

#[test]
fn f11_severity_is_graded_without_the_record() {
    let mut fixture = Fixture::new("10/12:00=13.5", "");
    fixture.point.stages.record = Some(13.0);
    let flood = fixture.draft("10/12:00").flood;
    assert_eq!((flood.severity, flood.record), (Severity::Minor, Record::NearOrAbove));

    fixture.point.stages.record = Some(9.0);
    assert_eq!(fixture.set_data("10/12:00=10", "").draft("10/12:00").action, Action::Rou);
}

#[test]
fn a_river_that_only_touches_flood_stage_still_ends_after_it_begins() {
    let mut fixture = Fixture::new("10/12:00=11", "10/18:00=12 11/00:00=11");
    fixture.point.end_shift_hours = Some(0.0);
    assert!(fixture.send("10/12:00").contains("250310T1800Z-250310T1801Z"));
}

#[test]
fn a_flow_point_is_judged_in_cfs() {
    let mut fixture = Fixture::new("10/12:00=19000", "10/18:00=26000 11/00:00=19000");
    fixture.point.element = Element::FLOW;
    fixture.point.flows =
        Thresholds { flood: Some(20_000.0), record: Some(31_000.0), ..Default::default() };
    let draft = fixture.draft("10/12:00");
    assert_eq!(draft.reason, "forecast crest 26000 cfs is over flood flow 20000 cfs");
    assert_eq!((draft.flood.severity, draft.flood.record), (Severity::Minor, Record::NearOrAbove));
}

#[test]
fn an_advisory_runs_for_36_hours() {
    let mut fixture = Fixture::new("10/12:00=11", "");
    fixture.significance = Significance::Advisory;
    assert_eq!(
        fixture.send("10/12:00"),
        "FLS /O.NEW.KXXX.FL.Y.0001.250310T1200Z-250312T0000Z/ \
         /ABCD1.N.ER.000000T0000Z.000000T0000Z.000000T0000Z.OO/"
    );
}

#[test]
fn a_rise_in_category_is_a_flood_warning_and_says_so() {
    let draft = Fixture::warned().set_data("10/16:00=13", "11/00:00=18.2").draft("10/16:00");
    assert_eq!(draft.category(), Some(Category::FLW));
    assert_eq!(
        draft.reason,
        "forecast crest 18.2 ft is over flood stage 12.0 ft; the category rises from moderate to \
         major; the end moves from 2025-03-11 16:00Z to further notice"
    );
}

#[test]
fn an_event_keeps_its_areas_and_its_cause() {
    let mut fixture = Fixture::new("10/12:00=13", "");
    let ice = Changes { cause: Some(Cause::IceJam), ..Changes::default() };
    fixture.issue(&fixture.draft_with("10/12:00", ice), "10/12:00");
    let opened_with = std::mem::take(&mut fixture.point.counties);
    let draft = fixture.draft("10/13:00");
    assert_eq!((draft.areas, draft.flood.cause), (opened_with, Cause::IceJam));
}

#[test]
fn a_changed_crest_value_rederives_severity_and_record() {
    let fixture = Fixture::warned();
    let no_record = Changes { record: Some(Record::Unknown), ..Changes::default() };
    let higher = Changes { crest_value: Some(18.5), ..Changes::default() };

    let draft = fixture.draft_with("10/13:00", no_record.then(higher));
    assert_eq!((draft.flood.severity, draft.flood.record), (Severity::Major, Record::NearOrAbove));
    assert_eq!(draft.category(), Some(Category::FLW));
    assert_eq!(
        fixture.draft_with("10/13:00", higher.then(no_record)).flood.record,
        Record::Unknown
    );
}

#[test]
fn a_changed_end_makes_con_into_ext_and_back() {
    let mut fixture = Fixture::warned();
    let end = |time| Changes { end: Some(ProposedTime::At(at(time))), ..Changes::default() };
    assert_eq!(fixture.draft_with("10/13:00", end("11/20:00")).action, Action::Ext);
    fixture.set_data("10/16:00=13", "");
    assert_eq!(fixture.draft_with("10/16:00", end("11/16:00")).action, Action::Con);
}

#[test]
fn f13_all_that_is_due_at_a_point_is_given_with_its_urgency() {
    let mut fixture = Fixture::new("10/12:00=11", "");
    fixture.significance = Significance::Watch;
    assert_eq!(fixture.due("10/12:00"), []);
    fixture.send("10/12:00");

    let urgencies = ["10/22:59", "10/23:00", "11/00:00"].map(|now| fixture.due(now)[0].urgency);
    assert_eq!(urgencies, [Urgency::Routine, Urgency::Soon, Urgency::Overdue]);

    let due = fixture.set_data("10/13:00=13", "").due("10/13:00");
    let due: Vec<_> = due.iter().map(|due| (due.category, due.action)).collect();
    assert_eq!(due, [(Category::FLW, Action::New), (Category::FFA, Action::Con)]);
}

#[test]
fn a_watch_with_no_forecast_fall_still_has_an_end() {
    let end = |forecast, begin: Option<&str>| {
        let mut fixture = Fixture::new("10/12:00=11", forecast);
        fixture.significance = Significance::Watch;
        let begin = begin.map(|begin| ProposedTime::At(at(begin)));
        fixture.draft_with("10/12:00", Changes { begin, ..Changes::default() }).end
    };
    assert_eq!(end("", None), ProposedTime::At(at("12/12:00")));
    assert_eq!(end("11/00:00=13", None), ProposedTime::At(at("12/18:00")), "from the rise");
    assert_eq!(end("13/00:00=11.8", None), ProposedTime::At(at("13/06:00")), "past the crest");
    assert_eq!(end("", Some("14/00:00")), ProposedTime::At(at("16/00:00")));
}
