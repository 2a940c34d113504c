//! Numbers as spreadsheets write them.

use crate::{
    DecimalMark,
    series::{is_credible, present},
};

const MISSING: [&str; 14] =
    ["", "m", "mm", "msg", "missing", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "---"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum BadNumber {
    /// Such as `1,250`, in a table that does not show its decimal mark.
    Ambiguous,
    Malformed,
}

/// The number that a cell is if this is the decimal mark. Thousands must be in threes.
fn with_mark(cell: &str, mark: DecimalMark) -> Option<f64> {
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

fn both_ways(cell: &str) -> (Option<f64>, Option<f64>) {
    (with_mark(cell, DecimalMark::Point), with_mark(cell, DecimalMark::Comma))
}

pub(super) fn mark_shown(cell: &str) -> Option<DecimalMark> {
    match cell.contains(['.', ',']).then(|| both_ways(cell))? {
        (Some(_), None) => Some(DecimalMark::Point),
        (None, Some(_)) => Some(DecimalMark::Comma),
        _ => None,
    }
}

pub(super) fn is_ambiguous(cell: &str) -> bool {
    read(cell, None) == Err(BadNumber::Ambiguous)
}

pub(super) fn read(cell: &str, mark: Option<DecimalMark>) -> Result<Option<f64>, BadNumber> {
    if MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word)) {
        return Ok(None);
    }
    let number = match mark {
        Some(mark) => with_mark(cell, mark),
        None => match both_ways(cell) {
            (Some(one), Some(other)) if one != other => return Err(BadNumber::Ambiguous),
            (one, other) => one.or(other),
        },
    };
    number.filter(|number| is_credible(*number)).map(present).ok_or(BadNumber::Malformed)
}
