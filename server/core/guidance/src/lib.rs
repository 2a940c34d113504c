//! Flash flood guidance, and the watch that compares rainfall with it.
//!
//! Guidance is the rain, in inches over some hours, that would cause flash flooding in an area. Its
//! values are [`freshet_river::Reading`]s whose parameter passes [`is_guidance`], or the cells of
//! a [`grids::GuidanceGrid`].
//!
//! [`classify_file`] and [`read()`] take in grids, manually digitized radar ([`mdr`])
//! reports and the guidance bulletin of 1985. [`Setup::from_files`] reads what an office watches,
//! and [`watch()`] runs one cycle of checks and alerts. [`generator`] writes guidance products.
//!
//! Missing data are never taken for dry weather: each gap is noted beside the result that it
//! affects. Nothing here reads a clock, so the same inputs and time give the same alerts on any
//! server.

mod area_guidance;
mod config;
mod display;
mod error;
mod format;
pub mod generator;
mod gridded;
mod horizon;
mod incoming;
mod incoming_grids;
mod map;
pub mod mdr;
mod mdr_grid;
pub mod nowpal;
mod read;
pub mod rules;
mod selection;
mod setup;
mod totals;
mod values;
mod watch;

pub use config::{
    Accumulation, Area, Config, GuidanceRule, MdrTable, MdrTableRow, Preprocess, Radar, Settings,
    Statistic,
};
pub use display::RAINFALL_KEPT_FOR;
pub use freshet_grids as grids;
pub use horizon::DataHorizon;
pub use incoming::{IncomingGuidance, radar_report_finding};
pub use incoming_grids::IncomingGrids;
pub use map::{Outline, RainMap, rain_map};
pub use read::{ClassifiedFile, Format, Item, classify_file, read, sniff};
pub use selection::periods_to_load;
pub use setup::{Setup, SetupFile};
pub use values::{GUIDANCE_LOOK_BACK, is_guidance, stale_guidance_warning};
pub use watch::{Alert, AlertKind, AreaStatus, Check, Cycle, Documents, Inputs, Rule, Unit, watch};
