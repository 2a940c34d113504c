//! Judges a last line that has no line end. It may have been typed so, or cut inside a value.

use freshet_codes::Finding;
use freshet_river::Reading;

use crate::{
    Value,
    findings::quote,
    rules,
    table::{self, UnendedRow},
};

/// How far the last cell of such a line can be trusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LastCell {
    /// It has the form of the cells above it.
    Whole,
    /// Nothing shows whether it is whole.
    Doubtful,
    /// It is only the start of what the cells above it hold.
    Cut,
}

/// Judges the last cell of a table, which is in a column of numbers or not.
pub(crate) fn judge(row: &UnendedRow, holds_numbers: bool) -> LastCell {
    let above = row.above.iter().map(String::as_str);
    match row.is_closed() {
        Some(true) => LastCell::Whole,
        Some(false) => LastCell::Doubtful,
        None if holds_numbers => judge_number(&row.cell, above),
        None => judge_text(&row.cell, above),
    }
}

/// Judges a number by its decimals. It is whole if it has as many as any number `above` it, and
/// either has two or all of those have one.
fn judge_number<'a>(last: &str, above: impl Iterator<Item = &'a str>) -> LastCell {
    let decimals = |text: &str| text.rsplit_once(['.', ',']).map_or(0, |(_, after)| after.len());
    let counts = Vec::from_iter(above.filter(|text| is_number(text)).map(decimals));
    let own = decimals(last);
    let is_usual = own == 1 && !counts.is_empty() && counts.iter().all(|count| *count == 1);
    let is_full = own >= 2 && counts.iter().all(|count| *count <= own);
    if is_number(last) && (is_usual || is_full) { LastCell::Whole } else { LastCell::Doubtful }
}

/// Judges a code, a name or a time by the cells `above` it.
fn judge_text<'a>(last: &str, above: impl Iterator<Item = &'a str>) -> LastCell {
    let above = Vec::from_iter(above);
    let is_time = |text: &str| text.contains(':');
    if above.contains(&last) || above.iter().any(|it| is_time(it) && it.len() == last.len()) {
        LastCell::Whole
    } else if above.iter().any(|it| it.starts_with(last))
        || !above.is_empty() && above.iter().all(|it| is_time(it) && it.len() > last.len() + 2)
    {
        LastCell::Cut
    } else {
        LastCell::Doubtful
    }
}

pub(crate) fn is_number(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
        && text.chars().all(|c| c.is_ascii_digit() || "+-.,".contains(c))
}

/// The finding for a last line with no line end. `outcome` says what became of it.
pub(crate) fn finding(line: usize, outcome: &str) -> Finding {
    let message = format!(
        "the last line has no line end, so the file may be cut short, and {outcome}; \
         get the file again, or if it is whole add the line end"
    );
    rules::CUT_SHORT.finding(message).at_line(line)
}

/// The finding for values that [`doubt`] has marked, because their line ends in `last`.
pub(crate) fn doubted(line: usize, last: &str) -> Finding {
    let outcome = "is taken as suspect: it cannot end a warning or replace a stored value";
    finding(line, &format!("the value that ends in {} {outcome}", quote(last)))
}

/// Marks a value that may be cut as questionable, so that it counts towards a warning but cannot
/// end one. It must not replace the value from a whole copy.
pub(crate) fn doubt(value: &mut Value) {
    if !matches!(value.qualifier, 'B' | 'R') {
        value.qualifier = Reading::QUESTIONABLE;
    }
    value.revised = false;
}

/// Doubts the last value of a line of SHEF that ends in the number `last`, and gives the finding. An
/// observed height that has its tenths is only reported, since a cut can have taken no more than hundredths.
pub(crate) fn judge_shef_value(value: &mut Value, last: &str, line: usize) -> Finding {
    let has_tenths = last.split_once('.').is_some_and(|(_, decimals)| !decimals.is_empty());
    if has_tenths
        && value.parameter.element.is_height()
        && value.parameter.type_source.is_observed()
    {
        return finding(line, &format!("{} may lack its last digit", quote(last)));
    }
    doubt(value);
    doubted(line, last)
}

/// The number that ends a line of SHEF outside a comment, unless it is plainly whole.
pub(crate) fn doubtful_shef_number(line: &str) -> Option<&str> {
    let last = line.rsplit([' ', '\t', '/', ',', ':']).next()?;
    let is_comment = line.matches(':').count() % 2 == 1;
    let is_whole = judge_number(last, std::iter::empty()) == LastCell::Whole;
    // A sign alone means missing, but may be the start of a number.
    ((is_number(last) || ["-", "+"].contains(&last)) && !is_comment && !is_whole).then_some(last)
}

/// A USGS table without its last row if that may be cut, and any finding. USGS ends every line and
/// fills every column, so such a row is not worth keeping as suspect.
pub(crate) fn without_cut_row(text: &str, first_line: usize) -> (&str, Option<Finding>) {
    let Some((before, last)) = text.trim_end_matches('\n').rsplit_once('\n') else {
        return (text, None);
    };
    let cells = |line| {
        let widest = table::candidate_splits(line).max_by_key(|(_, cells)| cells.len());
        widest.map_or_else(|| vec![String::from(line)], |(_, cells)| cells)
    };
    let previous = before.lines().rfind(|line| !table::is_blank_or_comment(line));
    let (previous, own) = (cells(previous.unwrap_or_default()), cells(last));
    let (above, cell) = (previous.last().map(String::as_str), own.last().map_or("", |it| it));
    let said = |outcome| Some(finding(first_line + before.matches('\n').count() + 1, outcome));
    if table::is_blank_or_comment(last) {
        (text, None)
    } else if own.len() < previous.len()
        || cell.is_empty() && above.is_some_and(is_number)
        || is_number(cell) && judge_number(cell, above.into_iter()) != LastCell::Whole
    {
        (&text[..=before.len()], said("its row was not read"))
    } else if judge_text(cell, above.into_iter()) == LastCell::Cut {
        (text, said("its last cell may be incomplete"))
    } else {
        (text, None)
    }
}
