//! A sheet's cells, and the CSV text that stands for them.

use std::collections::{BTreeMap, BTreeSet};

use calamine::{Data, SheetVisible};
use chrono::{NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};
use freshet_codes::Finding;

use super::package::over_limit;
use crate::limits;

/// Rows are padded with empty cells to the sheet's width, up to this many.
const PADDED_WIDTH: u32 = 64;
/// The day number of 31 December 9999.
const LAST_DAY: f64 = 2_958_465.0;

/// A sheet as text, with one line for each row.
pub(crate) struct Sheet {
    pub(super) name: String,
    pub(super) is_hidden: bool,
    pub(super) text: String,
}

enum Cell {
    Text(String),
    Date(NaiveDateTime),
}

/// Turns a workbook's sheets into text one at a time, within the limits for a whole workbook.
#[derive(Default)]
pub(super) struct SheetWriter {
    /// The current sheet's cells, by row and column from 0.
    cells: BTreeMap<(u32, u32), Cell>,
    cell_count: usize,
    cell_bytes: usize,
    text_bytes: usize,
    pub(super) sheets: Vec<Sheet>,
}

/// What a formula gives if no spreadsheet has worked it out. It must not pass for blank or zero.
pub(super) fn uncalculated() -> Data {
    Data::String("a formula that was never calculated".into())
}

pub(super) fn check_size(cells: usize, bytes: usize) -> Result<(), Finding> {
    if cells > limits::WORKBOOK_CELLS {
        Err(over_limit(format_args!("{} cells", limits::WORKBOOK_CELLS)))
    } else if bytes > limits::DOCUMENT_BYTES {
        Err(over_limit(format_args!("{} MiB of text", limits::DOCUMENT_BYTES >> 20)))
    } else {
        Ok(())
    }
}

impl SheetWriter {
    pub(super) fn add(&mut self, position: (u32, u32), data: &Data) -> Result<(), Finding> {
        let Some(cell) = Cell::of(data) else { return Ok(()) };
        self.cell_count += 1;
        if let Cell::Text(text) = &cell {
            self.cell_bytes += text.len();
        }
        self.cells.insert(position, cell);
        check_size(self.cell_count, self.cell_bytes)
    }

    /// Makes a sheet of the cells that were added since the last.
    pub(super) fn end_sheet(&mut self, about: &calamine::Sheet) -> Result<(), Finding> {
        if self.sheets.len() == limits::SHEETS {
            return Err(over_limit(format_args!("{} sheets", limits::SHEETS)));
        }
        let cells = Vec::from_iter(std::mem::take(&mut self.cells));
        let last_column = cells.iter().map(|((_, column), _)| *column).max().unwrap_or(0);
        let timed = columns_with_times(&cells);
        let (mut text, mut lines) = (String::new(), 0);
        for row in cells.chunk_by(|one, other| one.0.0 == other.0.0) {
            let number = row[0].0.0;
            self.repeat(&mut text, "\n", number - lines)?;
            // Text that was pasted into the first column, and a comment, stay as they were.
            let is_plain = last_column == 0
                || matches!(&row[0], ((_, 0), Cell::Text(first)) if first.starts_with('#'));
            let mut at = 0;
            for ((_, column), cell) in row {
                self.repeat(&mut text, ",", column - at)?;
                self.repeat(&mut text, &cell.written(timed.contains(column), is_plain), 1)?;
                at = *column;
            }
            self.repeat(&mut text, ",", last_column.min(PADDED_WIDTH).saturating_sub(at))?;
            lines = number;
        }
        text.push('\n');
        let is_hidden = about.visible != SheetVisible::Visible;
        self.sheets.push(Sheet { name: about.name.clone(), is_hidden, text });
        Ok(())
    }

    fn repeat(&mut self, text: &mut String, piece: &str, times: u32) -> Result<(), Finding> {
        self.text_bytes = self.text_bytes.saturating_add(piece.len() * times as usize);
        check_size(0, self.text_bytes)?;
        text.extend(std::iter::repeat_n(piece, times as usize));
        Ok(())
    }
}

/// The columns in which a date at midnight means that time, and not the day alone: those with
/// another time of day, or with "time" in their title.
fn columns_with_times(cells: &[((u32, u32), Cell)]) -> BTreeSet<u32> {
    let (mut timed, mut last_text) = (BTreeSet::new(), BTreeMap::new());
    for ((_, column), cell) in cells {
        match cell {
            Cell::Text(text) => drop(last_text.insert(column, text)),
            Cell::Date(date) => {
                let title = last_text.remove(column).map(|title| title.to_lowercase());
                if date.time() != NaiveTime::MIN || title.is_some_and(|it| it.contains("time")) {
                    timed.insert(*column);
                }
            }
        }
    }
    timed
}

impl Cell {
    fn of(data: &Data) -> Option<Self> {
        let text = match data {
            Data::Float(number) => number_text(*number),
            Data::DateTime(date) if !(0.0..=LAST_DAY).contains(&date.as_f64()) => {
                number_text(date.as_f64())
            }
            Data::DateTime(time) if time.is_duration() || time.as_f64() <= 1.0 => {
                time_of_day(time.as_f64() * 86_400.0)
            }
            Data::DateTime(date) => return date.as_datetime().and_then(Self::date),
            Data::DateTimeIso(text) => {
                let day = || text.parse::<NaiveDate>().ok().map(NaiveDateTime::from);
                let date = text.parse().ok().or_else(day).and_then(Self::date);
                return date.or_else(|| Some(Self::Text(text.replace(char::is_control, " "))));
            }
            Data::DurationIso(text) => seconds_in(text).map_or_else(|| text.clone(), time_of_day),
            // The blank keeps `#N/A` from starting a comment.
            Data::Error(error) => format!(" {error}"),
            other => other.to_string(),
        };
        let text = text.replace(|c: char| c.is_control() && c != '\t', " ");
        (!text.trim().is_empty()).then_some(Self::Text(text))
    }

    /// Rounds to the second, since a time made by adding to the row above drifts.
    fn date(date: NaiveDateTime) -> Option<Self> {
        let later = date.checked_add_signed(TimeDelta::milliseconds(500))?;
        chrono::Timelike::with_nanosecond(&later, 0).map(Self::Date)
    }

    fn written(&self, with_time: bool, is_plain: bool) -> String {
        match self {
            Self::Date(date) if with_time => date.to_string(),
            Self::Date(date) => date.date().to_string(),
            Self::Text(text) if !is_plain && text.contains([',', '"']) => {
                format!("\"{}\"", text.replace('"', "\"\""))
            }
            Self::Text(text) => text.clone(),
        }
    }
}

/// A number to the 15 digits that a spreadsheet shows.
fn number_text(number: f64) -> String {
    let text = format!("{number:.14e}").parse().unwrap_or(number).to_string();
    // With a fourth decimal, 1.250 cannot be taken for thousands.
    if text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3) {
        return text + "0";
    }
    text
}

fn time_of_day(seconds: f64) -> String {
    let seconds = seconds.round() as i64;
    format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

/// The seconds in a duration such as `PT18H30M00S`.
fn seconds_in(duration: &str) -> Option<f64> {
    let parts = duration.strip_prefix("PT")?.split_inclusive(['H', 'M', 'S']);
    let seconds = |part: &str| {
        let units = [('H', 3600.0), ('M', 60.0), ('S', 1.0)];
        units
            .iter()
            .find_map(|(unit, size)| Some(part.strip_suffix(*unit)?.parse::<f64>().ok()? * size))
    };
    parts.map(seconds).sum()
}
