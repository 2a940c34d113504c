//! Printing. Results go to standard output; findings, notes and errors go to standard error.

pub(crate) mod drafts;
pub(crate) mod events;
pub(crate) mod points;
pub(crate) mod rain;

use std::{
    fmt::Display,
    io::{self, Write},
};

use chrono::SecondsFormat;
use comfy_table::{ContentArrangement, Table, presets};
use freshet_codes::{Alike, gather_alike};
use freshet_compose::read_finding;
use freshet_proto::{
    Coded,
    time::{self, Timestamp},
    v1,
};
use serde_json::{Value, json};

use crate::error::{Error, Result};

/// Replaces control characters other than newline with spaces, so that text from a file or another
/// user cannot send escape sequences to the terminal.
pub(crate) fn strip_control_characters(text: impl Display) -> String {
    text.to_string().replace(|c: char| c.is_control() && c != '\n', " ")
}

/// Prints text to standard output, unchanged.
pub(crate) fn text(text: &str) -> Result {
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes())?;
    Ok(out.flush()?)
}

/// Prints a line to standard output, without control characters.
pub(crate) fn line(line: impl Display) -> Result {
    text(&(strip_control_characters(line) + "\n"))
}

/// Prints a line to standard error, without control characters.
pub(crate) fn note(note: impl Display) {
    drop(writeln!(io::stderr(), "{}", strip_control_characters(note)));
}

/// Pretty-prints a JSON document to standard output.
pub(crate) fn json_document(document: &Value) -> Result {
    text(&format!("{document:#}\n"))
}

/// Prints a table, or `if_empty` if it has no rows.
pub(crate) fn table<const N: usize>(
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
    if_empty: &str,
) -> Result {
    let mut table = Table::new();
    table
        .load_style(presets::NOTHING)
        .set_content_arrangement(ContentArrangement::Dynamic)
        .set_header(header);
    table.add_rows(rows.into_iter().map(|row| row.map(strip_control_characters)));
    for column in table.column_iter_mut() {
        column.set_padding((0, 2));
    }
    line(if table.is_empty() { if_empty.into() } else { table.trim_fmt() })
}

/// A table's header, and the function that makes an item's row.
type Columns<'a, T, const N: usize> = ([&'a str; N], fn(&T) -> [String; N]);

/// Prints a list of items, as the JSON `{"name": [...]}` or as a table.
pub(crate) fn list<T, const N: usize>(
    as_json: bool,
    (name, to_json): (&str, fn(&T) -> Value),
    (header, row): Columns<'_, T, N>,
    items: &[T],
    if_empty: &str,
) -> Result {
    if as_json {
        json_document(&json!({ name: items.iter().map(to_json).collect::<Vec<_>>() }))
    } else {
        table(header, items.iter().map(row), if_empty)
    }
}

/// Formats a time for JSON, in RFC 3339. `None` becomes null.
pub(crate) fn time_json(stamp: Option<Timestamp>) -> Option<String> {
    time::read(stamp).map(|time| time.to_rfc3339_opts(SecondsFormat::Secs, true))
}

/// Formats a time for a table, such as `Mar 10 15:00Z`. A missing time is a dash.
pub(crate) fn short_time(stamp: Option<Timestamp>) -> String {
    time::read(stamp).map_or_else(|| "-".into(), |time| time.format("%b %d %H:%MZ").to_string())
}

/// An API enum's name in lower case, such as `operational`. `None` if the value is unspecified.
pub(crate) fn lowercase_name(value: impl Coded) -> Option<String> {
    value.code().map(str::to_lowercase)
}

/// An API enum's code, such as `NEW`, or a dash if the value is unspecified.
pub(crate) fn code(value: impl Coded) -> String {
    value.code().unwrap_or("-").into()
}

/// Returns `None` for an empty string, which the API uses for "not set" and JSON prints as null.
pub(crate) fn non_empty(text: &str) -> Option<&str> {
    Some(text).filter(|text| !text.is_empty())
}

/// Prints findings to standard error. The most severe come last, nearest the prompt.
pub(crate) fn findings(findings: &[v1::Finding]) {
    let mut findings: Vec<_> = findings.iter().map(read_finding).collect();
    findings.sort_by_key(|finding| finding.level);
    gather_alike(&findings).iter().map(finding_line).for_each(note);
}

/// A finding on one line, with the places of those that are like it.
pub(crate) fn finding_line(alike: &Alike) -> String {
    let rest = if alike.is_same() { "" } else { "; --json gives each" };
    let elsewhere = alike.elsewhere().map(|places| format!(" ({places}{rest})"));
    format!("{}{}", alike.first, elsewhere.unwrap_or_default())
}

pub(crate) fn findings_json(findings: &[v1::Finding]) -> Value {
    findings.iter().map(|finding| finding_json(&read_finding(finding))).collect()
}

pub(crate) fn finding_json(finding: &freshet_codes::Finding) -> Value {
    let freshet_codes::Finding { code, level, message, lid, file, line, column } = finding;
    json!({ "code": code, "level": level, "message": message, "lid": lid, "file": file, "line": line, "column": column })
}

/// Prints an error with its findings and advice to standard error. With `as_json`, also prints it as
/// a JSON document to standard output.
pub(crate) fn error(error: &Error, as_json: bool) {
    if error.message.is_empty() {
        return;
    }
    findings(&error.findings);
    note(format_args!("freshet: {error}"));
    error.advice.iter().for_each(note);
    if as_json {
        drop(json_document(
            &json!({ "error": error.message, "findings": findings_json(&error.findings) }),
        ));
    }
}

/// Whether any finding is an error or a conflict, and so blocks issuing.
pub(crate) fn has_blocking_finding(findings: &[v1::Finding]) -> bool {
    findings.iter().any(|finding| finding.level() != v1::FindingLevel::Warning)
}

/// A number with its noun, such as `1 point` or `2 points`.
pub(crate) fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
