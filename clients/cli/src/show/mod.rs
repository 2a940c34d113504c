//! Results go to standard output; findings and notes go to standard error.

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
use freshet_codes::Level;
use freshet_proto::{
    Coded,
    time::{self, Timestamp},
    v1,
};
use serde_json::{Value, json};

use crate::failure::Result;

/// Text from a file or another user must not steer the terminal.
pub(crate) fn tame(text: impl Display) -> String {
    text.to_string().replace(|c: char| c.is_control() && c != '\n', " ")
}

/// Prints text exactly.
pub(crate) fn text(text: &str) -> Result {
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes())?;
    Ok(out.flush()?)
}

pub(crate) fn line(line: impl Display) -> Result {
    text(&(tame(line) + "\n"))
}

pub(crate) fn note(note: impl Display) {
    drop(writeln!(io::stderr(), "{}", tame(note)));
}

pub(crate) fn document(whole: &Value) -> Result {
    text(&format!("{whole:#}\n"))
}

/// Prints a table, or `none` if it has no rows.
pub(crate) fn table<const N: usize>(
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
    none: &str,
) -> Result {
    let mut table = Table::new();
    table
        .load_style(presets::NOTHING)
        .set_content_arrangement(ContentArrangement::Dynamic)
        .set_header(header);
    table.add_rows(rows.into_iter().map(|row| row.map(tame)));
    for column in table.column_iter_mut() {
        column.set_padding((0, 2));
    }
    line(if table.is_empty() { none.into() } else { table.trim_fmt() })
}

/// A table's header, and what gives an item's row.
type Columns<'a, T, const N: usize> = ([&'a str; N], fn(&T) -> [String; N]);

/// A list as `{"name": [...]}`, or as a table.
pub(crate) fn list<T, const N: usize>(
    as_json: bool,
    (name, object): (&str, fn(&T) -> Value),
    (header, row): Columns<'_, T, N>,
    items: &[T],
    none: &str,
) -> Result {
    if as_json {
        document(&json!({ name: items.iter().map(object).collect::<Vec<_>>() }))
    } else {
        table(header, items.iter().map(row), none)
    }
}

/// RFC 3339, or null.
pub(crate) fn time_json(stamp: Option<Timestamp>) -> Option<String> {
    time::read(stamp).map(|time| time.to_rfc3339_opts(SecondsFormat::Secs, true))
}

/// Such as `Mar 10 15:00Z`, or a dash.
pub(crate) fn short_time(stamp: Option<Timestamp>) -> String {
    time::read(stamp).map_or_else(|| "-".into(), |time| time.format("%b %d %H:%MZ").to_string())
}

/// An enum that stands for a word, such as `operational`.
pub(crate) fn word(value: impl Coded) -> Option<String> {
    value.code().map(str::to_lowercase)
}

/// An enum that stands for a VTEC code, as a table gives it.
pub(crate) fn code(value: impl Coded) -> String {
    value.code().unwrap_or("-").into()
}

/// Null for an empty string.
pub(crate) fn optional(text: &str) -> Option<&str> {
    Some(text).filter(|text| !text.is_empty())
}

/// A finding from the API as the type that prints it.
fn local(finding: &v1::Finding) -> freshet_codes::Finding {
    let level = match finding.level() {
        v1::FindingLevel::Warning => Level::Warning,
        v1::FindingLevel::Error => Level::Error,
        v1::FindingLevel::Conflict | v1::FindingLevel::Unspecified => Level::Conflict,
    };
    let place = |number: u32| (number > 0).then_some(number as usize);
    freshet_codes::Finding {
        lid: finding.lid.parse().ok(),
        file: optional(&finding.file).map(String::from),
        line: place(finding.line),
        column: place(finding.column),
        ..freshet_codes::Finding::new(&finding.code, level, &finding.message)
    }
}

/// The gravest come last, nearest the prompt.
pub(crate) fn findings(findings: &[v1::Finding]) {
    let mut findings: Vec<_> = findings.iter().map(local).collect();
    findings.sort_by_key(|finding| finding.level);
    findings.iter().for_each(note);
}

pub(crate) fn findings_json(findings: &[v1::Finding]) -> Value {
    findings.iter().map(|finding| finding_json(&local(finding))).collect()
}

pub(crate) fn finding_json(finding: &freshet_codes::Finding) -> Value {
    let freshet_codes::Finding { code, level, message, lid, file, line, column } = finding;
    json!({ "code": code, "level": level, "message": message, "lid": lid, "file": file, "line": line, "column": column })
}

/// Whether any finding stands in the way of issuing.
pub(crate) fn blocks(findings: &[v1::Finding]) -> bool {
    findings.iter().any(|finding| finding.level() != v1::FindingLevel::Warning)
}

/// Such as `1 point` or `2 points`.
pub(crate) fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
