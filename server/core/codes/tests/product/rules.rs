//! One test for each rule about the frame and the codes.

use freshet_codes::{product::check, text::TEST_CLOSING};

use crate::sample::*;

const ZEROS: &str = "000000T0000Z";

#[test]
fn r1_the_heading() {
    for bad in
        ["WGUS43 KXYZ 1715", "WGUS43 KXYZ 172512", "wgus43 KXYZ 171512", "WGUS43  KXYZ 171512"]
    {
        assert_findings(&warning_with("WGUS43 KXYZ 171512", bad), &["conflict R1 1"]);
    }
    assert_findings(&warning_with("WGUS43 KXYZ 171512\n", ""), &["conflict R1 1"]);
    assert_findings(&format!("Forwarded:\n{}", warning()), &["conflict R1 1"]);
    assert_findings(&(warning() + &rvs()), &["conflict R1 35"]);
    assert_findings("", &["conflict R1 1", "conflict R3 1", "conflict R6 1", "conflict R7 1"]);
}

#[test]
fn r2_the_designator() {
    assert_findings(&warning_with("WGUS43", "WGUS83"), &["warning R2 1"]);
    assert_findings(&warning_with("WGUS43", "WGAK87"), &[]);
    assert_findings(&warning().replace("KXYZ", "KAFC"), &["warning R2 1"]);
    assert_findings(&warning().replace("KXYZ", "PAFC").replace("WGUS43", "WGAK48"), &[]);
}

#[test]
fn r3_the_awips_id() {
    assert_findings(&warning_with("FLWXYZ", "FLW"), &["conflict R3 2"]);
    assert_findings(&warning_with("FLWXYZ\n", ""), &["conflict R3 2"]);
    assert_findings(&warning_with("FLWXYZ\n\n", "FLWXYZ\n"), &["warning R3 3"]);
}

#[test]
fn r4_the_marks_of_a_correction() {
    assert_findings(&warning_with("171512", "171512 CAB"), &["conflict R4 1"]);
    assert_findings(&warning_with("171512", "171512 RRA"), &[]);
    assert_findings(
        &edit(&warning(), &[("171512", "171512 CCA"), ("NEW", "COR")]),
        &["error R4 5"],
    );
    assert_findings(&warning_with("Flood Warning", "Flood Warning...CORRECTED"), &["error R4 5"]);
}

#[test]
fn r5_the_broadcast_line() {
    let line = "BULLETIN - IMMEDIATE BROADCAST REQUESTED";
    assert_findings(&warning_with(line, "BULLETIN - EAS ACTIVATION REQUESTED"), &[]);
    assert_findings(&warning_with(line, ""), &["warning R5 5"]);
    assert_findings(&warning_with("BULLETIN", "URGENT"), &["warning R5 4"]);
    assert_findings(&edit(&rvs(), &[("\nHydro", &format!("\n{line}\nHydro"))]), &["warning R5 5"]);
}

#[test]
fn r6_the_mnd_block() {
    let office = "National Weather Service Exampleton ZZ\n";
    assert_findings(&warning_with(office, ""), &["conflict R6 6"]);
    assert_findings(&warning_with(office, "Exampleton office\n"), &["error R6 6"]);
    assert_findings(&warning_with(office, &format!("{office}\n")), &["conflict R6 7"]);
    assert_findings(&warning_with("\nFlood Warning", ""), &["conflict R6 6"]);
    assert_findings(&warning_with("Flood Warning", "Flood Watch"), &["warning R6 5"]);
}

#[test]
fn r6_a_deleted_header_is_not_made_up_from_the_segment() {
    assert_findings(
        &format!("WGUS43 KXYZ 171512\nFLWXYZ\n\n{}", segment()),
        &["conflict R6 3", "conflict R7 3"],
    );
}

#[test]
fn r7_the_date_lines() {
    for bad in ["10:12 AM CDT Mon", "1012 AM CDT Tue", "1312 AM CDT Mon", "1012AM CDT Mon"] {
        assert_findings(
            &warning_with("1012 AM CDT Mon", bad),
            &["conflict R7 7", "conflict R7 17"],
        );
    }
    assert_findings(&warning_with(&format!("NO/\n{DATE_LINE}"), "NO/"), &["conflict R7 17"]);
    assert_findings(&warning_with("Mar 17", "Mar  17"), &["warning R7 7", "warning R7 17"]);
    assert_findings(
        &warning_with(DATE_LINE, &format!("{DATE_LINE} /912 AM MDT Mon Mar 17 2031/")),
        &[],
    );
}

