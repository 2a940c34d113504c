//! The rows of the IHFS tables in one import, and typed access to their columns.

use std::{collections::HashMap, ops::Deref};

use freshet_codes::{Finding, Level, Lid};
use toml::Value;

use super::tables::IhfsTable;
use crate::{
    findings::quote,
    hints::DateOrder,
    reference::{
        import::Import,
        office_toml::{
            keys::{self, Key},
            set,
        },
    },
    rules,
    table::{
        Row,
        dates::{self, ParsedDateTime},
    },
};

/// The rows of every table in one import.
#[derive(Default)]
pub(in crate::reference) struct Database<'a>(HashMap<&'static str, Vec<Record<'a>>>);

/// A row, and the file that it is in.
#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    pub(super) file: &'a str,
    row: &'a Row,
}

impl Deref for Record<'_> {
    type Target = Row;

    fn deref(&self) -> &Row {
        self.row
    }
}

impl<'a> Record<'a> {
    /// Gives a finding this row's file and line.
    pub(super) fn locate(&self, finding: Finding) -> Finding {
        finding.in_file(self.file).at_line(self.line)
    }

    pub(super) fn lid(&self) -> Option<Lid> {
        self.text("lid").parse().ok()
    }

    /// A column's text, or `None` if it is empty or NULL.
    pub(super) fn non_null(&self, column: &str) -> Option<&'a str> {
        Some(self.row.text(column)).filter(|text| !matches!(*text, "" | "NULL" | "\\N"))
    }

    /// A column's text in upper case. NULL gives empty text.
    pub(super) fn uppercase(&self, column: &str) -> String {
        self.non_null(column).unwrap_or_default().to_ascii_uppercase()
    }

    /// A column as a boolean. NULL is false.
    pub(super) fn flag(&self, column: &str) -> bool {
        !matches!(self.uppercase(column).as_str(), "" | "F" | "N" | "FALSE" | "NO" | "0")
    }

    /// A column's number, or `None` if it is NULL or marked missing.
    pub(super) fn nullable_number(&self, column: &str) -> Result<Option<f64>, Finding> {
        self.non_null(column)
            .map_or(Ok(None), |_| self.number(column).map_err(|it| self.locate(it)))
    }

    /// A column's number, or `None` if it is zero, which offices often entered for an undefined
    /// level.
    pub(super) fn nonzero_number(&self, column: &str) -> Result<Option<f64>, Finding> {
        Ok(self.nullable_number(column)?.filter(|level| *level != 0.0))
    }

    /// A column's number as a TOML value for an office-file key. Zero counts as undefined.
    pub(super) fn nonzero_value(&self, column: &str) -> Result<Option<Value>, Finding> {
        Ok(self.nonzero_number(column)?.map(Value::from))
    }

    /// Sets a key as an office file would. A value that an office file would refuse is left out,
    /// and a warning is returned.
    pub(super) fn set<T>(
        &self,
        (target, keys): (&mut T, &[Key<T>]),
        key: &str,
        value: Option<impl Into<Value>>,
    ) -> Option<Finding> {
        let value = value?.into();
        let error = set(target, keys, key, &value).err()?;
        let value = quote(&value.as_str().map_or_else(|| value.to_string(), Into::into));
        Some(self.locate(rules::SKIPPED.finding(format!("{value} is not used for {error}"))))
    }

    /// Sets a key of the point at `index`. An unusable flood category threshold, flow or element is
    /// an error, and any other unusable value is a warning.
    pub(super) fn set_point(
        &self,
        import: &mut Import<'a>,
        index: usize,
        key: &'static str,
        value: Option<impl Into<Value>>,
    ) {
        let (point, is_given) = (&mut import.office.points[index], value.is_some());
        let (lid, finding) = (point.lid, self.set((point, keys::POINT), key, value));
        let is_critical = ["flood", "moderate", "major", "flow", "element"].contains(&key);
        let level = if is_critical { Level::Error } else { Level::Warning };
        import.findings.extend(finding.map(|finding| finding.for_point(lid).as_level(level)));
        if is_given {
            import.file = self.file;
            import.record_source(lid, key, Some(self.line));
        }
    }
}

/// A TOML table of the entries that have a value, or `None` if none has.
pub(super) fn toml_table<const N: usize>(entries: [(&str, Option<Value>); N]) -> Option<Value> {
    let given = entries.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?)));
    Some(given.collect::<toml::Table>()).filter(|table| !table.is_empty()).map(Value::Table)
}

impl<'a> Database<'a> {
    pub(in crate::reference) fn add(&mut self, table: &IhfsTable, file: &'a str, rows: &'a [Row]) {
        self.0.entry(table.name).or_default().extend(rows.iter().map(|row| Record { file, row }));
    }

    pub(super) fn rows(&self, table: &str) -> &[Record<'a>] {
        self.0.get(table).map_or(&[], Vec::as_slice)
    }

    pub(super) fn by_lid(&self, table: &str) -> HashMap<Lid, Vec<Record<'a>>> {
        let mut by_lid = HashMap::<Lid, Vec<_>>::new();
        for record in self.rows(table) {
            record.lid().into_iter().for_each(|lid| by_lid.entry(lid).or_default().push(*record));
        }
        by_lid
    }

    /// Calls `apply` for each of the office's points that has rows in `table`, with the point's
    /// index and those rows. An error becomes a finding for that point.
    pub(super) fn for_points(
        &self,
        table: &str,
        import: &mut Import<'a>,
        apply: impl Fn(&mut Import<'a>, usize, &[Record<'a>]) -> Result<(), Finding>,
    ) {
        let by_lid = self.by_lid(table);
        for index in 0..import.office.points.len() {
            let lid = import.office.points[index].lid;
            if let Some(Err(finding)) = by_lid.get(&lid).map(|rows| apply(import, index, rows)) {
                import.findings.push(finding.for_point(lid));
            }
        }
    }

    /// Infers the order of day, month and year from all the dates in a column.
    pub(super) fn date_order(&self, table: &str, column: &str) -> Result<DateOrder, Finding> {
        let read =
            |record: &Record<'a>| Some((ParsedDateTime::parse(record.text(column))?, *record));
        let (all, records): (Vec<_>, Vec<_>) = self.rows(table).iter().filter_map(read).unzip();
        dates::infer_order(&all, None, |index| {
            let date = quote(records[index].text(column));
            records[index].locate(rules::AMBIGUOUS.finding(format!(
                "the order of day and month in {date} cannot be told; export dates year first"
            )))
        })
    }
}
