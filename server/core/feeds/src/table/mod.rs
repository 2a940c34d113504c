//! Reads delimited tables, with any usual separator, title rows, quotes, numbers and dates.
//!
//! Every tabular format is read through [`Table`], so all of them accept a file that a spreadsheet
//! has saved again.

pub(crate) mod dates;
mod numbers;

use std::sync::Arc;

use freshet_codes::Finding;

use crate::{
    error::Error,
    findings::{damaged, quote},
    hints::DecimalMark,
    limits, rules,
};

const SEPARATORS: [u8; 4] = *b",;\t|";

/// Rows under a header. Column names are compared by their letters and digits alone.
pub(crate) struct Table<'a> {
    /// The column titles, as written.
    pub(crate) header: Vec<String>,
    pub(crate) separator: u8,
    /// The number of lines in the file before the first row.
    pub(crate) lines_before: usize,
    /// The decimal mark. If `None`, it is inferred from the table's numbers.
    pub(crate) decimal: Option<DecimalMark>,
    /// The text above the header.
    pub(crate) title: &'a str,
    body: &'a str,
}

#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub(crate) line: usize,
    layout: Arc<Layout>,
    cells: csv::StringRecord,
}

/// A last row that has no line end.
pub(crate) struct UnendedRow {
    pub(crate) line: usize,
    /// The column of the row's last cell.
    pub(crate) index: usize,
    pub(crate) cell: String,
    /// That column's cells in the other rows.
    pub(crate) above: Vec<String>,
    quotes: usize,
    ends_in_quote: bool,
}

impl UnendedRow {
    /// Whether quotes show the last cell to be whole, or to be cut. `None` if it has none.
    pub(crate) fn is_closed(&self) -> Option<bool> {
        let is_open = self.quotes % 2 == 1;
        (is_open || self.ends_in_quote).then_some(!is_open)
    }
}

/// The normalised column names and decimal mark that all rows of a table share.
#[derive(Debug)]
struct Layout {
    columns: Vec<String>,
    decimal: Option<DecimalMark>,
}

/// Normalises a name to its lower-case letters and digits: `Flood Stage` and `flood_stage` both
/// give `floodstage`.
pub(crate) fn column_name(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub(crate) fn has_columns(cells: &[String], wanted: &[&str]) -> bool {
    wanted.iter().all(|name| cells.iter().any(|cell| column_name(cell) == *name))
}

/// Whether a line is blank or a comment.
pub(crate) fn is_blank_or_comment(line: &str) -> bool {
    line.trim().is_empty() || line.starts_with('#')
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator).comment(Some(b'#'));
    builder.from_reader(text.as_bytes())
}