#[test]
fn r8_one_instant() {
    assert_findings(&warning_with("171512", "171514"), &["warning R8 7"]);
    assert_findings(&warning_with("NO/\n1012", "NO/\n1011"), &["warning R8 17"]);
    assert_findings(&warning_with("NO/\n1012 AM CDT", "NO/\n1112 AM EDT"), &[]);
}

#[test]
fn r9_service_backup() {
    assert_findings(
        &warning_with("ZZ\n", "ZZ\nIssued by National Weather Service Otherby ZZ\n"),
        &[],
    );
    assert_findings(&warning_with("ZZ\n", "ZZ\nIssued by NWS Otherby\n"), &["warning R9 7"]);
    assert_findings(&warning_with(".KXYZ.", ".KABC."), &["error R9 15"]);
}

#[test]
fn r10_the_line_length() {
    let filling = |length: usize| "x".repeat(length - "* IMPACTS...".len());
    assert_findings(&warning_with(PROSE, &filling(69)), &[]);
    assert_findings(&warning_with(PROSE, &filling(70)), &["error R10 27"]);
    assert_findings(&warning_with(PROSE, &(filling(69) + " ")), &["warning R10 27"]);
}

#[test]
fn r11_the_characters() {
    let text = warning_with(PROSE, "The “mill” floods.");
    assert_findings(&text, &["error R11 27"]);
    assert_eq!(check(&text)[0].column, Some(17));
    assert_findings(&warning().to_uppercase(), &["warning R11 5"]);
}

#[test]
fn r12_the_transmission_frame() {
    let wire = format!("\u{1}\n123 \n{}\u{3}", warning()).replace('\n', "\r\r\n");
    assert_findings(&wire, &[]);
    assert_findings(&edit(&wire, &[("FLWXYZ\r\r\n", "FLWXYZ\n")]), &["error R12 4"]);
    assert_findings(&edit(&wire, &[("\u{3}", "")]), &["warning R12 36"]);
}

#[test]
fn r13_headlines() {
    assert_findings(&warning_with("EVENING...", "EVENING"), &["warning R13 19"]);
    assert_findings(&warning_with("...FLOOD WARNING", "...Flood Warning"), &["warning R13 19"]);
    assert_findings(
        &warning_with("PRECAUTIONARY", "...Rivers are up\n\nPRECAUTIONARY"),
        &["warning R13 9"],
    );
}

#[test]
fn r14_bullets() {
    assert_findings(&warning_with(PROSE, "One\n  two\n  - three\n    four"), &[]);
    assert_findings(&warning_with(PROSE, "One\ntwo"), &["warning R14 28"]);
    let crowded = warning_with("\n\n* WHE", "\n* WHE");
    assert_findings(&crowded, &["warning R14 22"]);
    assert!(check(&crowded)[0].message.ends_with("(2 places)"));
}

#[test]
fn r15_precautionary_actions() {
    assert_findings(&warning_with("Keep off the towpath.", ""), &["error R15 9"]);
    assert_findings(&warning_with("towpath.\n\n&&", "towpath.\n"), &["error R15 9"]);
    assert_findings(&warning_with("ACTIONS...\n\n", "ACTIONS..."), &["warning R15 9"]);
}

#[test]
fn r16_the_end_of_a_segment() {
    assert_findings(&warning_with("$$\n", ""), &["conflict R16 14"]);
    assert_findings(&(warning_with("$$\n", "") + &second_segment()), &["conflict R16 14"]);
    assert_findings(&warning_with("$$", "$$ JD"), &["conflict R16 34"]);
    assert_findings(&(warning() + "\nJD\n"), &[]);
    assert_findings(&(warning() + POLYGON), &["error R16 35"]);
    assert_findings(&(warning() + "$$"), &["warning R16 35"]);
}

#[test]
fn r17_test_wording() {
    let test = test_warning();
    assert_findings(&test, &[]);
    assert_findings(&edit(&test, &[("MESSAGE. DO", "MESSAGE.  DO")]), &[]);
    assert_findings(&edit(&test, &[("/T.", "/O.")]), &["error R17 5"]);
    assert_findings(&edit(&test, &[("Warning...TEST", "Warning")]), &["error R17 5"]);
    assert_findings(&edit(&test, &[(&format!("$$\n\n{TEST_CLOSING}"), "$$")]), &["error R17 40"]);
    assert_eq!(blocking(&warning_with("/O.", "/T.")), ["R17"; 5]);
    assert_eq!(blocking(&edit(&rvs(), &[(PROSE, TEST_CLOSING)])), ["R17"; 2]);
}

