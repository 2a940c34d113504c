//! Parses numbers as spreadsheets write them.

use crate::{
    error::Error,
    hints::DecimalMark,
    units::{is_plausible, unless_missing},
};

const MISSING: [&str; 14] =
    ["", "m", "mm", "msg", "missing", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "---"];

/// Parses a cell, assuming the given decimal mark. Thousands must be grouped in threes.
fn parse_with_mark(cell: &str, mark: DecimalMark) -> Option<f64> {
    let (decimal, thousands) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let cell = cell.trim();
    let unsigned = cell.strip_prefix(['-', '\u{2212}', '+']).unwrap_or(cell);
    if !unsigned.starts_with(|c: char| c.is_ascii_digit() || c == decimal) {
        return None;
    }
    let (whole, fraction) = unsigned.split_once(decimal).unwrap_or((unsigned, ""));
    let groups: Vec<&str> =
        whole.split([thousands, ' ', '\u{a0}', '\u{202f}', '\'', '\u{2019}']).collect();
    let is_digits = |group: &&str| group.bytes().all(|byte| byte.is_ascii_digit());
    if let [first, rest @ ..] = &groups[..]
        && !rest.is_empty()
        && (!(1..=3).contains(&first.len())
            || first.starts_with('0')
            || !rest.iter().all(|group| group.len() == 3 && is_digits(group)))
    {
        return None;
    }
    let point = if whole.len() < unsigned.len() { "." } else { "" };
    let size: f64 = format!("{}{point}{fraction}", groups.concat()).parse().ok()?;
    Some(if cell.starts_with(['-', '\u{2212}']) { -size } else { size })
}

/// Parses a cell with a decimal point, and again with a decimal comma.
fn parse_with_each_mark(cell: &str) -> (Option<f64>, Option<f64>) {
    (parse_with_mark(cell, DecimalMark::Point), parse_with_mark(cell, DecimalMark::Comma))
}

/// The decimal mark of a cell that can be parsed with only one of the two.
pub(super) fn evident_mark(cell: &str) -> Option<DecimalMark> {
    match cell.contains(['.', ',']).then(|| parse_with_each_mark(cell))? {
        (Some(_), None) => Some(DecimalMark::Point),
        (None, Some(_)) => Some(DecimalMark::Comma),
        _ => None,
    }
}

pub(super) fn is_ambiguous(cell: &str) -> bool {
    read(cell, None) == Err(Error::AmbiguousNumber)
}

/// Parses a cell, giving `None` for a missing value. With no `mark`, a cell whose value depends on
/// the mark is an error.
pub(super) fn read(cell: &str, mark: Option<DecimalMark>) -> Result<Option<f64>, Error> {
    if MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word)) {
        return Ok(None);
    }
    let number = match mark {
        Some(mark) => parse_with_mark(cell, mark),
        None => match parse_with_each_mark(cell) {
            (Some(one), Some(other)) if one != other => return Err(Error::AmbiguousNumber),
            (one, other) => one.or(other),
        },
    };
    number.filter(|number| is_plausible(*number)).map(unless_missing).ok_or(Error::InvalidNumber)
}
