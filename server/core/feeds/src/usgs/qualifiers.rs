//! USGS's qualifiers, which the OGC API spells out and Water Services abbreviate.

use freshet_river::Reading;

/// The qualifiers by which USGS doubts a value that it still publishes: ice, backwater, faulty or
/// damaged equipment, maintenance, tests, a rating being redrawn, and a true value that is higher.
const DOUBTS: [&str; 20] = [
    "ICE",
    "BKW",
    "BACKWATER",
    "EQP",
    "EQUIP",
    "FLD",
    "FLOOD",
    "MNT",
    "MAINT",
    "TST",
    "TEST",
    "RAT",
    "RATINGDEV",
    "DIS",
    "DISCONTINUED",
    "PMP",
    "PUMP",
    "UNAVAIL",
    ">",
    "GREATERTHAN",
];

/// The SHEF qualifier for a list of USGS's, however the list is punctuated.
pub(crate) fn shef_qualifier(list: &str) -> char {
    let words = || list.split(|c: char| !c.is_ascii_alphabetic() && c != '>');
    let has = |known: &str| words().any(|word| word.eq_ignore_ascii_case(known));
    if DOUBTS.into_iter().any(has) {
        Reading::FLAGGED
    } else if words().any(|word| word == "e") || has("ESTIMATED") {
        'E'
    } else {
        'Z'
    }
}