#[test]
fn r18_placeholders_and_missing_values() {
    for bad in [
        "At <ObsStg> feet.",
        "<MND:DEFAULT>",
        "|* name the road *|",
        "At -9999.0 feet.",
        "It will fall to 9.5 feet by .",
    ] {
        assert_findings(&warning_with(PROSE, bad), &["error R18 27"]);
    }
    assert_findings(&warning_with(PROSE, "A rise of .5 ft, <2 ft; see <http://a.example>."), &[]);
}

#[test]
fn r19_the_ugc_grammar() {
    for bad in [
        "ZZC-011-027-180315-",
        "ZZC011-027-180315- ",
        "ZZC011- 027-180315-",
        "ZZC11-180315-",
        "ZZC011-027-180315",
        "ZZC011-027-",
        "ZZC011-027-183315-",
        "011-180315-",
        "180315-",
        "ZZC027>011-180315-",
        "ZZC011-<UGC+30>-",
    ] {
        let found = check(&warning_with(UGC, bad));
        assert_eq!((found[0].code.as_str(), found[0].line), ("R19", Some(14)), "{bad}");
    }
    assert_findings(&warning_with(UGC, "ZZC011-\n027-YYC003-\n180315-"), &[]);
}

#[test]
fn r20_counties_or_zones() {
    assert_findings(&warning_with("011-027", "011-ZZZ027"), &["error R20 14"]);
    assert_findings(&warning_with("ZZC", "ZZZ"), &["warning R20 14"]);
    assert_findings(&warning_with("011-027", "011>013"), &["warning R20 14"]);
}

#[test]
fn r21_where_ugc_stands() {
    assert_findings(&warning_with("011-027", "011-011"), &["error R21 14"]);
    assert_findings(&warning_with("FLWXYZ\n", &format!("FLWXYZ\n{UGC}\n")), &["conflict R21 3"]);
    assert_findings(&warning_with(PROSE, &format!("\n\n{UGC}")), &["conflict R21 29"]);
    assert_findings(&warning_with(&segment(), ""), &["error R21 2"]);
}

#[test]
fn r22_to_r24_the_purge_time() {
    assert_findings(&warning_with("180315", "171512"), &["error R22 14"]);
    assert_findings(&warning_with("180315", "181512"), &[]);
    assert_findings(&warning_with("180315", "190312"), &["warning R23 14"]);
    let ending = follow_up("CON", "000000T0000Z-310317T1530Z", "FLOOD WARNING REMAINS IN EFFECT");
    assert_findings(&edit(&ending, &[("180315", "171612")]), &[]);
    assert_findings(&edit(&ending, &[("180315", "171613")]), &["warning R24 14"]);
}

#[test]
fn r26_the_p_vtec_line() {
    assert_findings(&warning_with(".0007.", ".7."), &["conflict R26 15"]);
    assert_findings(&warning_with(".0007.", ".0000."), &["conflict R26 15"]);
    assert_findings(&warning_with("-310321T0000Z", "-310231T0000Z"), &["conflict R26 15"]);
    assert_findings(&warning_with("0007.310318T0200Z", "0007.700101T0000Z"), &["conflict R26 15"]);
    assert_findings(&warning_with("310320T1800Z", "700101T0000Z"), &["conflict R26 16"]);
    assert_findings(&warning_with("180315-\n", "180315-\n\n"), &["conflict R26 15"]);
    assert_findings(&warning_with(PROSE, P_VTEC), &["conflict R26 27"]);
    assert!(blocking(&warning_with(&format!("{UGC}\n"), "")).contains(&"R26".into()));
}

#[test]
fn r27_classes() {
    let with = |class| warning() + &edit(&second_segment(), &[("/O.", class)]);
    assert_findings(&with("/X."), &[]);
    assert_findings(&with("/E."), &["conflict R27 36"]);
    assert_findings(&with("/T."), &["conflict R27 36"]);
}

