//! The `plain` variant's sentences. Values are 12 hours apart: 7 AM and 7 PM, from Monday morning.

use freshet_plugin_sdk::messages::{EventFacts, EvidenceFacts};

use crate::case::{Case, hour};

fn river(values: &[f64]) -> Case {
    Case::with_step(12.0, values)
}

#[track_caller]
fn assert_sentences(case: Case, expected: &str) {
    assert_eq!(case.phrase("plain"), expected);
}

#[test]
fn a_flood_rises_crests_and_falls() {
    let expected = "The river is expected to rise above flood stage this afternoon to a crest of \
        15.5 feet tomorrow morning. It will then fall below flood stage late Tuesday night.";
    let case = river(&[11.0, 13.0, 15.5, 13.0, 11.0]);
    assert_sentences(case.clone(), expected);
    let (rise, crest, fall) = (hour(6.0), hour(24.0), hour(42.0));
    let event = EventFacts { rise, crest, fall, crest_value: Some(15.5), ..Default::default() };
    assert_sentences(case.event("W", event), expected);
}

#[test]
fn a_time_is_not_said_twice() {
    assert_sentences(
        Case::with_step(0.5, &[11.0, 13.0, 13.0, 12.9]),
        "The river is expected to rise above flood stage to a crest of 13.0 feet this morning.",
    );
}

#[test]
fn a_river_still_rising_has_not_crested() {
    assert_sentences(
        river(&[11.0, 13.0, 14.0]),
        "The river is expected to rise above flood stage this afternoon and continue rising to \
         14.0 feet tomorrow morning. Additional rises are possible thereafter.",
    );
}

#[test]
fn a_falling_river() {
    assert_sentences(
        river(&[13.0, 11.0, 9.0]),
        "The river is expected to fall below flood stage this afternoon and continue falling to \
         9.0 feet tomorrow morning.",
    );
    assert_sentences(
        river(&[11.0, 10.0, 9.0]),
        "The river is expected to fall to 9.0 feet tomorrow morning.",
    );
}

#[test]
fn a_forecast_that_ends_in_flood() {
    assert_sentences(
        river(&[13.0, 16.0, 14.0]),
        "The river is expected to rise to a crest of 16.0 feet this evening. It will then fall to \
         14.0 feet tomorrow morning but remain above flood stage.",
    );
}

#[test]
fn a_steady_river() {
    let expected = "The river is expected to remain near 13.2 feet through tomorrow morning, \
        above flood stage.";
    assert_sentences(river(&[13.2, 13.0, 13.1]), expected);
    let expected = "The river is expected to remain near 5.0 feet through tomorrow morning, \
        below flood stage.";
    assert_sentences(river(&[5.0, 5.3, 5.1]), expected);
}

#[test]
fn a_river_that_changes_category_is_not_steady() {
    assert_sentences(
        river(&[14.1, 14.1, 13.8])
            .with(|point| point.thresholds.as_mut().unwrap().moderate = Some(14.0)),
        "The river is expected to fall to 13.8 feet tomorrow morning but remain above flood stage.",
    );
}

#[test]
fn a_forecast_of_the_crest_alone_is_a_crest() {
    let evidence = Some(EvidenceFacts { forecast_ends_at_crest: true, ..Default::default() });
    let case = river(&[11.0, 13.0]).with(|point| point.evidence = evidence);
    assert_sentences(
        case.clone(),
        "The river is expected to rise above flood stage this afternoon to a crest of 13.0 feet \
         this evening.",
    );
    assert_sentences(
        case.with(|point| point.observed.clear()),
        "The river is expected to crest at 13.0 feet this evening, above flood stage.",
    );
}

#[test]
fn reaching_flood_stage_has_one_time() {
    assert_sentences(
        river(&[11.9, 12.04]).event("A", EventFacts::default()),
        "The river may reach flood stage, 12.0 feet, late this afternoon. Additional rises are \
         possible thereafter.",
    );
}

#[test]
fn two_crests() {
    assert_sentences(
        river(&[13.0, 15.0, 13.0, 16.0, 8.0]),
        "The river is expected to rise to a crest of 15.0 feet this evening. It will then fall to \
         13.0 feet tomorrow morning. It is then expected to rise to a second crest of 16.0 feet \
         tomorrow evening. It will then fall below flood stage late Tuesday night.",
    );
}

#[test]
fn a_second_flood() {
    assert_sentences(
        river(&[13.0, 11.0, 13.0, 11.0]),
        "The river is expected to fall below flood stage this afternoon. It will then rise above \
         flood stage again just after midnight tonight to a crest of 13.0 feet tomorrow morning. \
         It is then expected to fall below flood stage early tomorrow afternoon.",
    );
}

#[test]
fn small_changes_are_ignored_but_never_the_crest() {
    assert_sentences(
        river(&[13.0, 14.0, 13.8, 16.0, 14.0, 14.2, 13.0]),
        "The river is expected to rise to a crest of 16.0 feet tomorrow evening. It will then \
         fall to 13.0 feet Thursday morning but remain above flood stage.",
    );
    assert_sentences(
        river(&[12.9, 13.0, 11.0]),
        "The river is expected to rise to a crest of 13.0 feet this evening. It will then fall \
         below flood stage just after midnight tonight.",
    );
}

