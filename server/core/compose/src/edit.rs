//! Reads the wording back from an edited copy of a draft's or a product's text.
//!
//! The edit is accepted only if every coded line is untouched and no new line reads like a code.

use std::collections::HashSet;

use freshet_codes::{
    Finding,
    product::{escape_codes, find_code},
    text::{ascii, hanging_indent, wrap},
};
use similar::{Algorithm, DiffOp, capture_diff_slices};

use crate::{
    document::{CodedLine, Document, Owner, RenderedText},
    rules::CODED_LINE,
};

/// The text that opens a segment's polygon.
pub(crate) const POLYGON_MARKER: &str = "LAT...LON";
const CODED_LINE_ADVICE: &str = "edit only the wording, and change codes by amending the draft";

/// Reads the wording of each slot of `document` from `text`, an edited copy of `rendered`. Fails
/// with a conflict for each coded line that was changed, and for wording put where none can go.
pub(crate) fn read_wording(
    document: &Document,
    rendered: &RenderedText,
    text: &str,
    width: usize,
) -> Result<Vec<Vec<String>>, Vec<Finding>> {
    let text = ascii(text);
    let lines: Vec<&str> = text.lines().map(str::trim_end).collect();
    let expected: Vec<CodedLine> = rendered.coded_lines().collect();
    let found = find_coded_lines(document, &expected, &lines);
    check_coded_lines(&expected, &found)?;

    let mut wording = vec![Vec::new(); document.slots.len()];
    let mut misplaced = Vec::new();
    for (number, &line) in (1..).zip(&lines) {
        let passed = found.partition_point(|&(coded, _)| coded < number);
        if found.get(passed).is_some_and(|&(coded, _)| coded == number) {
            continue;
        }
        let slot_of = |index: usize| expected.get(index).map(|line| line.slot);
        let slot = slot_of(passed).unwrap_or(document.slots.len() - 1);
        let problem = if passed.checked_sub(1).and_then(slot_of) == Some(slot) {
            "stands between coded lines that belong together"
        } else if document.slots[slot].owner == Owner::Outside {
            "is outside every segment, where it would reach nobody"
        } else {
            wording[slot].push(line);
            continue;
        };
        if !line.is_empty() {
            let message = format!("{line:?} {problem}; move it into the wording above or below");
            misplaced.push(CODED_LINE.finding(message).at_line(number));
        }
    }
    if !misplaced.is_empty() {
        return Err(misplaced);
    }
    Ok(wording.iter().map(|lines| rewrap(lines, width)).collect())
}

/// The numbered lines of the edited text that are coded lines, or that a decoder would take for
/// codes.
fn find_coded_lines<'a>(
    document: &Document,
    expected: &[CodedLine],
    lines: &[&'a str],
) -> Vec<(usize, &'a str)> {
    let server_lines: HashSet<&str> = expected.iter().map(|line| line.text).collect();
    // An older template may print a polygon of its own, and a heading that repeats the title.
    let drafted: HashSet<&str> =
        document.slots.iter().flat_map(|slot| &slot.drafted).map(String::as_str).collect();
    let mut awaited = expected.iter().map(|line| line.text).peekable();
    let mut is_coded = |line: &str| {
        let polygon = line.to_uppercase().contains(POLYGON_MARKER);
        awaited.next_if_eq(&line).is_some()
            || !drafted.contains(line)
                && (server_lines.contains(line) || polygon || find_code(line).is_some())
    };
    (1..).zip(lines.iter().copied()).filter(|(_, line)| is_coded(line)).collect()
}

/// Fails with a conflict for each coded line that was changed, removed or added.
fn check_coded_lines(expected: &[CodedLine], found: &[(usize, &str)]) -> Result<(), Vec<Finding>> {
    let old: Vec<&str> = expected.iter().map(|line| line.text).collect();
    let new: Vec<&str> = found.iter().map(|&(_, line)| line).collect();
    let mut conflicts = Vec::new();
    for change in capture_diff_slices(Algorithm::Myers, &old, &new) {
        if matches!(change, DiffOp::Equal { .. }) {
            continue;
        }
        let (mut before, mut after) =
            (expected[change.old_range()].iter(), found[change.new_range()].iter());
        loop {
            let (number, what) = match (before.next(), after.next()) {
                (Some(CodedLine { text: was, .. }), Some((number, now))) => {
                    (number, format!("the coded line `{was}` was changed to `{now}`"))
                }
                (Some(CodedLine { number, text: was, .. }), None) => {
                    (number, format!("the coded line `{was}` was removed or changed"))
                }
                (None, Some((number, now))) => (
                    number,
                    format!(
                        "`{now}` was added, and reads like {}",
                        find_code(now).unwrap_or("a coded line")
                    ),
                ),
                (None, None) => break,
            };
            conflicts
                .push(CODED_LINE.finding(format!("{what}; {CODED_LINE_ADVICE}")).at_line(*number));
        }
    }
    if conflicts.is_empty() { Ok(()) } else { Err(conflicts) }
}

/// Wraps each long line, letting what spills over flow into the rest of its sentence.
fn rewrap(lines: &[&str], width: usize) -> Vec<String> {
    let mut wrapped = Vec::new();
    let mut lines = lines.iter().copied().peekable();
    while let Some(first) = lines.next() {
        if first.len() <= width {
            wrapped.push(first.to_owned());
            continue;
        }
        let mut whole = first.to_owned();
        while !whole.ends_with(['.', '!', '?', ':'])
            && let Some(next) = lines.next_if(|next| continues(first, next))
        {
            whole.push(' ');
            whole.push_str(next.trim_start());
        }
        // Wrapping can leave a run of figures alone on a line, where it reads like a code.
        let safe =
            |line: String| if find_code(&line).is_some() { escape_codes(&line) } else { line };
        wrapped.extend(wrap(&whole, width).into_iter().map(safe));
    }
    wrapped
}

/// Whether `next` continues the prose of `first`, and is not a bullet, a marker or a table row.
fn continues(first: &str, next: &str) -> bool {
    let words = next.trim_start();
    let indent = next.len() - words.len();
    indent == hanging_indent(first)
        && indent == hanging_indent(next)
        && !matches!(words, "" | "&&")
        && !words.contains("   ")
        && !first.trim_start().contains("   ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lengthened_line_flows_into_its_sentence_but_not_past_it() {
        let lines = [
            "* IMPACTS...At 18 feet the whole of Mill Road",
            "  floods.",
            "  Stay away.",
            "",
            "&&",
        ];
        assert_eq!(
            rewrap(&lines, 40),
            [
                "* IMPACTS...At 18 feet the whole of Mill",
                "  Road floods.",
                "  Stay away.",
                "",
                "&&"
            ]
        );
    }

    #[test]
    fn bullets_and_rows_are_not_joined() {
        assert_eq!(
            rewrap(&["  - one two three", "  - four"], 12),
            ["  - one two", "    three", "  - four"]
        );
        assert_eq!(rewrap(&["one two three", "A   1.0"], 10), ["one two", "three", "A   1.0"]);
    }
}
