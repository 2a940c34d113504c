//! Reads `.xlsx` and `.ods` workbooks, by writing each sheet as the CSV that it would be saved as.
//!
//! A sheet's rows keep their numbers as lines, so the readers of text name the right row.

mod combine;
mod ods;
mod package;
mod sheet;
mod xlsx;

use std::{io::Read, panic};

use freshet_codes::Finding;

pub(crate) use self::combine::read_sheets;
use self::{
    package::{Format, Package},
    sheet::Sheet,
};
use crate::findings::damaged;

/// The sheets of the workbook in a zip archive.
pub(crate) fn open(input: impl Read) -> Result<Vec<Sheet>, Finding> {
    let bytes = package::read_bounded(input)?;
    // The parsers are not ours, and a damaged file must not stop the server.
    panic::catch_unwind(|| {
        let mut package = Package::open(&bytes)?;
        match package.format()? {
            Format::Xlsx => xlsx::sheets(&mut package),
            Format::Ods => ods::sheets(&mut package),
        }
    })
    .unwrap_or_else(|_| Err(damaged("workbook", "its contents make no sense")))
}
