//! Correct products that look wrong, and must pass. A false error delays a flood warning.

use freshet_codes::text::{TEST_CLOSING, TEST_OPENING};

use crate::sample::*;

#[test]
fn the_samples_are_clean() {
    for text in [warning(), warning() + &second_segment() + &routine_segment(), rvs()] {
        assert_findings(&text, &[]);
    }
}

#[test]
fn a_cancellation_may_end_now_or_earlier_with_no_severity() {
    for end in ["310317T1512Z", "310317T1400Z", "000000T0000Z"] {
        let text = follow_up("CAN", &format!("000000T0000Z-{end}"), "FLOOD WARNING IS CANCELLED");
        assert_findings(&edit(&text, &[("180315", "171542"), ("Z9.2", "Z9.N")]), &[]);
    }
}

#[test]
fn a_follow_up_may_have_unknown_severity_and_rise() {
    let text = follow_up("EXT", "000000T0000Z-310321T0000Z", "FLOOD WARNING NOW IN EFFECT");
    assert_findings(&edit(&text, &[("2.ER.310318T0200Z", "U.ER.000000T0000Z")]), &[]);
}

#[test]
fn last_year_s_number_may_be_live_beside_this_year_s() {
    let text = follow_up("CON", "000000T0000Z-310321T0000Z", "FLOOD WARNING REMAINS IN EFFECT");
    let segment = &text[text.find(UGC).unwrap()..];
    assert_findings(&(text.clone() + &edit(segment, &[("MLBZ9", "FRDZ9")])), &[]);
}

#[test]
fn segments_by_group_have_no_vtec() {
    let group = format!("{UGC}\n{DATE_LINE}\n\n{PROSE}\n\n$$\n");
    assert_findings(&warning_with(&segment(), &group.repeat(2)), &[]);
}

#[test]
fn an_old_header_may_have_extra_lines_and_no_segments() {
    let edits =
        [("Warning\n", "Warning\nISSUANCE NUMBER 3\n"), ("ZZ\n", "ZZ\nISSUANCE NUMBER 3\n")];
    assert_findings(&edit(&warning(), &edits), &["warning R6 6"]);
    let edits = [("FLWXYZ\n", &*format!("FLWXYZ\n\n{UGC}\n"))];
    assert_findings(
        &edit(&warning_with(&segment(), ""), &edits),
        &["warning R50 4", "warning R16 15"],
    );
}

#[test]
fn a_test_statement_has_no_vtec_to_say_so() {
    let body = format!("{TEST_OPENING}\n\n{PROSE}\n\n{TEST_CLOSING}");
    let title = ("Hydrologic Statement", "TEST...Hydrologic Statement...TEST");
    assert_findings(&edit(&rvs(), &[title, (PROSE, &body)]), &[]);
}

#[test]
fn a_correction_repeats_unchanged_segments_as_they_were() {
    // Sent the next morning: the NEW's begin and purge, and "this evening", have all passed.
    let later = "800 AM CDT Tue Mar 18 2031";
    let corrected = edit(
        &warning(),
        &[
            ("171512", "181300 CCA"),
            ("Flood Warning", "Flood Warning...CORRECTED"),
            (DATE_LINE, later),
            ("NEW", "COR"),
        ],
    );
    assert_findings(&(corrected + &second_segment() + &routine_segment()), &["warning R22 14"]);
}

#[test]
fn a_corrected_cancellation_or_routine_point_keeps_its_codes() {
    let text = follow_up("COR", "000000T0000Z-310317T1400Z", "FLOOD WARNING IS CANCELLED");
    let marks =
        [("171512", "171512 CCB"), ("Statement", "Statement...CORRECTED"), ("Z9.2", "Z9.N")];
    assert_findings(&(edit(&text, &marks) + &edit(&routine_segment(), &[("ROU", "COR")])), &[]);
}

#[test]
fn a_corrected_test_may_mark_its_title_either_way() {
    for title in ["Warning...CORRECTED...TEST", "Warning...TEST...CORRECTED"] {
        let edits = [("171512", "171512 CCA"), ("NEW", "COR"), ("Warning...TEST", title)];
        assert_findings(&edit(&test_warning(), &edits), &[]);
    }
}

#[test]
fn an_areal_warning_has_its_codes_above_the_mnd_block() {
    let text = format!(
        "WGUS43 KXYZ 171512\nFLWXYZ\n{UGC}\n/O.NEW.KXYZ.FA.W.0002.310317T1512Z-310318T0315Z/\n\
        /00000.0.ER.000000T0000Z.000000T0000Z.000000T0000Z.OO/\n\n\
        BULLETIN - EAS ACTIVATION REQUESTED\nFlood Warning\n\
        National Weather Service Exampleton ZZ\n{DATE_LINE}\n\n...FLOOD WARNING...\n\n$$\n"
    );
    assert_findings(&text, &[]);
}
