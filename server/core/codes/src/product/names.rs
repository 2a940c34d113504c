//! Makes names and other reference text safe to print anywhere in a product.
//!
//! Wording that a person typed into a draft can be refused and typed again. A name was imported
//! long before the flood, so it must pass every check as it is printed.

use super::{guard::escape_codes, patterns};
use crate::{
    macros::pattern,
    text::{WIDTH, ascii},
};

/// Puts text on one line in ASCII, with single blanks, and without the polygon marker or `||`,
/// which forces a line end in a template.
pub fn inline_text(text: &str) -> String {
    let line = patterns::join_lines([ascii(text).as_str()]);
    let line = pattern!(r"(?i-u)(LAT)\.\.\.(LON)").replace_all(&line, "$1/$2");
    pattern!(r"\|\|+").replace_all(&line, "|").into()
}

/// A name or statement as products print it: as [`inline_text`], and with its punctuation changed
/// wherever it would read as a code, a marker or a value that was never filled in.
///
/// ```
/// use freshet_codes::product::printed_name;
///
/// assert_eq!(printed_name("Río Aliso <north> && Dam"), "Rio Aliso (north) & Dam");
/// ```
pub fn printed_name(text: &str) -> String {
    if is_plain(text) {
        return patterns::join_lines([text]);
    }
    let changes = [
        (pattern!(r"(?i-u)\b(NN|ZC)(NN|ZC)\b"), "$1-$2"),
        (pattern!(r"&&+"), "&"),
        (patterns::variable(), "($1)"),
        (pattern!(r"(\||!\*)\*+"), "$1 *"),
        (pattern!(r"\B-9999\b"), "-9,999"),
        (pattern!(r"(?:^| )(?:\.(?: |$))+"), ". "),
        (pattern!(r"^\.+(?: |$)"), ""),
        (pattern!(r"(?i-u)(TEST) (MESSAGE|PURPOSES)"), "$1-$2"),
        (pattern!(r"(?i-u)(PRECAUTIONARY)/(PREPAREDNESS)"), "$1 and $2"),
    ];
    let mut name = inline_text(text);
    for (pattern, replacement) in changes {
        name = pattern.replace_all(&name, replacement).into();
    }
    match escape_codes(&name).trim() {
        // A blank would leave a hole in the sentence, which is an error.
        "" if !text.trim().is_empty() => "?".into(),
        name => name.into(),
    }
}

/// Whether text has nothing to be changed but its blanks, which is true of most names.
fn is_plain(text: &str) -> bool {
    let upper = format!(" {}", text.to_ascii_uppercase());
    upper.bytes().all(|byte| byte.is_ascii_alphanumeric() || b" ,.'()".contains(&byte))
        && ![" .", "..", "NNNN", "ZCZC", "TEST "].iter().any(|part| upper.contains(part))
}

/// An office's name as it fits on one line after `opening`, since the MND block cannot wrap.
pub fn printed_office_name(name: &str, opening: &str) -> String {
    let (mut name, room) = (printed_name(name), WIDTH.saturating_sub(opening.len() + 1));
    if let Some(start) = name.get(..=room) {
        name.truncate(start.rfind(' ').unwrap_or(room));
    }
    name
}
