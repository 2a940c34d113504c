//! Keeping wording from being taken for a code, by Freshet or by a decoder downstream.

use super::shapes;

/// A code that wording can be mistaken for, and the least change that prevents it.
struct Code {
    name: &'static str,
    is_in: fn(&str) -> bool,
    spoil: fn(&str) -> String,
}

const CODES: [Code; 6] = [
    Code { name: "$$", is_in: |line| line.contains("$$"), spoil: single_dollars },
    Code { name: "a VTEC line", is_in: shapes::has_vtec, spoil: drop_vtec_slashes },
    Code {
        name: "a placeholder",
        is_in: |line| shapes::placeholder().is_match(line),
        spoil: round_brackets,
    },
    Code {
        name: "a UGC string",
        is_in: shapes::is_ugc_piece,
        spoil: |line| line.trim_end_matches(|c: char| c.is_whitespace() || "->".contains(c)).into(),
    },
    Code {
        name: "a date line",
        is_in: |line| shapes::date_line().is_match(line),
        spoil: |line| join_first_words(line, ""),
    },
    Code {
        name: "a WMO heading",
        is_in: |line| shapes::heading().is_match(line),
        spoil: |line| join_first_words(line, "-"),
    },
];

/// Names the code that one line of wording could be taken for, in either letter case.
///
/// Ask about the line as it will be sent: wrapping it or making it ASCII can change the answer.
/// `LAT...LON` and `&&` are not looked for.
pub fn code_in(line: &str) -> Option<&'static str> {
    find(line).map(|code| code.name)
}

/// Changes a line just enough that [`code_in`] finds nothing. It never gets longer.
///
/// ```
/// use freshet_codes::product::defuse;
///
/// assert_eq!(defuse("Repairs cost $$ last time."), "Repairs cost $ last time.");
/// assert_eq!(defuse("942 PM CST Sat Feb 10 2024"), "942PM CST Sat Feb 10 2024");
/// ```
pub fn defuse(line: &str) -> String {
    let mut line = line.to_owned();
    // Each change takes away a `$`, `/`, `<`, `-`, `>` or blank that its code needs, so this ends.
    while let Some(code) = find(&line) {
        line = (code.spoil)(&line);
    }
    line
}

fn find(line: &str) -> Option<&'static Code> {
    CODES.iter().find(|code| (code.is_in)(line.trim_end()))
}

fn single_dollars(line: &str) -> String {
    pattern!(r"\$\$+").replace_all(line, "$$").into()
}

fn drop_vtec_slashes(line: &str) -> String {
    let blank_slash = |found: &regex::Captures| found[0].replacen('/', " ", 1);
    let line = shapes::p_vtec().replace_all(line, blank_slash);
    shapes::h_vtec().replace_all(&line, blank_slash).into()
}

fn round_brackets(line: &str) -> String {
    let mut pieces = line.split('<');
    let mut spoilt = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces.map(|piece| format!("<{piece}")) {
        if shapes::placeholder().is_match(&piece) {
            spoilt += &piece.replacen('<', "(", 1).replacen('>', ")", 1);
        } else {
            spoilt += &piece;
        }
    }
    spoilt
}

fn join_first_words(line: &str, joint: &str) -> String {
    let words = line.trim_start();
    let indent = &line[..line.len() - words.len()];
    let (first, rest) = words.split_once(' ').unwrap_or((words, ""));
    format!("{indent}{first}{joint}{}", rest.trim_start())
}
