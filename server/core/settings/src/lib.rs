//! Product settings: which sections a product has, in what order, and from which templates.
//!
//! The settings are kept in RiverPro's `.pcc` format. [`read()`] never fails: a faulty line gives a
//! finding with its line and column, and the setting keeps its default. Whatever was read,
//! [`write()`] turns into a file that reads back the same.
#![warn(missing_docs)]

mod file_name;
mod names;
mod read;
mod records;
mod report;
pub mod rules;
mod settings;
mod write;

pub use file_name::{settings_name, split_office};
pub use read::read;
pub use settings::{
    PointChoice, PointOrder, RadioHeader, Section, Segmenting, Settings, Subsection, Templates,
};
pub use write::write;
