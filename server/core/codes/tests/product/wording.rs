//! Wording that agrees with the codes, and wording that does not.

use freshet_codes::product::check;

use crate::sample::*;

/// A CON issued at 10:12 AM on Monday that ends at `end`, with these words for it.
fn until(end: &str, headline: &str, when: &str) -> String {
    let headline = format!("FLOOD WARNING REMAINS IN EFFECT UNTIL\n{}", headline.to_uppercase());
    let text = follow_up("CON", &format!("000000T0000Z-{end}"), &headline);
    edit(&text, &[("See above", &format!("Until {when}")), ("180315", "171612")])
}

#[test]
fn r51_the_headline_suits_action_and_significance() {
    let times = "000000T0000Z-310321T0000Z";
    assert_findings(&warning_with("FLOOD WARNING", "FLOOD WATCH"), &["error R51 19"]);
    assert_findings(&follow_up("CON", times, "FLOOD WARNING IS CANCELLED"), &["error R51 19"]);
    assert_findings(&follow_up("CAN", times, "FLOOD WARNING REMAINS IN EFFECT"), &["error R51 19"]);
    assert_findings(&follow_up("CAN", times, "FLOOD WARNING IS NO LONGER IN EFFECT"), &[]);
    assert_findings(
        &follow_up("EXT", times, "FLOOD WARNING REMAINS IN EFFECT"),
        &["warning R51 19"],
    );
    assert_findings(
        &follow_up("CON", times, "FLOOD WARNING UNTIL THURSDAY OR UNTIL CANCELLED"),
        &[],
    );
}

#[test]
fn r51_until_further_notice_goes_with_no_end() {
    let open = "further notice";
    assert_findings(&until("000000T0000Z", open, open), &[]);
    assert_findings(&until("310321T0000Z", open, open), &["error R51 19", "error R53 26"]);
    assert_findings(&until("000000T0000Z", "Friday", "Friday"), &["error R51 19", "error R53 26"]);
    let silent = follow_up("CON", "000000T0000Z-000000T0000Z", "FLOOD WARNING REMAINS IN EFFECT");
    assert_findings(&silent, &["warning R51 19"]);
}

#[test]
fn r52_the_bullets() {
    assert_findings(&edit(&warning(), &[("WHAT", "IMPACTS")]), &["warning R52 23"]);
    assert_findings(&warning_with("WHERE...", ""), &["warning R52 17"]);
    let cancelled = follow_up("CAN", "000000T0000Z-310321T0000Z", "FLOOD WARNING IS CANCELLED");
    assert_findings(
        &edit(&cancelled, &[(PROSE, "\n  - Flood History...19.0 feet.")]),
        &["warning R52 27"],
    );
}

#[test]
fn r53_the_category_may_be_lower_than_the_severity_but_not_higher() {
    let what = |words| warning_with("Moderate flooding is forecast.", words);
    assert_findings(&what("Minor flooding is occurring."), &[]);
    assert_findings(&what("Moderate flooding, and no major flooding is expected."), &[]);
    assert_findings(&warning_with(PROSE, "At 21 feet, major flooding is occurring."), &[]);
    assert_findings(&what("Major flooding is forecast."), &["error R53 21"]);
    assert_findings(
        &what("Minor flooding is occurring and major\n  flooding is forecast."),
        &["error R53 21"],
    );
    assert_findings(&what("Minor flooding is forecast."), &["warning R53 21"]);
    assert_findings(&what("Record flooding is forecast."), &["warning R53 21"]);
    assert_findings(&warning_with("Z9.2", "Z9.U"), &[]);
}

