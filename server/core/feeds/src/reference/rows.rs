//! Reads the rows of a national list, in which a bad row costs only itself.

use freshet_codes::Finding;

use crate::{
    rules,
    table::{Row, Table, column_name},
};

/// How many of a list's bad rows get a finding each. The rest are counted.
const MOST_NAMED: usize = 20;

/// What `read` makes of each row. The rows that cannot be read are added to `warnings`, but a list
/// with no others is an error.
///
/// `table` is that of `text`, and `last_needed` is the last of its columns that `read` relies on.
pub(super) fn read_each<T>(
    text: &str,
    table: &Table<'_>,
    last_needed: &str,
    warnings: &mut Vec<Finding>,
    read: impl Fn(Row) -> Result<Option<T>, Finding>,
) -> Result<Vec<T>, Finding> {
    let needed = table.header.iter().position(|name| column_name(name) == last_needed);
    let last_line = text.lines().count();
    let is_cut = |row: &Row| {
        row.line == last_line
            && row.width() < table.header.len()
            && needed.is_some_and(|column| row.width() <= column + 1)
    };
    let (mut good, mut bad) = (Vec::new(), Vec::new());
    for row in table.rows() {
        let item = row.and_then(|row| match is_cut(&row) {
            true => Err(row.bad_row("the file ends part way through it; fetch the file again")),
            false => read(row),
        });
        match item {
            Ok(item) => good.extend(item),
            Err(finding) => bad.push(finding),
        }
    }
    if good.is_empty() && !bad.is_empty() {
        return Err(bad.swap_remove(0));
    }
    warnings.extend(good.is_empty().then(|| rules::NO_DATA.finding("the list has no rows to use")));
    let unnamed = bad.len().saturating_sub(MOST_NAMED);
    let left_out = |Finding { message, line, .. }| Finding {
        line,
        ..rules::SKIPPED.finding(format!("this row is left out: {message}"))
    };
    warnings.extend(bad.into_iter().take(MOST_NAMED).map(left_out));
    if unnamed > 0 {
        let message = format!("{unnamed} more rows are left out; fetch the file again");
        warnings.push(rules::SKIPPED.finding(message));
    }
    Ok(good)
}
