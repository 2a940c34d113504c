//! Reads stages and flows in plain CSV, as spreadsheets save it.
//!
//! An ambiguous date order, time zone, decimal mark or unit is not guessed. It refuses the whole
//! file, with a finding that names the flag to give.

mod columns;
mod gathered;
mod quantity;
mod row;
mod words;

use freshet_codes::Finding;

use self::{
    columns::{Columns, Role},
    gathered::Gathered,
    row::{Entry, RowReader},
};
use crate::{
    Hints, Options,
    cut::{self, LastCell},
    item::Sink,
    limits, rules,
    table::{Table, UnendedRow},
};

pub(crate) fn is_header(cells: &[String]) -> bool {
    Columns::read(cells).are_readings()
}

/// Reads a table of readings. A bad row is reported and skipped. An ambiguity is returned as an
/// error before any value is emitted.
pub(crate) fn read(
    mut table: Table<'_>,
    options: &Options,
    hints: Hints,
    sink: &mut Sink<'_>,
) -> Result<(), Finding> {
    table.decimal = hints.decimal;
    let columns = Columns::read(&table.header);
    let at_header = |finding: Finding| finding.at_line(table.lines_before);
    let unread = columns.check(&table.header).map_err(at_header)?;
    let reader = RowReader::new(&table, &columns, options, hints)?;
    let unended = table.unended_row();

    let mut gathered = Gathered::new(unread.map(at_header));
    for row in table.rows() {
        let (line, entries) = match row {
            Ok(row) if reader.is_repeated_header(&row, &table.header)? => continue,
            Ok(row) => match unended.as_ref().filter(|last| last.line == row.line) {
                Some(last) => (row.line, distrust(reader.entries(&row), last, &columns, &table)),
                None => (row.line, reader.entries(&row)),
            },
            Err(finding) => (0, vec![Err(finding)]),
        };
        for entry in entries {
            match entry {
                Ok(entry) => gathered.add(entry, line)?,
                Err(finding) if finding.code == rules::AMBIGUOUS.code => return Err(finding),
                Err(finding) => gathered.findings.push(finding),
            }
        }
        if gathered.findings.len() > limits::BAD_ROWS {
            gathered.findings.into_iter().take(10).for_each(|finding| sink.finding(finding));
            let limit = limits::BAD_ROWS;
            let message = format!("over {limit} rows are bad, so none was read; mend them");
            return Err(rules::TOO_LARGE.finding(message));
        }
    }
    gathered.emit(table.lines_before, sink);
    Ok(())
}

/// What can be kept of a last row that has no line end. Nothing is, if the row may have lost
/// something that says what its numbers mean. A number that may be cut is kept as suspect.
fn distrust(
    mut entries: Vec<Result<Entry, Finding>>,
    last: &UnendedRow,
    columns: &Columns,
    table: &Table<'_>,
) -> Vec<Result<Entry, Finding>> {
    let role = |index| columns.at(index).map(|column| column.role);
    let missing = || (last.index + 1..table.header.len()).filter_map(role);
    // Beside a bare `value`, any column may be the one that says what the value is of.
    let is_long_form = columns.find(Role::Level(None)).is_some();
    let lacks_flags = missing().any(|role| matches!(role, Role::Qualifier(_)))
        || is_long_form && last.index + 1 < table.header.len();
    let lacks_meaning = missing().any(|role| !matches!(role, Role::Level(_) | Role::Qualifier(_)));
    let is_level = matches!(role(last.index), Some(Role::Level(_)));
    let cell = match role(last.index) {
        None if is_long_form && cut::judge(last, false) == LastCell::Cut => LastCell::Doubtful,
        None => LastCell::Whole,
        Some(Role::Qualifier(_)) if cut::judge(last, false) == LastCell::Cut => LastCell::Doubtful,
        Some(_) => cut::judge(last, is_level),
    };
    let is_ambiguous = |entry: &Result<_, Finding>| {
        entry.as_ref().is_err_and(|finding| finding.code == rules::AMBIGUOUS.code)
    };
    // What is left of a cut cell must not refuse the rows above it.
    let spoils_table =
        cell != LastCell::Whole && !last.above.is_empty() && entries.iter().any(is_ambiguous);
    if lacks_meaning || cell == LastCell::Cut || spoils_table {
        return vec![Err(cut::finding(last.line, "its row was not read"))];
    }
    // A gap that the cut may have made withdraws nothing.
    entries.retain(|entry| {
        !matches!(entry, Ok(Entry::Value { value, column, .. }) if value.value.is_none() && column.index >= last.index)
    });
    let mut is_doubted = false;
    for entry in &mut entries {
        if let Ok(Entry::Value { value, column, .. }) = entry
            && (lacks_flags
                || cell == LastCell::Doubtful && (!is_level || column.index == last.index))
        {
            cut::doubt(value);
            is_doubted = true;
        }
    }
    entries.extend(is_doubted.then(|| Err(cut::doubted(last.line, &last.cell))));
    entries
}