#[test]
fn r53_each_true_phrase_passes() {
    for (end, phrase) in [
        ("310317T1630Z", "late this morning"),
        ("310317T2000Z", "this afternoon"),
        ("310317T2000Z", "today"),
        ("310318T0200Z", "this evening"),
        ("310318T0400Z", "tonight"),
        ("310318T0500Z", "midnight tonight"),
        ("310318T0530Z", "just after midnight tonight"),
        ("310318T1059Z", "late tonight"),
        ("310318T1000Z", "early tomorrow morning"),
        ("310318T1900Z", "tomorrow early afternoon"),
        ("310319T0400Z", "late Tuesday night"),
        ("310319T1010Z", "late Tuesday night"),
        ("310319T1010Z", "early Wednesday morning"),
        ("310319T1010Z", "510 AM CDT Wednesday"),
        ("310328T1700Z", "Friday, March 28"),
        ("310328T1700Z", "Friday March 28 at 12:00 PM"),
        ("310328T1700Z", "Sunday Creek falls"),
    ] {
        assert_findings(&until(end, phrase, phrase), &[]);
    }
}

#[test]
fn r53_a_wrong_day_is_an_error() {
    for (end, phrase) in [
        ("310318T1900Z", "this afternoon"),
        ("310319T0200Z", "this evening"),
        ("310319T0400Z", "tonight"),
        ("310317T2000Z", "tomorrow"),
        ("310318T1000Z", "late Tuesday night"),
        ("310319T1130Z", "late Tuesday night"),
        // Still Thursday in the date line's zone.
        ("310321T0000Z", "Friday"),
        ("310328T1700Z", "Friday March 21"),
    ] {
        assert_findings(&until(end, phrase, phrase), &["error R53 19", "error R53 26"]);
    }
    let begin = warning_with("From this evening", "From tomorrow evening");
    assert_findings(&begin, &["error R53 25"]);
    assert_eq!(
        check(&begin)[0].message,
        "this says \"tomorrow evening\" and the VTEC begin is 9:00 PM on Monday 17 March; correct one"
    );
    let older = warning_with(&format!("WHEN...{WHEN}"), "Until Friday...or until it is cancelled");
    assert_eq!(blocking(&older), ["R53"]);
}

#[test]
fn r53_a_wrong_part_of_the_day_is_a_warning() {
    assert_findings(
        &warning_with("to Thursday evening", "to Thursday morning"),
        &["warning R53 25"],
    );
}

#[test]
fn r53_one_end_gets_one_day() {
    let end = "310319T1010Z";
    assert_findings(
        &until(end, "late Tuesday night", "early Wednesday morning"),
        &["error R53 26"],
    );
    assert_findings(&until("310318T1900Z", "Tuesday afternoon", "tomorrow afternoon"), &[]);
}

#[test]
fn r53_the_clocks_may_change_before_the_end() {
    // 05:30Z on Monday 10 March is 12:30 AM CDT, and would be Sunday by the date line's CST.
    let edits =
        [(DATE_LINE, "912 AM CST Fri Mar 7 2031"), ("171512", "071512"), ("171612", "071612")];
    assert_findings(&edit(&until("310310T0530Z", "Monday morning", "Monday morning"), &edits), &[]);
}

#[test]
fn r53_tonight_in_the_small_hours() {
    let edits = [("1012 AM", "112 AM"), ("171512", "170612"), ("171612", "170712")];
    assert_findings(&edit(&until("310317T1000Z", "late tonight", "late tonight"), &edits), &[]);
}

#[test]
fn r53_units() {
    for bad in ["Flood stage is 13,000 cfs.", "At 9 AM the flow was\n  12.4 feet."] {
        assert_findings(&warning_with(PROSE, bad), &["warning R53 27"]);
        let details = edit(&warning(), &[(PROSE, bad), ("IMPACTS", "ADDITIONAL DETAILS")]);
        assert_findings(&details, &["error R53 27"]);
    }
    assert_findings(&warning_with(PROSE, "In 1993 the flow was 9 feet per second."), &[]);
    assert_findings(
        &warning_with(PROSE, "At 5000 feet, the flow was 4829 cfs."),
        &["warning R53 27"],
    );
}

#[test]
fn r58_frequency() {
    assert_findings(&warning_with(PROSE, "This is a 100-year flood."), &["warning R58 27"]);
    assert_findings(
        &warning_with(PROSE, "It has a 0.1 percent annual chance."),
        &["warning R58 27"],
    );
    assert_findings(&warning_with(PROSE, "It has a 0.2% annual chance."), &[]);
}