#[test]
fn a_crest_at_or_below_flood_stage() {
    let then = "It will then fall to 8.0 feet tomorrow morning.";
    let crest = "The river is expected to rise to a crest of";
    assert_sentences(
        river(&[9.0, 11.0, 8.0]),
        &format!("{crest} 11.0 feet this evening, below flood stage. {then}"),
    );
    assert_sentences(
        river(&[9.0, 11.96, 8.0]),
        &format!("{crest} 11.96 feet this evening, below flood stage. {then}"),
    );
    assert_sentences(
        river(&[9.0, 12.0, 8.0]),
        "The river is expected to reach flood stage this evening with a crest of 12.0 feet. \
         It will then fall below flood stage this evening.",
    );
    assert_sentences(
        river(&[9.0, 15.0, 8.0]).with(|point| point.thresholds = None),
        &format!("{crest} 15.0 feet this evening. {then}"),
    );
}

#[test]
fn tides_are_summarised() {
    assert_sentences(
        river(&[11.0, 13.0, 11.0, 13.4, 11.0, 13.0, 11.0]),
        "The river is expected to reach flood stage this afternoon. It will then rise and fall \
         several times around flood stage, reaching as high as 13.4 feet tomorrow evening. It is \
         then expected to fall below flood stage late Wednesday night and stay there.",
    );
}

#[test]
fn with_no_observation_the_first_forecast_value_is_stated_first() {
    assert_sentences(
        river(&[0.0, 13.0, 11.0]).with(|point| point.observed.clear()),
        "The river is expected to be near 13.0 feet this evening, above flood stage. It will then \
         fall below flood stage just after midnight tonight and continue falling to 11.0 feet \
         tomorrow morning.",
    );
}

#[test]
fn with_no_forecast_there_is_nothing_to_say() {
    assert!(river(&[13.0]).trends("plain").phrases.is_empty());
    assert!(river(&[]).trends("plain").phrases.is_empty());
}

#[test]
fn an_overdue_crossing_is_not_forecast_for_the_past() {
    assert_sentences(
        river(&[13.0, 9.0]).with(|point| point.observed[0].time = hour(-24.0)),
        "The river is expected to fall below flood stage soon and continue falling to 9.0 feet \
         this evening.",
    );
}

#[test]
fn flows_are_in_cfs() {
    assert_sentences(
        river(&[9000.0, 8950.0, 15500.0, 14000.0]).by_flow(8000.0),
        "The river is expected to rise to a crest of 15,500 cfs tomorrow morning. It will then fall \
         to 14,000 cfs tomorrow evening but remain above flood flow.",
    );
}

#[test]
fn a_watch_is_hedged() {
    assert_sentences(
        river(&[11.0, 13.0, 11.0]).event("A", EventFacts::default()),
        "The river may rise above flood stage this afternoon to a crest of 13.0 feet this evening. \
         It could then fall below flood stage just after midnight tonight.",
    );
    assert_sentences(
        river(&[9.0, 11.0, 9.0]).event("A", EventFacts::default()),
        "The river may rise to a crest of 11.0 feet this evening. It could then fall to 9.0 feet \
         tomorrow morning. A greater rise could bring it to flood stage.",
    );
}

#[test]
fn hvtec_times_take_precedence_over_the_series() {
    let (rise, crest, fall) = (hour(3.0), hour(36.0), hour(72.0));
    for hydrograph_overridden in [true, false] {
        let crest_value = Some(18.0);
        let event = EventFacts {
            rise,
            crest,
            fall,
            crest_value,
            hydrograph_overridden,
            ..Default::default()
        };
        assert_sentences(
            river(&[11.0, 13.0, 11.0]).event("W", event),
            "The river is expected to rise above flood stage late this morning to a crest of \
             18.0 feet tomorrow evening. It will then fall below flood stage Thursday morning.",
        );
    }
}

#[test]
fn a_cancellation_does_not_repeat_the_fall_of_a_replaced_forecast() {
    let event = EventFacts { action: "CAN".into(), fall: hour(6.0), ..Default::default() };
    assert_sentences(
        river(&[11.0, 10.0, 9.0]).event("W", event),
        "The river is expected to fall to 9.0 feet tomorrow morning.",
    );
}

#[test]
fn changed_times_in_the_past_use_the_past_tense() {
    let crested = EventFacts {
        crest: hour(-12.0),
        crest_value: Some(14.0),
        hydrograph_overridden: true,
        ..Default::default()
    };
    for (fall, then) in [
        (hour(12.0), "It is expected to fall below flood stage this evening."),
        (hour(-3.0), "It fell below flood stage early this morning."),
        (None, "It is not yet known when the water will fall below flood stage."),
    ] {
        assert_sentences(
            river(&[13.0]).event("W", EventFacts { fall, ..crested.clone() }),
            &format!("The river crested at 14.0 feet yesterday evening. {then}"),
        );
    }
}

#[test]
fn a_changed_crest_with_no_time() {
    for (crest, expected) in [
        (13.0, "The river may crest at 13.0 feet."),
        (9.0, "The river has been as high as 9.0 feet."),
    ] {
        let event = EventFacts {
            crest_value: Some(crest),
            hydrograph_overridden: true,
            ..Default::default()
        };
        assert_sentences(river(&[9.0, 8.0]).event("A", event), expected);
    }
}
