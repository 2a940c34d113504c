//! Forecast points, gauge readings, and what they say of a river.
//!
//! A *level* is a stage in feet or, at a point forecast by flow, a flow in cubic feet a second.

mod hydrograph;
mod office;
mod point;
mod quality;
mod rating;
mod reading;
mod screen;
mod search;
mod series;
mod thresholds;

use chrono::TimeDelta;

pub use hydrograph::{Direction, Hydrograph, Level};
pub use office::{Group, MissingText, Office, Transmitter};
pub use point::{GaugeKind, Impact, Limits, Measure, PastCrest, Point, Season};
pub use quality::{Doubt, Quality, Review, Reviews, Sample, thin};
pub use rating::Rating;
pub use reading::{Element, Parameter, Reading, TypeSource};
pub use screen::{Screened, Suspect, Suspects};
pub use search::{CrestSearch, ImpactSearch, Reference, Window, find_crest, find_impacts};
pub use series::{Seen, Windows};
pub use thresholds::{FloodCategory, Thresholds, reaches};

/// A span given in hours, to the second. It is capped at a century so that adding it cannot overflow.
pub fn hours(hours: f64) -> TimeDelta {
    const CENTURY: f64 = 100.0 * 366.0 * 24.0;
    TimeDelta::seconds((hours.clamp(-CENTURY, CENTURY) * 3600.0).round() as i64)
}
