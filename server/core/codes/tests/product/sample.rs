//! Invented products that break no rule, and ways to damage them.

use freshet_codes::{
    Level,
    product::check,
    text::{TEST_CLOSING, TEST_OPENING},
};

pub(crate) const DATE_LINE: &str = "1012 AM CDT Mon Mar 17 2031";
pub(crate) const UGC: &str = "ZZC011-027-180315-";
pub(crate) const P_VTEC: &str = "/O.NEW.KXYZ.FL.W.0007.310318T0200Z-310321T0000Z/";
pub(crate) const H_VTEC: &str = "/MLBZ9.2.ER.310318T0200Z.310319T1200Z.310320T1800Z.NO/";
pub(crate) const HEADLINE: &str = "FLOOD WARNING IN EFFECT FROM THIS EVENING TO THURSDAY EVENING";
pub(crate) const WHEN: &str = "From this evening to Thursday evening";
pub(crate) const POLYGON: &str =
    "LAT...LON 4110 9320 4112 9305 4098 9298 4090 9301\n      4095 9318";
/// A sentence on line 27 that nothing depends on.
pub(crate) const PROSE: &str = "The mill yard floods.";

/// A NEW for MLBZ9. Its UGC is on line 14, and its `$$` on line 34.
pub(crate) fn warning() -> String {
    format!(
        "WGUS43 KXYZ 171512\nFLWXYZ\n\nBULLETIN - IMMEDIATE BROADCAST REQUESTED\nFlood Warning\n\
        National Weather Service Exampleton ZZ\n{DATE_LINE}\n\n\
        PRECAUTIONARY/PREPAREDNESS ACTIONS...\n\nKeep off the towpath.\n\n&&\n{}",
        segment()
    )
}

pub(crate) fn segment() -> String {
    format!(
        "{UGC}\n{P_VTEC}\n{H_VTEC}\n{DATE_LINE}\n\n...{HEADLINE}...\n\n\
        * WHAT...Moderate flooding is forecast.\n\n* WHERE...Alder River at Millbrook.\n\n\
        * WHEN...{WHEN}.\n\n* IMPACTS...{PROSE}\n\n&&\n\n{POLYGON}\n\n$$\n"
    )
}

/// The sample segment as a NEW for another point.
pub(crate) fn second_segment() -> String {
    edit(&segment(), &[("MLBZ9", "FRDZ9"), (".0007.", ".0008.")])
}

/// The warning's follow-up, with this action, these P-VTEC times and this headline.
pub(crate) fn follow_up(action: &str, times: &str, headline: &str) -> String {
    edit(
        &as_statement(&warning()),
        &[
            (P_VTEC, &format!("/O.{action}.KXYZ.FL.W.0007.{times}/")),
            (HEADLINE, headline),
            (WHEN, "See above"),
        ],
    )
}

pub(crate) fn as_statement(warning: &str) -> String {
    let bulletin = "BULLETIN - IMMEDIATE BROADCAST REQUESTED\nFlood Warning";
    edit(warning, &[("WGUS43", "WGUS83"), ("FLW", "FLS"), (bulletin, "\nFlood Statement")])
}

pub(crate) fn routine_segment() -> String {
    format!(
        "{UGC}\n/O.ROU.KXYZ.HY.S.0000.000000T0000Z-000000T0000Z/\n\
        /FRDZ9.N.UU.000000T0000Z.000000T0000Z.000000T0000Z.OO/\n{DATE_LINE}\n\n\
        No flood warning is in effect at Fordham.\n\n$$\n"
    )
}

pub(crate) fn rvs() -> String {
    format!(
        "FGUS83 KXYZ 171512\nRVSXYZ\n{UGC}\n\nHydrologic Statement\n\
        National Weather Service Exampleton ZZ\n{DATE_LINE}\n\n{PROSE}\n\n$$\n"
    )
}

pub(crate) fn test_warning() -> String {
    let text = edit(
        &warning(),
        &[
            ("/O.", "/T."),
            ("\nFlood Warning\n", "\nTEST...Flood Warning...TEST\n"),
            ("2031\n\n", &format!("2031\n\n{TEST_OPENING}\n\n")),
            ("$$", &format!("{TEST_CLOSING}\n\n$$")),
        ],
    );
    format!("{text}\n{TEST_CLOSING}\n")
}

/// Replaces every occurrence of each piece of text, and fails if a piece does not occur.
#[track_caller]
pub(crate) fn edit(text: &str, edits: &[(&str, &str)]) -> String {
    let mut text = text.to_owned();
    for (old, new) in edits {
        assert!(text.contains(old), "{old:?} is not in\n{text}");
        text = text.replace(old, new);
    }
    text
}

pub(crate) fn warning_with(old: &str, new: &str) -> String {
    edit(&warning(), &[(old, new)])
}

/// Asserts all of a product's findings, each as `error R10 27`.
#[track_caller]
pub(crate) fn assert_findings(text: &str, expected: &[&str]) {
    let findings = check(text);
    let found: Vec<String> = (findings.iter())
        .map(|found| format!("{} {} {}", found.level, found.code, found.line.unwrap_or(0)))
        .collect();
    assert_eq!(found, expected, "{findings:#?}\n{text}");
}

/// The codes of the findings that would stop a product.
pub(crate) fn blocking(text: &str) -> Vec<String> {
    let findings = check(text).into_iter().filter(|finding| finding.level > Level::Warning);
    findings.map(|finding| finding.code).collect()
}
