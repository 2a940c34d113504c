//! Readers of gauge feeds and of an office's reference data.
//!
//! [`read()`] streams the readings and issued products in a file. [`read_reference`] and [`apply`]
//! set up an office, and [`write_office`] writes it back. All text is decoded as [`decode_text`]
//! describes.
//!
//! A file's format is detected from its content; only IHFS tables and `Apps_defaults` are also
//! recognised by file name. The crate opens no file and reads no clock. Bad input is reported as a
//! [`Finding`](freshet_codes::Finding) and never causes a panic, and [`limits`] bounds how much of
//! it is held in memory.

mod ahps;
pub mod arrival;
mod bulletin;
mod cut;
mod error;
mod findings;
mod format;
mod hints;
mod item;
mod json;
pub mod limits;
mod nwps;
mod read;
mod reading_key;
mod reference;
pub mod rules;
mod series;
mod shef;
mod spreadsheet;
mod table;
mod text;
mod units;
mod usgs;
mod workbook;
mod xml;

pub use hints::Hints;
pub use item::{Gauge, Item, Options, Value};
pub use read::{read, read_with};
pub use reference::{
    Applied, IhfsTable, Numbering, OFFICE_FORMAT, OpenEvent, ReferenceFile, apply, is_reference,
    office_in_format, parse_reference, read_reference, write_office,
};
pub use text::decode_text;
pub use usgs::{PointReadings, Recipient, Sites, readings_at, usgs_parameter_codes};