#[test]
fn r28_the_h_vtec_line() {
    assert_findings(&warning_with(&format!("{H_VTEC}\n"), ""), &["conflict R28 15"]);
    assert_findings(&warning_with(&format!("{P_VTEC}\n"), ""), &["conflict R28 15"]);
    assert_findings(&warning_with(".ER.", ".XX."), &["conflict R28 16"]);
    assert_findings(&warning_with("MLBZ9", "00000"), &["conflict R28 16"]);
    let twice = warning_with(H_VTEC, &format!("{H_VTEC}\n{P_VTEC}\n{H_VTEC}"));
    assert_eq!(blocking(&twice)[0], "R28");
}

#[test]
fn r29_the_begin_of_a_new() {
    let beginning = |time| warning_with("0007.310318T0200Z", &format!("0007.{time}"));
    assert_findings(&beginning(ZEROS), &["error R29 15"]);
    assert_findings(&beginning("310317T1511Z"), &["error R29 15"]);
    assert_findings(&beginning("310317T1512Z"), &[]);
}

#[test]
fn r33_expiry() {
    let ending = |end| follow_up("EXP", &format!("{ZEROS}-{end}"), "FLOOD WARNING HAS EXPIRED");
    assert_findings(&ending("310317T1442Z"), &[]);
    assert_findings(&ending("310317T1542Z"), &[]);
    for end in ["310317T1441Z", "310317T1543Z", ZEROS] {
        assert_findings(&ending(end), &["error R33 15"]);
    }
}

#[test]
fn r34_cor_and_ccx_go_together() {
    assert_findings(&warning_with("NEW", "COR"), &["error R34 15"]);
    let marks = [("171512", "171512 CCA"), ("Flood Warning", "Flood Warning...CORRECTED")];
    assert_findings(&edit(&warning(), &marks), &["warning R34 15"]);
}

#[test]
fn r35_routine_points() {
    let with = |old, new| warning() + &edit(&routine_segment(), &[(old, new)]);
    assert_findings(&with("S.0000", "S.0003"), &["error R35 36"]);
    assert_findings(&with("Z9.N", "Z9.1"), &["error R35 36"]);
    assert_findings(&with("No flood warning is", "This warning stays"), &["warning R35 40"]);
}

#[test]
fn r36_area_actions() {
    assert_findings(&warning_with("NEW", "EXA"), &["error R36 15"]);
}

#[test]
fn r37_an_event_that_is_over() {
    let text = follow_up("CON", "000000T0000Z-310317T1511Z", "FLOOD WARNING REMAINS IN EFFECT");
    assert_findings(&text, &["error R37 15"]);
}

#[test]
fn r38_a_begin_that_has_passed() {
    let text = follow_up("CON", "310317T1400Z-310321T0000Z", "FLOOD WARNING REMAINS IN EFFECT");
    assert_findings(&text, &["warning R38 15"]);
}

#[test]
fn r39_end_after_begin() {
    let text = follow_up("EXT", "310321T0000Z-310321T0000Z", "FLOOD WARNING NOW IN EFFECT");
    assert_findings(&text, &["conflict R39 15"]);
}

#[test]
fn r40_severity_and_record() {
    for (old, new) in [("Z9.2", "Z9.N"), ("Z9.2", "Z9.0"), (".NO/", ".OO/")] {
        assert_findings(&warning_with(old, new), &["error R40 16"]);
    }
    let advisory = edit(&as_statement(&warning()), &[("FL.W", "FL.Y"), ("WARNING", "ADVISORY")]);
    assert_findings(&advisory, &["error R40 16"]);
    let bare = |severity| format!("/MLBZ9.{severity}.ER.{ZEROS}.{ZEROS}.{ZEROS}.OO/");
    assert_findings(&edit(&advisory, &[(H_VTEC, &bare('N'))]), &[]);
    let watch = edit(
        &warning(),
        &[
            ("US43", "US63"),
            ("FLW", "FFA"),
            ("BULLETIN", "URGENT"),
            ("Warning", "Watch"),
            ("WARNING", "WATCH"),
            ("FL.W", "FL.A"),
        ],
    );
    assert_findings(&edit(&watch, &[(H_VTEC, &bare('0'))]), &[]);
    assert_findings(&edit(&watch, &[(H_VTEC, &bare('N'))]), &["error R40 16"]);
}

#[test]
fn r41_rise_crest_fall() {
    assert_findings(&warning_with("310319T1200Z", "310320T1900Z"), &["warning R41 16"]);
    assert_findings(&warning_with("310319T1200Z", ZEROS), &[]);
}

#[test]
fn r42_the_order_of_segments() {
    assert_findings(
        &warning_with(&segment(), &(routine_segment() + &segment())),
        &["warning R42 23"],
    );
}

