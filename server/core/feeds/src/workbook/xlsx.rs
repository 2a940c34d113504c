//! Reads the sheets of an Excel workbook.

use std::io::Cursor;

use calamine::{Data, Reader, SheetType, Xlsx};
use freshet_codes::Finding;

use super::{
    package::{Package, damaged_workbook},
    sheet::{Sheet, SheetWriter, uncalculated},
};

/// Reads cell by cell, so that the empty space between far-flung cells takes no memory.
pub(super) fn sheets(package: &mut Package<'_>) -> Result<Vec<Sheet>, Finding> {
    // A program that cannot calculate saves 0 for each formula, and sets this flag.
    let awaits_calculation =
        memchr::memmem::find(&package.part("xl/workbook.xml"), b"fullCalcOnLoad=\"1\"").is_some();
    let mut workbook = Xlsx::new(Cursor::new(package.bytes)).map_err(damaged_workbook)?;
    let mut writer = SheetWriter::default();
    let listed = workbook.sheets_metadata().to_vec();
    for about in listed.iter().filter(|about| about.typ == SheetType::WorkSheet) {
        let mut cells = workbook.worksheet_cells_reader(&about.name).map_err(damaged_workbook)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged_workbook)? {
            let data = match (Data::from(cell.value), cell.formula) {
                (Data::Empty, Some(_)) => uncalculated(),
                (Data::Float(0.0), Some(_)) if awaits_calculation => uncalculated(),
                (Data::DateTime(date), Some(_)) if awaits_calculation && date.as_f64() == 0.0 => {
                    uncalculated()
                }
                (data, _) => data,
            };
            writer.add(cell.pos, &data)?;
        }
        writer.end_sheet(about)?;
    }
    Ok(writer.sheets)
}