/// Splits a line into cells once for each known separator that it contains.
pub(crate) fn candidate_splits(line: &str) -> impl Iterator<Item = (u8, Vec<String>)> {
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
    /// Finds the table whose header is the first line with all of the `wanted` columns.
    pub(crate) fn with_columns(text: &'a str, wanted: &[&str]) -> Option<Self> {
        Self::with_header(text, |cells| has_columns(cells, wanted))
    }

    /// Finds the table whose header is the first line that satisfies `is_header`.
    pub(crate) fn with_header(
        text: &'a str,
        is_header: impl Fn(&[String]) -> bool,
    ) -> Option<Self> {
        let mut table = Self::starting_at_first(text, is_header)?;
        table.body = table.body.split_once('\n').map_or("", |(_, body)| body);
        table.lines_before += 1;
        Some(table)
    }

    /// Finds a table that has no header, starting at the first line that satisfies `is_row`.
    pub(crate) fn without_header(
        text: &'a str,
        columns: &[&str],
        is_row: impl Fn(&[String]) -> bool,
    ) -> Option<Self> {
        let mut table = Self::starting_at_first(text, is_row)?;
        let unnamed = table.header.len().saturating_sub(columns.len());
        let names = columns.iter().copied().chain(std::iter::repeat_n("", unnamed));
        table.header = names.map(Into::into).collect();
        Some(table)
    }

    /// Starts a table at the first line whose cells satisfy `fits`, skipping a limited number of
    /// title rows. That line is both the header and the start of the body.
    fn starting_at_first(text: &'a str, fits: impl Fn(&[String]) -> bool) -> Option<Self> {
        let starts = text.split_inclusive('\n').scan(0, |end, line| {
            *end += line.len();
            Some((*end - line.len(), line))
        });
        let lines = starts.enumerate().filter(|(_, (_, line))| !is_blank_or_comment(line));
        lines.take(limits::TITLE_ROWS + 1).find_map(|(lines_before, (start, line))| {
            let (separator, header) = candidate_splits(line).find(|(_, cells)| fits(cells))?;
            let (title, body) = text.split_at(start);
            Some(Self { header, separator, lines_before, decimal: None, title, body })
        })
    }

    /// Every row that is not blank. A malformed row gives an error, and the later rows still
    /// follow.
    pub(crate) fn rows(&self) -> impl Iterator<Item = Result<Row, Finding>> {
        let columns = self.header.iter().map(|cell| column_name(cell)).collect();
        let layout = Arc::new(Layout {
            columns,
            decimal: self.decimal.or_else(|| self.infer_decimal_mark()),
        });
        self.records().map(move |record| {
            let (line, cells) = record?;
            Row { line, layout: layout.clone(), cells }.check_width()
        })
    }

    /// The cells of a named column, whatever else is wrong with their rows.
    pub(crate) fn column(&self, name: &str) -> impl Iterator<Item = String> {
        let index = self.header.iter().position(|title| column_name(title) == name);
        self.records()
            .flatten()
            .filter_map(move |(_, cells)| Some(cells.get(index?)?.trim().into()))
    }

    /// The last row, if it has no line end and so may be cut.
    pub(crate) fn unended_row(&self) -> Option<UnendedRow> {
        if !self.may_be_cut() {
            return None;
        }
        let (line, cells) = self.records().last()?.ok()?;
        let index = cells.len().checked_sub(1)?;
        let others = self.records().flatten().filter(|(other, _)| *other != line);
        let above = others.map(|(_, cells)| cells.get(index).unwrap_or_default().trim().into());
        let last_line = self.body.rsplit('\n').next()?;
        Some(UnendedRow {
            line,
            index,
            cell: cells.get(index)?.trim().into(),
            above: above.collect(),
            quotes: last_line.matches('"').count(),
            ends_in_quote: last_line.ends_with('"'),
        })
    }

    fn may_be_cut(&self) -> bool {
        !is_blank_or_comment(self.body.rsplit('\n').next().unwrap_or_default())
    }

    /// The cells of each row that is not blank, with the line on which the row starts.
    fn records(&self) -> impl Iterator<Item = Result<(usize, csv::StringRecord), Finding>> {
        let mut records = reader(self.body, self.separator).into_records();
        let (mut start, mut line) = (0, self.lines_before + 1);
        let all = std::iter::from_fn(move || {
            let record = records.next()?;
            let end = records.reader().position().byte() as usize;
            let written = self.body.get(start..end).unwrap_or_default();
            let skipped_lines =
                written.lines().take_while(|line| is_blank_or_comment(line)).count();
            let first = line + skipped_lines;
            (start, line) = (end, line + written.matches('\n').count());
            let quotes =
                || written.lines().skip(skipped_lines).flat_map(|line| line.matches('"')).count();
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

    /// Infers the decimal mark from the table's numbers, or returns `None` if they leave it open.
    pub(crate) fn infer_decimal_mark(&self) -> Option<DecimalMark> {
        let (mut point, mut comma) = (false, false);
        let mut records = self.records().flatten().peekable();
        while let Some((_, cells)) = records.next() {
            // 1.250 that is cut to 1.25 would seem to show a decimal point.
            let is_last = records.peek().is_none();
            let whole = cells.len().saturating_sub(usize::from(is_last && self.may_be_cut()));
            for shown in cells.iter().take(whole).filter_map(numbers::evident_mark) {
                *(if shown == DecimalMark::Point { &mut point } else { &mut comma }) = true;
            }
        }
        match (point, comma) {
            (true, false) => Some(DecimalMark::Point),
            (false, true) => Some(DecimalMark::Comma),
            // A point is not assumed with semicolons, which a spreadsheet saves only in locales
            // that use a decimal comma.
            (false, false) if self.separator != b';' => {
                let has_comma = |(_, cells): (_, csv::StringRecord)| {
                    let is_doubtful = |cell| {
                        numbers::is_ambiguous(cell)
                            || numbers::evident_mark(cell) == Some(DecimalMark::Comma)
                    };
                    cells.iter().any(|cell| cell.contains(',') && is_doubtful(cell))
                };
                (!self.records().flatten().any(has_comma)).then_some(DecimalMark::Point)
            }
            _ => None,
        }
    }
}

impl Row {
    /// Refuses a row with more cells than columns, because its cells may have shifted.
    fn check_width(self) -> Result<Self, Finding> {
        let columns = self.layout.columns.len();
        if self.cells.iter().skip(columns).any(|cell| !cell.trim().is_empty()) {
            return Err(self.bad_row(&format!(
                "the row has {} cells for {columns} columns; \
                 put quotes round any that holds the separator",
                self.cells.len(),
            )));
        }
        Ok(self)
    }

    /// The finding that this row cannot be read.
    pub(crate) fn bad_row(&self, message: &str) -> Finding {
        rules::BAD_ROW.finding(message).at_line(self.line)
    }

    /// The finding for an ambiguity in this row, which refuses the whole table.
    pub(crate) fn ambiguous(&self, message: &str) -> Finding {
        rules::AMBIGUOUS.finding(message).at_line(self.line)
    }

    /// Empties the last cell.
    pub(crate) fn clear_last_cell(&mut self) {
        self.cells.truncate(self.cells.len().saturating_sub(1));
        self.cells.push_field("");
    }

    pub(crate) fn has_column(&self, column: &str) -> bool {
        self.layout.columns.iter().any(|name| name == column)
    }

    pub(crate) fn width(&self) -> usize {
        self.cells.len()
    }

    pub(crate) fn cell(&self, index: usize) -> &str {
        self.cells.get(index).unwrap_or_default().trim()
    }

    /// The trimmed cell in a named column. Empty if the table or the row lacks the column.
    pub(crate) fn text(&self, column: &str) -> &str {
        let index = self.layout.columns.iter().position(|name| name == column);
        index.map_or("", |index| self.cell(index))
    }

    /// Parses a cell with the table's decimal mark. Any usual spelling of missing gives `None`.
    pub(crate) fn read_number(&self, cell: &str) -> Result<Option<f64>, Error> {
        numbers::read(cell, self.layout.decimal)
    }

    /// The number in a named column, or a finding that names the cell and the column.
    pub(crate) fn number(&self, column: &str) -> Result<Option<f64>, Finding> {
        let cell = self.text(column);
        self.read_number(cell)
            .map_err(|error| self.bad_row(&format!("{} under {column} {error}", quote(cell))))
    }
}
