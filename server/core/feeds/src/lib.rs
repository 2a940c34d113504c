//! Readers of outside formats, told apart by content.
//!
//! [`read`] streams the readings and issued products in a file. [`read_reference`] and [`apply`]
//! set up an office, and [`write_office`] writes it back. All text comes in as [`decode_text`]
//! describes.

mod ahps;
mod bulletin;
mod format;
mod hints;
mod item;
pub mod limits;
mod nwps;
mod read;
mod reference;
pub mod rules;
mod series;
mod sheet;
mod shef;
mod table;
mod text;
mod usgs;
mod xml;

pub use hints::Hints;
use hints::{DateOrder, DecimalMark};
pub use item::{Gauge, Item, Options, Value};
pub use read::{read, read_with};
pub use reference::{
    Applied, IhfsTable, Numbering, OpenEvent, ReferenceFile, apply, is_reference, read_reference,
    write_office,
};
pub use text::decode_text;
pub use usgs::Sites;
