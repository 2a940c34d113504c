//! Reads the sheets of an OpenDocument workbook.

use std::io::Cursor;

use calamine::{Data, Ods, OdsError, Reader};
use freshet_codes::Finding;
use quick_xml::events::{BytesStart, Event};

use super::{
    package::{Package, damaged_workbook},
    sheet::{Sheet, SheetWriter, check_size, uncalculated},
};
use crate::rules;

pub(super) fn sheets(package: &mut Package<'_>) -> Result<Vec<Sheet>, Finding> {
    if memchr::memmem::find(&package.part("META-INF/manifest.xml"), b"encryption-data").is_some() {
        return Err(rules::UNREADABLE.finding("the workbook has a password; save it without one"));
    }
    check_expansion(&package.part("content.xml"))?;
    let unreadable = |error: OdsError| damaged_workbook(error);
    let mut workbook = Ods::new(Cursor::new(package.bytes)).map_err(unreadable)?;
    let mut writer = SheetWriter::default();
    for about in &workbook.sheets_metadata().to_vec() {
        let values = workbook.worksheet_range(&about.name).map_err(unreadable)?;
        let formulas = workbook.worksheet_formula(&about.name).map_err(unreadable)?;
        let position = |start: Option<(u32, u32)>, row, column| {
            let (top, left) = start.unwrap_or_default();
            (top + row as u32, left + column as u32)
        };
        for (row, column, data) in values.used_cells() {
            writer.add(position(values.start(), row, column), data)?;
        }
        for (row, column, _) in formulas.used_cells() {
            let position = position(formulas.start(), row, column);
            if matches!(values.get_value(position), None | Some(Data::Empty)) {
                writer.add(position, &uncalculated())?;
            }
        }
        writer.end_sheet(about)?;
    }
    Ok(writer.sheets)
}

/// How much room the cells take once their repeats are written out.
#[derive(Default)]
struct Extent {
    /// The rows of all sheets, each down to its last that holds something.
    rows: usize,
    /// The rows since the last that held something.
    pending_rows: usize,
    columns: usize,
    bytes: usize,
    row_repeats: usize,
    column: usize,
    /// How many times the open cell is repeated, or `None` between cells.
    copies: Option<usize>,
}

/// Refuses a workbook that is too large with its repeats written out. Calamine writes them out as
/// it opens the file, and a few bytes can repeat a cell a billion times.
fn check_expansion(content: &[u8]) -> Result<(), Finding> {
    let mut reader = quick_xml::Reader::from_reader(content);
    reader.config_mut().expand_empty_elements = true;
    let mut extent = Extent::default();
    loop {
        let before = reader.buffer_position();
        let event = reader.read_event().map_err(damaged_workbook)?;
        let mut bytes = (reader.buffer_position() - before) as usize;
        match event {
            Event::Start(tag) => bytes = extent.open(&tag)?,
            Event::End(tag) => {
                bytes = 0;
                match tag.name().0 {
                    "table:table" => extent.pending_rows = 0,
                    "table:table-cell" | "table:covered-table-cell" => extent.copies = None,
                    _ => {}
                }
            }
            Event::Eof => return Ok(()),
            _ => {}
        }
        extent.bytes =
            extent.bytes.saturating_add(bytes.saturating_mul(extent.copies.unwrap_or(0)));
        check_size(extent.rows.saturating_mul(extent.columns), extent.bytes)?;
    }
}

impl Extent {
    /// Takes an opening tag, and gives the bytes of text that it adds to its cell.
    fn open(&mut self, tag: &BytesStart<'_>) -> Result<usize, Finding> {
        let attributes = tag.attributes().collect::<Result<Vec<_>, _>>();
        let attributes = attributes.map_err(damaged_workbook)?;
        let count = |key: &str| match attributes.iter().find(|it| it.key.0 == key) {
            Some(count) => {
                count.value.parse::<usize>().map(|it| it.max(1)).map_err(damaged_workbook)
            }
            None => Ok(1),
        };
        match tag.name().0 {
            "table:table" | "table:table-row" | "table:table-cell" | "table:covered-table-cell"
                if self.copies.is_some() =>
            {
                return Err(damaged_workbook("a cell holds a table"));
            }
            "table:table-row" => {
                (self.row_repeats, self.column) = (count("table:number-rows-repeated")?, 0);
                self.pending_rows = self.pending_rows.saturating_add(self.row_repeats);
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let repeats = count("table:number-columns-repeated")?;
                self.column = self.column.saturating_add(repeats);
                self.copies = Some(0);
                let is_content = |key: &str| key.contains("value") || key == "table:formula";
                let content = || attributes.iter().filter(|it| is_content(it.key.0));
                if content().next().is_some() {
                    self.copies = Some(repeats.saturating_mul(self.row_repeats));
                    self.rows = self.rows.saturating_add(std::mem::take(&mut self.pending_rows));
                    self.columns = self.columns.max(self.column);
                }
                let stored = content().filter(|it| !it.key.0.ends_with("value-type"));
                return Ok(stored.map(|it| it.value.len()).sum());
            }
            "text:s" => return count("text:c"),
            "text:p" | "text:tab" | "text:line-break" => return Ok(1),
            _ => {}
        }
        Ok(0)
    }
}
