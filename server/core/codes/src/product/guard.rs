//! Keeps wording from being taken for a code, by Freshet or by a decoder downstream.
//!
//! Text from a forecaster, a template or a database must never become a code. [`find_code`] detects
//! a line that could, and [`escape_codes`] changes it as little as will prevent that.

use super::patterns;
use crate::macros::pattern;

/// A code that wording can be mistaken for, and the least change that prevents it.
struct Code {
    name: &'static str,
    is_in: fn(&str) -> bool,
    escape: fn(&str) -> String,
}

const CODES: [Code; 8] = [
    Code { name: "$$", is_in: |line| line.contains("$$"), escape: collapse_dollars },
    Code { name: "a VTEC line", is_in: patterns::has_vtec, escape: drop_vtec_slashes },
    Code {
        name: "a placeholder",
        is_in: |line| patterns::placeholder().is_match(line),
        escape: parenthesize_placeholders,
    },
    Code {
        name: "a UGC string",
        is_in: patterns::is_ugc_piece,
        escape: |line| {
            line.trim_end_matches(|c: char| c.is_whitespace() || "->".contains(c)).into()
        },
    },
    Code {
        name: "a date line",
        is_in: |line| patterns::date_line().is_match(line),
        escape: |line| join_first_words(line, ""),
    },
    Code {
        name: "a WMO heading",
        is_in: |line| patterns::heading().is_match(line),
        escape: |line| join_first_words(line, "-"),
    },
    Code {
        name: "the start or end of a message",
        is_in: |line| patterns::message_boundary().is_match(line),
        escape: escape_message_boundary,
    },
    Code {
        name: "a polygon",
        is_in: |line| names_run_into_polygon().is_match(line),
        escape: |line| names_run_into_polygon().replace_all(line, "${1}${3}, ${2}${4}").into(),
    },
];

/// Names the code that one line of wording could be taken for, in either letter case.
///
/// Ask about the line as it will be sent: wrapping it or making it ASCII can change the answer.
/// `&&` is not looked for, nor `LAT...LON` as a word of its own.
pub fn find_code(line: &str) -> Option<&'static str> {
    first_match(line).map(|code| code.name)
}

/// Changes a line just enough that [`find_code`] finds nothing. It never gets longer.
///
/// ```
/// use freshet_codes::product::escape_codes;
///
/// assert_eq!(escape_codes("Repairs cost $$ last time."), "Repairs cost $ last time.");
/// assert_eq!(escape_codes("942 PM CST Sat Feb 10 2024"), "942PM CST Sat Feb 10 2024");
/// ```
pub fn escape_codes(line: &str) -> String {
    let mut line = line.to_owned();
    // The loop ends, because each pass removes a character that its code needs.
    while let Some(code) = first_match(&line) {
        line = (code.escape)(&line);
    }
    line
}

/// Keeps a line from opening or closing a message on the wire, by cutting `ZCZC` or `NNNN` short.
/// A line that is nothing else, as old templates print, is left empty.
fn escape_message_boundary(line: &str) -> String {
    let mut line = line.to_owned();
    while let Some(found) = patterns::message_boundary().find(&line).map(|found| found.range()) {
        let is_alone = line.trim().len() == "NNNN".len();
        line.replace_range(if is_alone { 0..line.len() } else { found.end - 1..found.end }, "");
    }
    line
}

/// Matches the polygon marker in a list of names, such as `Salt Flat...Long Pine`.
fn names_run_into_polygon() -> &'static regex::Regex {
    pattern!(r"(?i-u)([A-Z]LAT)\.\.\.(LON)|(LAT)\.\.\.(LON[A-Z])")
}

fn first_match(line: &str) -> Option<&'static Code> {
    CODES.iter().find(|code| (code.is_in)(line.trim_end()))
}

/// Replaces each run of dollar signs with one.
fn collapse_dollars(line: &str) -> String {
    pattern!(r"\$\$+").replace_all(line, "$$").into()
}

fn drop_vtec_slashes(line: &str) -> String {
    let blank_slash = |found: &regex::Captures| found[0].replacen('/', " ", 1);
    let line = patterns::p_vtec().replace_all(line, blank_slash);
    patterns::h_vtec().replace_all(&line, blank_slash).into()
}

/// Turns the angle brackets of each placeholder into parentheses.
fn parenthesize_placeholders(line: &str) -> String {
    let mut pieces = line.split('<');
    let mut escaped = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces.map(|piece| format!("<{piece}")) {
        if patterns::placeholder().is_match(&piece) {
            escaped += &piece.replacen('<', "(", 1).replacen('>', ")", 1);
        } else {
            escaped += &piece;
        }
    }
    escaped
}

/// Replaces the blanks between a line's first two words with `joint`.
fn join_first_words(line: &str, joint: &str) -> String {
    let words = line.trim_start();
    let indent = &line[..line.len() - words.len()];
    let (first, rest) = words.split_once(' ').unwrap_or((words, ""));
    format!("{indent}{first}{joint}{}", rest.trim_start())
}
