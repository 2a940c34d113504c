//! Reference data from the tables of an office's IHFS database.

mod areas;
pub(super) mod events;
mod history;
mod points;
mod tables;

use std::{collections::HashMap, ops::Deref};

use freshet_codes::{Finding, Level, Lid};
use toml::Value;

pub use self::tables::IhfsTable;
use super::{
    import::Import,
    office_toml::{
        keys::{self, Key},
        set,
    },
};
use crate::{
    DateOrder, rules,
    table::{
        Row,
        dates::{self, Written},
    },
    text::quote,
};

/// The rows of every table in one import.
#[derive(Default)]
pub(super) struct Database<'a>(HashMap<&'static str, Vec<Record<'a>>>);

/// A row, and the file that it is in.
#[derive(Clone, Copy)]
struct Record<'a> {
    file: &'a str,
    row: &'a Row,
}

impl Deref for Record<'_> {
    type Target = Row;

    fn deref(&self) -> &Row {
        self.row
    }
}

impl<'a> Record<'a> {
    fn place(&self, finding: Finding) -> Finding {
        finding.in_file(self.file).at_line(self.line)
    }

    fn lid(&self) -> Option<Lid> {
        self.text("lid").parse().ok()
    }

    /// Unset for NULL.
    fn words(&self, column: &str) -> Option<&'a str> {
        Some(self.row.text(column)).filter(|text| !matches!(*text, "" | "NULL" | "\\N"))
    }

    fn code(&self, column: &str) -> String {
        self.words(column).unwrap_or_default().to_ascii_uppercase()
    }

    fn flag(&self, column: &str) -> bool {
        !matches!(self.code(column).as_str(), "" | "F" | "N" | "FALSE" | "NO" | "0")
    }

    fn figure(&self, column: &str) -> Result<Option<f64>, Finding> {
        self.words(column).map_or(Ok(None), |_| self.number(column).map_err(|it| self.place(it)))
    }

    /// Zero is how a level was often left undefined.
    fn level(&self, column: &str) -> Result<Option<f64>, Finding> {
        Ok(self.figure(column)?.filter(|level| *level != 0.0))
    }

    /// Sets a key as an office file would. What that would refuse is left out, with a warning.
    fn set<T>(
        &self,
        (target, keys): (&mut T, &[Key<T>]),
        key: &str,
        value: Option<impl Into<Value>>,
    ) -> Option<Finding> {
        let value = value?.into();
        let cause = set(target, keys, key, &value).err()?;
        let value = quote(&value.as_str().map_or_else(|| value.to_string(), Into::into));
        Some(self.place(rules::SKIPPED.finding(format!("{value} is not used for {cause}"))))
    }

    /// Sets a key of a point. A threshold that cannot be used is an error.
    fn set_point(
        &self,
        import: &mut Import<'a>,
        index: usize,
        key: &'static str,
        value: Option<impl Into<Value>>,
    ) {
        let (point, is_given) = (&mut import.office.points[index], value.is_some());
        let (lid, fault) = (point.lid, self.set((point, keys::POINT), key, value));
        let is_vital = ["flood", "moderate", "major", "flow", "element"].contains(&key);
        let level = if is_vital { Level::Error } else { Level::Warning };
        import.findings.extend(fault.map(|fault| fault.for_point(lid).as_level(level)));
        if is_given {
            import.file = self.file;
            import.note(lid, key, Some(self.line));
        }
    }
}

/// A table of those values that are given.
fn table<const N: usize>(entries: [(&str, Option<Value>); N]) -> Option<Value> {
    let given = entries.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?)));
    Some(given.collect::<toml::Table>()).filter(|table| !table.is_empty()).map(Value::Table)
}

impl<'a> Database<'a> {
    pub(super) fn add(&mut self, table: &IhfsTable, file: &'a str, rows: &'a [Row]) {
        self.0.entry(table.name).or_default().extend(rows.iter().map(|row| Record { file, row }));
    }

    fn rows(&self, table: &str) -> &[Record<'a>] {
        self.0.get(table).map_or(&[], Vec::as_slice)
    }

    fn by_lid(&self, table: &str) -> HashMap<Lid, Vec<Record<'a>>> {
        let mut by_lid = HashMap::<Lid, Vec<_>>::new();
        for record in self.rows(table) {
            record.lid().into_iter().for_each(|lid| by_lid.entry(lid).or_default().push(*record));
        }
        by_lid
    }

    /// Hands `apply` the rows that a table has for each of the office's points.
    fn for_points(
        &self,
        table: &str,
        import: &mut Import<'a>,
        apply: impl Fn(&mut Import<'a>, usize, &[Record<'a>]) -> Result<(), Finding>,
    ) {
        let by_lid = self.by_lid(table);
        for index in 0..import.office.points.len() {
            let lid = import.office.points[index].lid;
            if let Some(Err(fault)) = by_lid.get(&lid).map(|rows| apply(import, index, rows)) {
                import.findings.push(fault.for_point(lid));
            }
        }
    }

    /// The order of day and month that a table's dates show.
    fn date_order(&self, table: &str, column: &str) -> Result<DateOrder, Finding> {
        let read = |record: &Record<'a>| Some((Written::read(record.text(column))?, *record));
        let (all, records): (Vec<_>, Vec<_>) = self.rows(table).iter().filter_map(read).unzip();
        dates::order(&all, None).map_err(|place| {
            let date = quote(records[place].text(column));
            records[place].place(rules::AMBIGUOUS.finding(format!(
                "the order of day and month in {date} cannot be told; export dates year first"
            )))
        })
    }

    /// Applies all but the events, which need the office as it finally stands.
    pub(super) fn apply(&self, import: &mut Import<'a>) {
        for table in IhfsTable::ALL.iter().filter(|table| table.columns().next() == Some("lid")) {
            if let Some(record) = self.rows(table.name).iter().find(|it| it.lid().is_none()) {
                let lid = quote(record.text("lid"));
                let message =
                    format!("{lid} is no location id; this row and any like it are left out");
                import.findings.push(record.place(rules::SKIPPED.finding(message)));
            }
        }
        for step in [points::apply, history::apply, areas::apply] {
            if let Err(fault) = step(self, import) {
                import.findings.push(fault);
            }
        }
    }
}
