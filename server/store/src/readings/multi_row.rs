//! Statements that take many rows at once.

use std::fmt::Write;

use crate::{Connection, db::Driver};

/// The most rows in a statement: enough to hide the cost of a call, and few enough to prepare quickly.
const MOST_ROWS: usize = 128;

/// Splits rows into one chunk for each statement. The sizes are powers of two, so that few statements
/// need preparing, and those that issue a product stay in the connection's cache.
pub(super) fn chunks<T>(mut rows: &[T]) -> impl Iterator<Item = &[T]> {
    std::iter::from_fn(move || rows.split_off(..1 << rows.len().min(MOST_ROWS).checked_ilog2()?))
}

/// A list of `count` times `row`, in which each `?` stands for the next value.
pub(super) fn placeholders(conn: &Connection, row: &str, count: usize) -> String {
    let list = vec![row; count].join(",");
    match conn.0 {
        // SQLite finds each `$1` by searching them all, which takes longer than storing the row.
        Driver::Sqlite(_) | Driver::SqliteTx { .. } => list,
        Driver::Postgres { .. } | Driver::PostgresTx { .. } => numbered(&list),
    }
}

fn numbered(list: &str) -> String {
    let mut parts = list.split('?');
    let mut numbered = parts.next().unwrap_or_default().to_owned();
    for (part, position) in parts.zip(1..) {
        let _ = write!(numbered, "${position}{part}");
    }
    numbered
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_is_in_one_statement() {
        let rows = Vec::from_iter(0..277);
        assert_eq!(Vec::from_iter(chunks(&rows).map(<[_]>::len)), [128, 128, 16, 4, 1]);
        assert!(chunks(&rows).flatten().eq(&rows));
    }

    #[test]
    fn placeholders_are_numbered_across_rows() {
        assert_eq!(numbered("(?,?,1),(?,?,1)"), "($1,$2,1),($3,$4,1)");
    }
}
