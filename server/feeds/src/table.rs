//! The one way in for tables: any usual separator, title rows, quotes and decimal commas.

use freshet_codes::Finding;

use crate::{format::damaged, limits, rules};

const SEPARATORS: [u8; 4] = *b",;\t|";

/// Rows under a header. Column names are compared by their letters and digits alone.
pub(crate) struct Table<'a> {
    pub(crate) columns: Vec<String>,
    body: &'a str,
    lines_before: usize,
    separator: u8,
}

pub(crate) struct Row<'t> {
    pub(crate) line: usize,
    columns: &'t [String],
    cells: csv::StringRecord,
}

/// `Flood Stage` and `flood_stage` both give `floodstage`.
pub(crate) fn column_name(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator).trim(csv::Trim::All);
    builder.from_reader(text.as_bytes())
}

fn cells(line: &str, separator: u8) -> Vec<String> {
    let record = reader(line, separator).into_records().next().and_then(Result::ok);
    record.iter().flatten().map(Into::into).collect()
}

/// The opening lines, split each possible way: the offset, lines before, separator and cells.
fn openings(text: &str) -> impl Iterator<Item = (usize, usize, u8, Vec<String>)> {
    let starts = text.split_inclusive('\n').scan(0, |end, line| {
        *end += line.len();
        Some((*end - line.len(), line))
    });
    let lines = starts.enumerate().filter(|(_, (_, line))| {
        !line.trim().is_empty() && !line.starts_with('#') && line.len() <= limits::HEADER_BYTES
    });
    lines.take(limits::TITLE_ROWS + 1).flat_map(|(index, (start, line))| {
        let used = SEPARATORS.into_iter().filter(|separator| line.as_bytes().contains(separator));
        used.map(move |separator| (start, index, separator, cells(line, separator)))
    })
}

impl<'a> Table<'a> {
    /// The table under the first line that has all of these columns.
    pub(crate) fn with(text: &'a str, wanted: &[&str]) -> Option<Self> {
        Self::under(text, |cells| {
            wanted.iter().all(|name| cells.iter().any(|cell| column_name(cell) == *name))
        })
        .map(|(table, _)| table)
    }

    /// The table under the first line that passes for its header, and that line's cells.
    pub(crate) fn under(
        text: &'a str,
        is_header: impl Fn(&[String]) -> bool,
    ) -> Option<(Self, Vec<String>)> {
        let (start, index, separator, header) = openings(text).find(|line| is_header(&line.3))?;
        let body = text[start..].split_once('\n').map_or("", |(_, body)| body);
        let columns = header.iter().map(|cell| column_name(cell)).collect();
        Some((Self { columns, body, lines_before: index + 1, separator }, header))
    }

    /// Every row that has anything in it. A faulty one is an error, and the rest follow.
    pub(crate) fn rows(&self) -> impl Iterator<Item = Result<Row<'_>, Finding>> {
        let rows = reader(self.body, self.separator).into_records().map(|record| {
            let cells = record.map_err(|error| damaged("table", &error.to_string()))?;
            // The reader places a row at the first of any empty lines before it.
            let (byte, line) = cells.position().map_or((0, 1), |at| (at.byte(), at.line()));
            let rest = self.body.get(byte as usize..).unwrap_or_default();
            let empty = rest.bytes().take_while(|byte| *byte == b'\n').count();
            let line = self.lines_before + line as usize + empty;
            Ok(Row { line, columns: &self.columns, cells })
        });
        let is_empty = |row: &Row<'_>| row.cells.iter().all(str::is_empty);
        rows.filter(move |row| !row.as_ref().is_ok_and(is_empty))
            .map(|row| row.and_then(Row::whole))
    }
}

impl Row<'_> {
    /// Refuses a row whose cells may have slid into other columns.
    fn whole(self) -> Result<Self, Finding> {
        let filled = self.cells.iter().collect::<Vec<_>>().iter().rposition(|c| !c.is_empty());
        if filled.is_some_and(|last| last >= self.columns.len()) {
            return Err(self.fault(&format!(
                "the row has {} cells for {} columns; put quotes round any that holds the separator",
                self.cells.len(),
                self.columns.len()
            )));
        }
        Ok(self)
    }

    pub(crate) fn fault(&self, message: &str) -> Finding {
        rules::BAD_ROW.finding(message).at_line(self.line)
    }

    pub(crate) fn cell(&self, index: usize) -> &str {
        self.cells.get(index).unwrap_or_default()
    }

    /// Empty where the table or the row lacks the column.
    pub(crate) fn text(&self, column: &str) -> &str {
        self.columns.iter().position(|name| name == column).map_or("", |index| self.cell(index))
    }
}
