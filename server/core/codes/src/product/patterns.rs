//! Patterns that tell a coded line from wording, whether or not the code is well formed.
//!
//! The reader and the guard share these patterns, so wording that passes the guard is never read as
//! a code.

use regex::Regex;

use crate::macros::pattern;

pub(super) const POLYGON: &str = "LAT...LON";

/// Matches a WMO heading, and captures its designator, station, time and any suffix.
pub(super) fn heading() -> &'static Regex {
    pattern!(r"(?i-u)^\s*([A-Z]{4}\d\d) +([A-Z]{4}) +(\d{6}) *([A-Z]{3})?\s*$")
}

/// Matches a date line, and captures its clock, AM or PM, zone, weekday, month, day and year.
///
/// A second zone may follow between slashes. A 24-hour time in UTC has no second or third capture.
pub(super) fn date_line() -> &'static Regex {
    pattern!(concat!(
        r"(?i-u)^\s*([\d:]+) +(?:([AP]M) +([A-Z]{2,5}|[+-]\d{2,4})|UTC) +",
        r"([A-Z]{3}) +([A-Z]{3}) +(\d+) +(\d{4})\s*(?:/[ -~]*/)?\s*$"
    ))
}

/// Matches the start of a P-VTEC string anywhere in a line.
pub(super) fn p_vtec() -> &'static Regex {
    pattern!(concat!(
        r"(?i-u)/[A-Z]\.(?:(?:NEW|CON|EXT|EXA|EXB|UPG|CAN|EXP|COR|ROU)\.[A-Z]{4}\.",
        r"|[A-Z]+\.[A-Z]+\.[A-Z]+\.[A-Z]\.\d+\.)"
    ))
}

/// Matches the start of an H-VTEC string anywhere in a line.
pub(super) fn h_vtec() -> &'static Regex {
    pattern!(r"(?i-u)/[A-Z\d]{5}\.[A-Z\d]\.[A-Z]{2}\.[\dTZ]+\.")
}

pub(super) fn has_vtec(line: &str) -> bool {
    line.contains('/') && (p_vtec().is_match(line) || h_vtec().is_match(line))
}

/// Whether a line opens as VTEC does, and so is a code and not wording that quotes one.
pub(super) fn is_vtec_line(line: &str) -> bool {
    line.starts_with('/') && has_vtec(line)
}

/// Matches the start of a placeholder, which a draft shows for a code that depends on the clock.
pub(super) fn placeholder() -> &'static Regex {
    pattern!(r"(?i-u)<(?:HDR_TIME|MND:|UGC|BEGIN_NOW|END_NOW)")
}

/// Matches a template's variable, and captures what is between its brackets.
pub(super) fn variable() -> &'static Regex {
    pattern!(r"(?i-u)<([A-Z][A-Z\d_]*(?:,[\w,+.|-]+)?)>")
}

/// Matches `ZCZC` or `NNNN`, which open and close a message on a teleprinter circuit.
pub(super) fn message_boundary() -> &'static Regex {
    pattern!(r"(?i-u)^\s*(?:ZCZC|NNNN)|\b(?:ZCZC|NNNN)\b")
}

/// Whether a line is a UGC string, or one line of a wrapped one.
pub(super) fn is_ugc_piece(line: &str) -> bool {
    let Some(items) = line.trim().strip_suffix(['-', '>']) else { return false };
    let mut has_code = false;
    for item in items.split(['-', '>']).map(str::trim) {
        let digits = item.trim_start_matches(|c: char| c.is_ascii_alphabetic() || c == ',');
        if item.len() - digits.len() > 3 || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return false;
        }
        has_code |= matches!(digits.len(), 3 | 6);
    }
    has_code
}

/// Whether a line opens as a UGC string does, with a state and `C` or `Z`.
pub(super) fn has_ugc_prefix(line: &str) -> bool {
    matches!(
        line.trim_start().as_bytes(),
        [b'A'..=b'Z', b'A'..=b'Z', b'C' | b'Z', b'0'..=b'9' | b'-', ..]
    )
}

/// Whether a line ends as a UGC string does, with `DDHHMM-`.
pub(super) fn has_purge_time(line: &str) -> bool {
    let last = line.strip_suffix('-').and_then(|rest| rest.rsplit(['-', '>', ' ']).next());
    last.is_some_and(|last| last.len() == 6 && last.bytes().all(|byte| byte.is_ascii_digit()))
}

pub(super) fn is_office_line(line: &str) -> bool {
    let name = "NATIONAL WEATHER SERVICE";
    line.trim_start().get(..name.len()).is_some_and(|start| start.eq_ignore_ascii_case(name))
}

pub(super) fn is_broadcast_line(line: &str) -> bool {
    let line = line.trim_start().to_ascii_uppercase();
    line.starts_with("BULLETIN") || line.starts_with("URGENT")
}

pub(super) fn has_lower_case(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_lowercase())
}

/// Joins lines into one, with single blanks between words.
pub(super) fn join_lines<'a>(lines: impl IntoIterator<Item = &'a str>) -> String {
    lines.into_iter().flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}
