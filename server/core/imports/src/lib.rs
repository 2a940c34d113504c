//! Decides what an office's imported files change.
//!
//! [`read_files`] tells reference data, templates and rainfall files apart, [`sort_by_office`] finds
//! the office that each is for, and [`plan_import`] works out that office's update. Any error refuses
//! the whole import, so an office is never left with half of one.

mod error;
mod files;
mod plan;
pub mod rules;
mod sort;
pub mod templates;

pub use error::Error;
pub use files::{Content, File, ReadFile, read_files, read_peer_office};
pub use plan::{ImportPlan, plan_import};
pub use sort::{OfficeBatch, OfficeHint, sort_by_office};
