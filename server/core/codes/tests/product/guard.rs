use freshet_codes::product::{escape_codes, find_code};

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
        "",
    ] {
        assert_eq!((find_code(line), escape_codes(line).as_str()), (None, line));
    }
}
