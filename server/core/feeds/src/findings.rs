//! Findings and message fragments that several readers share.

use std::fmt::Display;

use freshet_codes::Finding;

use crate::rules;

/// Quotes the first 40 characters of a file's text, for use in a message.
pub(crate) fn quote(text: &str) -> String {
    let start: String = text.chars().take(40).collect();
    format!("{start:?}{}", if start.len() < text.len() { "..." } else { "" })
}

/// The finding for a malformed document. `syntax` names its kind, such as `JSON`.
pub(crate) fn damaged(syntax: &str, cause: &str) -> Finding {
    let cause: String = cause.chars().take(200).collect();
    rules::DAMAGED.finding(format!(
        "the {syntax} is damaged ({cause}), so none of it was read; mend it or fetch it again"
    ))
}

/// The finding for one `part` of a document, such as `feature 3`, when the rest can still be read.
pub(crate) fn bad_part(part: &str, cause: &impl Display) -> Finding {
    rules::BAD_ROW.finding(format!("{part} was left out: {cause}; correct it, or fetch it again"))
}

/// The finding for a file that was given as readings but is `what`, such as an office file.
pub(crate) fn not_readings(what: &str) -> Finding {
    rules::MISDIRECTED
        .finding(format!("this is {what}, not readings; load it with `freshet office import`"))
}

/// The finding for readings or a product that was given as reference data.
pub(crate) fn not_reference_data() -> Finding {
    rules::MISDIRECTED.finding(
        "this holds readings or a product, not reference data; load it with `freshet ingest`",
    )
}
