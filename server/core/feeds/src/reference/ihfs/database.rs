//! The rows of the IHFS tables in one import, and typed access to their columns.

use std::{
    collections::{HashMap, HashSet},
    ops::Deref,
};

use freshet_codes::{Finding, Level, Lid};
use freshet_river::Office;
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
        Row, column_name,
        dates::{self, ParsedDateTime},
    },
};

/// The rows of every table in one import.
#[derive(Default)]
pub(in crate::reference) struct Database<'a> {
    tables: HashMap<&'static str, Vec<Record<'a>>>,
    /// Warnings about the rows that could not be read.
    pub(super) bad_rows: Vec<Finding>,
}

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
        !matches!(
            self.code(column).unwrap_or_default().as_str(),
            "" | "F" | "N" | "FALSE" | "NO" | "0"
        )
    }

    /// A code or a whole number, without the `.0` that a spreadsheet may add.
    pub(super) fn code(&self, column: &str) -> Option<String> {
        let text = self.non_null(column)?;
        let whole = self.read_number(text).ok().flatten().filter(|number| number.fract() == 0.0);
        Some(whole.map_or_else(|| text.to_ascii_uppercase(), |number| number.to_string()))
    }

    /// A column's number, or `None` if it is NULL or marked missing. So is any other text, which
    /// [`Database::unreadable_numbers`] reports.
    pub(super) fn nullable_number(&self, column: &str) -> Option<f64> {
        self.read_number(self.non_null(column)?).ok().flatten()
    }

    /// A column's number, or `None` if it is zero, which offices often entered for an undefined
    /// level.
    pub(super) fn nonzero_number(&self, column: &str) -> Option<f64> {
        self.nullable_number(column).filter(|level| *level != 0.0)
    }

    /// A column's number as a TOML value for an office-file key. Zero counts as undefined.
    pub(super) fn nonzero_value(&self, column: &str) -> Option<Value> {
        self.nonzero_number(column).map(Value::from)
    }

    /// The warning that something in this row is left out.
    pub(super) fn skipped(&self, message: &str) -> Finding {
        self.locate(rules::SKIPPED.finding(message))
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

    /// Sets a key of the point at `index`, or warns that the value is unusable.
    pub(super) fn set_point(
        &self,
        import: &mut Import<'a>,
        index: usize,
        key: &'static str,
        value: Option<impl Into<Value>>,
    ) {
        let (point, is_given) = (&mut import.office.points[index], value.is_some());
        let (lid, finding) = (point.lid, self.set((point, keys::POINT), key, value));
        import.findings.extend(finding.map(|finding| finding.for_point(lid)));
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
    pub(in crate::reference) fn add(
        &mut self,
        table: &IhfsTable,
        file: &'a str,
        rows: &'a [Result<Row, Finding>],
    ) {
        for row in rows {
            match row {
                Ok(row) => self.tables.entry(table.name).or_default().push(Record { file, row }),
                Err(finding) if finding.level == Level::Warning => {
                    self.bad_rows.push(finding.clone().in_file(file))
                }
                Err(finding) => {
                    let message = format!("{}. The row is left out", finding.message);
                    let finding = Finding { message, ..finding.clone() };
                    self.bad_rows.push(finding.as_level(Level::Warning).in_file(file));
                }
            }
        }
    }

    pub(super) fn rows(&self, table: &str) -> &[Record<'a>] {
        self.tables.get(table).map_or(&[], Vec::as_slice)
    }

    /// Warnings about the cells that should hold a number and do not, but for other offices' rows.
    pub(super) fn unreadable_numbers(&self, office: &Office) -> Vec<Finding> {
        let (mut findings, lids) =
            (Vec::new(), HashSet::<Lid>::from_iter(office.points.iter().map(|it| it.lid)));
        for table in IhfsTable::ALL {
            let columns = Vec::from_iter(table.number_columns().map(column_name));
            for record in self
                .rows(table.name)
                .iter()
                .filter(|it| it.lid().is_none_or(|lid| lids.contains(&lid)))
            {
                let given = columns.iter().filter(|column| record.non_null(column).is_some());
                for finding in given.filter_map(|column| record.number(column).err()) {
                    let message = format!("{}. The value is left out", finding.message);
                    let finding = Finding { message, lid: record.lid(), ..record.locate(finding) };
                    findings.push(finding.as_level(Level::Warning));
                }
            }
        }
        findings
    }

    pub(super) fn by_lid(&self, table: &str) -> HashMap<Lid, Vec<Record<'a>>> {
        let mut by_lid = HashMap::<Lid, Vec<_>>::new();
        for record in self.rows(table) {
            record.lid().into_iter().for_each(|lid| by_lid.entry(lid).or_default().push(*record));
        }
        by_lid
    }

    /// Calls `apply` for each of the office's points that has rows in `table`, with the point's
    /// index and those rows.
    pub(super) fn for_points(
        &self,
        table: &str,
        import: &mut Import<'a>,
        apply: impl Fn(&mut Import<'a>, usize, &[Record<'a>]),
    ) {
        let by_lid = self.by_lid(table);
        for index in 0..import.office.points.len() {
            if let Some(rows) = by_lid.get(&import.office.points[index].lid) {
                apply(import, index, rows);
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