#[test]
fn r43_one_number_for_two_points() {
    assert_findings(&(warning() + &edit(&segment(), &[("MLBZ9", "FRDZ9")])), &["error R43 36"]);
}

#[test]
fn r44_two_events_for_one_point() {
    let text = warning() + &edit(&segment(), &[(".0007.", ".0008.")]);
    assert_findings(&text, &["error R44 36"]);
    assert_eq!(check(&text)[0].lid.unwrap().as_str(), "MLBZ9");
}

#[test]
fn r48_the_product_id() {
    assert_findings(&as_statement(&warning()), &["error R48 15"]);
    assert_findings(&warning_with(&segment(), &routine_segment()), &["error R48 15"]);
    let cancelled = [("NEW", "CAN"), (HEADLINE, "FLOOD WARNING IS CANCELLED")];
    assert_findings(&edit(&warning(), &cancelled), &["error R48 15"]);
    assert_findings(&(edit(&warning(), &cancelled) + &second_segment()), &["warning R48 15"]);
}

#[test]
fn r49_the_overview() {
    let rise = warning_with("NEW", "CON");
    assert_findings(&rise, &["warning R49 15"]);
    let headed =
        |words| edit(&rise, &[("PRECAUTIONARY", &format!("...{words}...\n\nPRECAUTIONARY"))]);
    assert_findings(&headed("Forecast flooding changed from Minor to Moderate severity"), &[]);
    assert_findings(&headed("The Flood Warning is cancelled"), &["warning R49 9"]);
}

#[test]
fn r50_the_parts_of_a_segment() {
    assert_findings(&warning_with("NO/\n", "NO/\nBirch ZZ-Cole ZZ-\n"), &["error R50 17"]);
    assert_findings(&warning_with(&format!("...{HEADLINE}..."), ""), &["warning R50 17"]);
}

#[test]
fn r54_the_polygon() {
    for bad in [
        "LAT...LON 4110 9320 4112 9305",
        "LAT...LON 4110 9320 4112 9305 4098 9298 4110 9320",
        "LAT...LON 4110 9320 4112 9305 4098",
        "LAT...LON 4110 9320 41129305 4098 9298",
        "LAT...LON 4100 9300 4110 9310 4100 9310 4110 9300",
    ] {
        assert_findings(&warning_with(POLYGON, bad), &["error R54 31"]);
    }
    assert_findings(&warning_with(POLYGON, "LAT...LON MISSING"), &["error R54 31", "error R18 31"]);
    assert_findings(&warning_with("9301\n     ", "9301"), &["warning R54 31"]);
}

#[test]
fn r55_a_missing_or_reversed_polygon() {
    assert_findings(&warning_with(POLYGON, ""), &["warning R55 14"]);
    let reversed = warning_with(POLYGON, "LAT...LON 4098 9298 4112 9305 4110 9320");
    assert_findings(&reversed, &["warning R55 31"]);
    // Longitudes grow eastward around Guam, so the same numbers turn the other way.
    assert_findings(&edit(&reversed, &[("KXYZ", "PGUM"), ("WGUS43", "WGMY40")]), &[]);
}

#[test]
fn r57_the_hydrologic_statement() {
    assert_findings(&edit(&rvs(), &[(UGC, "")]), &["error R57 5"]);
    assert_findings(&edit(&rvs(), &[(PROSE, "* One.")]), &["warning R57 9"]);
    assert_findings(&edit(&rvs(), &[(PROSE, UGC)]), &["conflict R21 9"]);
    assert_findings(
        &edit(&rvs(), &[(UGC, ""), ("$$\n", &segment())]),
        &["error R57 12", "warning R57 18"],
    );
}

#[test]
fn only_a_data_product_may_have_a_short_id_and_no_mnd_block() {
    let report = "SRUS53 KXYZ 171512\nRR2MO\n\n.A MLBI4 20310317 Z DH15/HG 9.2\n";
    assert_findings(report, &[]);
    assert_findings(
        &report.replace("RR2MO", "RR2"),
        &["conflict R3 2", "conflict R6 3", "conflict R7 3"],
    );
    assert_findings(
        &report.replace("SRUS53", "FGUS83").replace("RR2", "RVS"),
        &["error R57 1", "conflict R6 3", "conflict R7 3"],
    );
    assert_findings(&warning_with("FLWXYZ", "FLWXY"), &["conflict R3 2"]);
}
