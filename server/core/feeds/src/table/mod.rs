//! The one way in for tables: any usual separator, title rows, quotes, numbers and dates.

pub(crate) mod dates;
mod numbers;

use std::sync::Arc;

use freshet_codes::Finding;

pub(crate) use self::numbers::BadNumber;
use crate::{DecimalMark, format::damaged, limits, rules, text::quote};

const SEPARATORS: [u8; 4] = *b",;\t|";

/// Rows under a header. Column names are compared by their letters and digits alone.
pub(crate) struct Table<'a> {
    /// As written.
    pub(crate) header: Vec<String>,
    pub(crate) separator: u8,
    pub(crate) lines_before: usize,
    /// Unset, it is told from the numbers.
    pub(crate) decimal: Option<DecimalMark>,
    body: &'a str,
}

#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub(crate) line: usize,
    layout: Arc<Layout>,
    cells: csv::StringRecord,
}

#[derive(Debug)]
struct Layout {
    columns: Vec<String>,
    decimal: Option<DecimalMark>,
}

/// `Flood Stage` and `flood_stage` both give `floodstage`.
pub(crate) fn column_name(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub(crate) fn has_columns(cells: &[String], wanted: &[&str]) -> bool {
    wanted.iter().all(|name| cells.iter().any(|cell| column_name(cell) == *name))
}

/// Whether a line is blank or a comment.
pub(crate) fn is_aside(line: &str) -> bool {
    line.trim().is_empty() || line.starts_with('#')
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator).comment(Some(b'#'));
    builder.from_reader(text.as_bytes())
}

/// A line's cells, by each separator that it has.
pub(crate) fn splits(line: &str) -> impl Iterator<Item = (u8, Vec<String>)> {
    let is_used =
        |separator: &u8| line.len() <= limits::HEADER_BYTES && line.as_bytes().contains(separator);
    SEPARATORS.into_iter().filter(is_used).map(|separator| {
        let own = |cell: &str| cell.trim().to_owned();
        if !line.contains('"') {
            return (separator, line.split(char::from(separator)).map(own).collect());
        }
        let record = reader(line, separator).into_records().next().and_then(Result::ok);
        (separator, record.iter().flatten().map(own).collect())
    })
}

impl<'a> Table<'a> {
    /// The table under the first line that has all of these columns.
    pub(crate) fn with(text: &'a str, wanted: &[&str]) -> Option<Self> {
        Self::under(text, |cells| has_columns(cells, wanted))
    }

    /// The table under the first line that passes for its header.
    pub(crate) fn under(text: &'a str, is_header: impl Fn(&[String]) -> bool) -> Option<Self> {
        let mut table = Self::from_first(text, is_header)?;
        table.body = table.body.split_once('\n').map_or("", |(_, body)| body);
        table.lines_before += 1;
        Some(table)
    }

    /// A table with no header, from the first line that passes for a row.
    pub(crate) fn headless(
        text: &'a str,
        columns: &[&str],
        is_row: impl Fn(&[String]) -> bool,
    ) -> Option<Self> {
        let mut table = Self::from_first(text, is_row)?;
        let unnamed = table.header.len().saturating_sub(columns.len());
        let names = columns.iter().copied().chain(std::iter::repeat_n("", unnamed));
        table.header = names.map(Into::into).collect();
        Some(table)
    }

    fn from_first(text: &'a str, fits: impl Fn(&[String]) -> bool) -> Option<Self> {
        let starts = text.split_inclusive('\n').scan(0, |end, line| {
            *end += line.len();
            Some((*end - line.len(), line))
        });
        let lines = starts.enumerate().filter(|(_, (_, line))| !is_aside(line));
        lines.take(limits::TITLE_ROWS + 1).find_map(|(lines_before, (start, line))| {
            let (separator, header) = splits(line).find(|(_, cells)| fits(cells))?;
            Some(Self { header, separator, lines_before, decimal: None, body: &text[start..] })
        })
    }

