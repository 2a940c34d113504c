//! Readers of outside formats, told apart by content.
//!
//! [`read`] streams the readings and issued products in a file. [`read_reference`] and [`apply`]
//! set up an office, and [`write_office`] writes it back. All text comes in as [`decode_text`]
//! describes.

mod ahps;
mod bulletin;
mod format;
mod item;
pub mod limits;
mod nwps;
mod read;
mod reference;
pub mod rules;
mod series;
mod shef;
mod table;
mod text;
mod xml;

pub use item::{Gauge, Item, Options, Value};
pub use read::read;
pub use reference::{Applied, Numbering, ReferenceFile, apply, read_reference, write_office};
pub use text::decode_text;
