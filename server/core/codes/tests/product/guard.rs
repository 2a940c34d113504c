use freshet_codes::product::{escape_codes, find_code, printed_name, printed_office_name};

use crate::sample::*;

#[test]
fn each_code_is_named_and_escaped() {
    for (line, code, escaped) in [
        (UGC, "a UGC string", "ZZC011-027-180315"),
        ("zzz020>022- ", "a UGC string", "zzz020>022"),
        ("033-035-", "a UGC string", "033-035"),
        ("180315-", "a UGC string", "180315"),
        ("see/o.can.kxyz.fl.w.0007.", "a VTEC line", "see o.can.kxyz.fl.w.0007."),
        (H_VTEC, "a VTEC line", " MLBZ9.2.ER.310318T0200Z.310319T1200Z.310320T1800Z.NO/"),
        ("  942 pm cst sat feb 10 2024", "a date line", "  942pm cst sat feb 10 2024"),
        ("0342 UTC Sun Feb 11 2024", "a date line", "0342UTC Sun Feb 11 2024"),
        ("It cost $$$ to mend.", "$$", "It cost $ to mend."),
        ("WGUS43 KXYZ 171512 CCA", "a WMO heading", "WGUS43-KXYZ 171512 CCA"),
        ("<2 ft at <HDR_TIME>", "a placeholder", "<2 ft at (HDR_TIME)"),
        ("<mnd:DEFAULT> <UGC+30>-", "a placeholder", "(mnd:DEFAULT) (UGC+30)-"),
        ("NNNN", "the start or end of a message", ""),
        ("ZCZC DSMFLWDMX", "the start or end of a message", "ZCZ DSMFLWDMX"),
        ("  nnnnnn, see zczc", "the start or end of a message", "  nnn, see zcz"),
        ("SALT FLAT...LONG PINE", "a polygon", "SALT FLAT, LONG PINE"),
        ("<BEGIN_NOW_>-<END_NOW___>", "a placeholder", "(BEGIN_NOW_)-(END_NOW___)"),
    ] {
        assert_eq!((find_code(line), escape_codes(line).as_str()), (Some(code), escaped));
    }
}

#[test]
fn ordinary_wording_is_left_alone() {
    for line in [
        "Call 555-010-0199 or 1-800-555-0199.",
        "555-010-0199",
        "https://water.example.gov/gauges/mlbz9.v2.html?a=1.2.3",
        "/var/data/a.b.c.d/",
        "Millbrook   15.0  12.4 Mon 9 AM   14.1  17.0  -0.3",
        "  1200 FLOW CFS MAX 12 3400",
        "Peak flow 120000",
        "100-200",
        "2019-",
        "--------------------",
        "Birch ZZ-Cole ZZ-",
        "Water covers Highway 101 -",
        "At 942 PM CST Sat Feb 10 2024 the levee failed.",
        "It cost $5 or $6, and <2 feet is usual.",
        "LAT...LON 4110 9320",
        "&&",
        "Runnnning water, and NNN.",
        "",
    ] {
        assert_eq!((find_code(line), escape_codes(line).as_str()), (None, line));
    }
}

#[test]
fn a_message_boundary_is_reported_unless_it_closes_the_product() {
    assert_eq!(blocking(&warning_with("* WHERE", "NNNN\n\n* WHERE")), ["R12"]);
    assert_findings(&(warning() + "NNNN\n"), &[]);
}

#[test]
fn a_name_is_printed_so_that_no_check_stops_it() {
    for (name, printed) in [
        ("St. Mary’s\n Lock & Dam 2½", "St. Mary's Lock & Dam 2 1/2"),
        (".5 mile north, call 555-9999", ".5 mile north, call 555-9999"),
        ("Water is at . Go to <Road>.", "Water is at. Go to (Road)."),
        ("Down to -9999 feet", "Down to -9,999 feet"),
        ("$$ && || |* !** NNNN LAT...LON 4110", "$ & | | * !* * NN-NN LAT/LON 4110"),
        ("THIS MESSAGE IS FOR TEST PURPOSES ONLY", "THIS MESSAGE IS FOR TEST-PURPOSES ONLY"),
        ("\u{301}", "?"),
        (". .", "?"),
    ] {
        assert_eq!(printed_name(name), printed);
        assert_findings(
            &warning_with("Millbrook.", &format!("\n  {printed}.")).replace(" \n", "\n"),
            &[],
        );
    }
}

#[test]
fn an_office_name_is_cut_at_a_word_to_fit_its_line() {
    let opening = "Issued by National Weather Service";
    let name = "Upper Exampleton IA/Lower Otherby";
    assert_eq!(printed_office_name(name, opening), name);
    assert_eq!(printed_office_name(&format!("{name} MN"), opening), name);
    assert_eq!(printed_office_name(&"W".repeat(99), opening).len(), 34);
}
