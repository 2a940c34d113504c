//! Decides what an office's imported files change.
//!
//! [`read_files`] tells reference data, templates and rainfall files apart, [`sort_by_office`] finds
//! the office that each is for, and [`plan_import`] works out that office's update. Any error refuses
//! the whole import, so an office is never left with half of one.

mod audience;
mod effects;
mod error;
mod files;
mod names;
mod plan;
pub mod rules;
mod sort;
mod stations;
pub mod templates;

pub use audience::{Audiences, sort_by_audience};
pub use effects::{PointOutlook, affected_points, effects_at_point};
pub use error::Error;
pub use files::{Content, File, ReadFile, read_files, read_peer_office};
pub use plan::{ImportPlan, plan_import};
pub use sort::{OfficeBatch, OfficeHint, sort_by_office};
pub use stations::check_stations;
