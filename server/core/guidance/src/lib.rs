//! Flash flood guidance, and the watch on rainfall against it.
//!
//! [`gather`] and [`read`] take in the 1985 bulletin, MDR radar reports and rainfall grids.
//! [`Setup::from_files`] says what is watched, and [`watch`] runs one cycle. [`generator`] writes
//! guidance products. Guidance values are [`freshet_river::Reading`]s that pass [`is_guidance`].

mod bulletin;
mod config;
pub mod generator;
mod map;
pub mod mdr;
pub mod nowpal;
mod read;
pub mod rules;
mod selection;
mod setup;
mod totals;
mod values;
mod watch;

pub use config::{
    Accumulation, Area, Config, GuidanceRule, Preprocess, Radar, Settings, Statistic, Table,
    TableRow,
};
pub use freshet_grids as grids;
pub use map::{Outline, RainMap, rain_map};
pub use read::{Format, Gathered, Item, gather, read, sniff};
pub use selection::worth_loading;
pub use setup::{Setup, SetupFile};
pub use values::{GUIDANCE_LOOK_BACK, is_guidance, staleness};
pub use watch::{
    Alert, AlertKind, Check, Cycle, Documents, Inputs, Newest, Rule, Standing, Unit, watch,
};

/// Rounds half away from zero as the decimal value would, so that 2.25 and 2.15 both go up.
fn rounded(value: f64, places: i32) -> f64 {
    let scale = 10f64.powi(places);
    (value * scale + 1e-9f64.copysign(value)).round() / scale
}

/// Enough of a user's text to find it by.
fn excerpt(text: &str) -> String {
    text.chars().take(40).collect()
}