    /// Every row that has anything in it. A faulty one is an error, and the rest follow.
    pub(crate) fn rows(&self) -> impl Iterator<Item = Result<Row, Finding>> {
        let columns = self.header.iter().map(|cell| column_name(cell)).collect();
        let layout = Arc::new(Layout { columns, decimal: self.decimal.or_else(|| self.mark()) });
        self.records().map(move |record| {
            let (line, cells) = record?;
            Row { line, layout: layout.clone(), cells }.whole()
        })
    }

    fn records(&self) -> impl Iterator<Item = Result<(usize, csv::StringRecord), Finding>> {
        let mut records = reader(self.body, self.separator).into_records();
        let (mut start, mut line) = (0, self.lines_before + 1);
        let all = std::iter::from_fn(move || {
            let record = records.next()?;
            let end = records.reader().position().byte() as usize;
            let written = self.body.get(start..end).unwrap_or_default();
            let asides = written.lines().take_while(|line| is_aside(line)).count();
            let first = line + asides;
            (start, line) = (end, line + written.matches('\n').count());
            let quotes = || written.lines().skip(asides).flat_map(|line| line.matches('"')).count();
            Some(match record {
                Ok(cells) if cells.as_slice().contains('\n') && quotes() % 2 == 1 => {
                    let message = "a quote opens here and takes in the rows below; close it";
                    Err(rules::BAD_ROW.finding(message).at_line(first))
                }
                Ok(cells) => Ok((first, cells)),
                Err(error) => Err(damaged("table", &error.to_string()).at_line(first)),
            })
        });
        all.filter(|record| !record.as_ref().is_ok_and(|row| row.1.as_slice().trim().is_empty()))
    }

    /// The decimal mark that the table's own numbers show.
    fn mark(&self) -> Option<DecimalMark> {
        let (mut point, mut comma) = (false, false);
        for (_, cells) in self.records().flatten() {
            for shown in cells.iter().filter_map(numbers::mark_shown) {
                *(if shown == DecimalMark::Point { &mut point } else { &mut comma }) = true;
            }
        }
        match (point, comma) {
            (true, false) => Some(DecimalMark::Point),
            (false, true) => Some(DecimalMark::Comma),
            // Only where commas mark decimals does a spreadsheet save with semicolons.
            (false, false) if self.separator != b';' => {
                let has_comma = |(_, cells): (_, csv::StringRecord)| {
                    cells.iter().any(|cell| cell.contains(',') && numbers::is_ambiguous(cell))
                };
                (!self.records().flatten().any(has_comma)).then_some(DecimalMark::Point)
            }
            _ => None,
        }
    }
}

impl Row {
    /// Refuses a row whose cells may have slid into other columns.
    fn whole(self) -> Result<Self, Finding> {
        let columns = self.layout.columns.len();
        if self.cells.iter().skip(columns).any(|cell| !cell.trim().is_empty()) {
            return Err(self.fault(&format!(
                "the row has {} cells for {columns} columns; \
                 put quotes round any that holds the separator",
                self.cells.len(),
            )));
        }
        Ok(self)
    }

    pub(crate) fn fault(&self, message: &str) -> Finding {
        rules::BAD_ROW.finding(message).at_line(self.line)
    }

    pub(crate) fn width(&self) -> usize {
        self.cells.len()
    }

    pub(crate) fn cell(&self, index: usize) -> &str {
        self.cells.get(index).unwrap_or_default().trim()
    }

    /// Empty where the table or the row lacks the column.
    pub(crate) fn text(&self, column: &str) -> &str {
        let index = self.layout.columns.iter().position(|name| name == column);
        index.map_or("", |index| self.cell(index))
    }

    /// A cell of this row as a number. `None` is any usual spelling of missing.
    pub(crate) fn read_number(&self, cell: &str) -> Result<Option<f64>, BadNumber> {
        numbers::read(cell, self.layout.decimal)
    }

    pub(crate) fn number(&self, column: &str) -> Result<Option<f64>, Finding> {
        let cell = self.text(column);
        self.read_number(cell).map_err(|bad| {
            let cause = match bad {
                BadNumber::Ambiguous => {
                    "may have a decimal mark or a thousands mark; drop the latter"
                }
                BadNumber::Malformed => "is not a number; correct it",
            };
            self.fault(&format!("{} under {column} {cause}", quote(cell)))
        })
    }
}
