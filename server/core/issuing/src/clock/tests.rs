use super::*;

const YEAR: i64 = 365 * 24;

/// Hours after noon on 10 March 2031.
fn at(hours: i64) -> Time {
    "2031-03-10T12:00:00Z".parse::<Time>().unwrap() + TimeDelta::hours(hours)
}

fn gauge(before: Option<i64>, after: Option<i64>) -> GaugeTimes {
    GaugeTimes { before: before.map(at), after: after.map(at) }
}

/// The code of the finding at hour 0, or nothing.
fn code(evidence: &ClockEvidence) -> String {
    evidence.finding(at(0)).map(|finding| finding.code).unwrap_or_default()
}

#[test]
fn a_product_that_is_far_ahead_counts_only_until_the_next() {
    for (products, wanted) in [
        (vec![0, -5], ""),
        (vec![YEAR, -5], "clock-behind"),
        (vec![0, YEAR], ""),
        (vec![0, 2], "clock-behind"),
    ] {
        let products = Vec::from_iter(products.into_iter().map(at));
        let evidence = ClockEvidence { products, ..Default::default() };
        assert_eq!(code(&evidence), wanted, "{evidence:?}");
    }
}

#[test]
fn readings_are_held_against_the_clock() {
    for (gauges, believed, wanted) in [
        (vec![], 0, ""),
        (vec![gauge(None, None)], 0, ""),
        (vec![gauge(Some(-1), Some(2))], 0, "clock-behind"),
        (vec![gauge(None, Some(YEAR))], 0, "clock-behind"),
        (vec![gauge(Some(-1), Some(2)), gauge(Some(-1), None)], 0, ""),
        (vec![gauge(Some(-1), Some(YEAR))], 0, ""),
        (vec![gauge(Some(-200), None)], 0, ""),
        (vec![gauge(Some(-200), None)], -200, "clock-ahead"),
        (vec![gauge(Some(-YEAR), None)], 0, "clock-ahead"),
        (vec![gauge(Some(-1), None)], -200, ""),
        (vec![gauge(Some(-1), None)], -YEAR, "clock-jumped"),
    ] {
        let evidence = ClockEvidence { gauges, believed: Some(at(believed)), ..Default::default() };
        assert_eq!(code(&evidence), wanted, "{evidence:?}");
    }
}

#[test]
fn the_databases_clock_is_held_against_it() {
    for (minutes, wanted) in [(-6, "clock-ahead"), (-5, ""), (5, ""), (6, "clock-behind")] {
        let database = Some(at(0) + TimeDelta::minutes(minutes));
        assert_eq!(code(&ClockEvidence { database, ..Default::default() }), wanted);
    }
}

#[test]
fn a_jump_is_believed_once_data_have_kept_pace_for_three_days() {
    let before = ClockRecord { believed: at(0), jumped_to: None };
    assert_eq!(next_record(before, at(24), None).believed, at(24));
    let jumped = next_record(before, at(YEAR), None);
    assert_eq!(jumped, ClockRecord { believed: at(0), jumped_to: Some(at(YEAR)) });
    assert!(!awaits_proof(jumped, at(YEAR + 71)) && awaits_proof(jumped, at(YEAR + 72)));

    let after =
        |now, earlier, newest| next_record(jumped, at(now), Some((at(earlier), at(newest))));
    assert_eq!(after(YEAR + 72, 0, 72), jumped, "the feeds are a year behind");
    assert_eq!(after(YEAR + 72, 0, YEAR + 72), jumped, "one reading was phoned in");
    assert_eq!(after(YEAR + 72, YEAR, YEAR), jumped, "the readings stopped");
    assert_eq!(after(2 * YEAR, YEAR, 2 * YEAR), jumped, "it has jumped again");
    assert_eq!(after(YEAR + 72, YEAR, YEAR + 71).jumped_to, None);
    assert_eq!(next_record(jumped, at(5), None), ClockRecord { believed: at(5), jumped_to: None });
}
