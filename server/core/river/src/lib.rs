//! Forecast points, gauge readings, and what they say of a river.
//!
//! An [`Office`] and its [`Point`]s are the reference data. [`Screened::new`] turns a point's
//! [`Reading`]s into [`Evidence`]: the state of its observation and of its forecast, and a
//! [`Hydrograph`], which gives crests, flood crossings and trends. Screening marks implausible
//! values as suspect, but only a forecaster's rejection removes one. The crate is pure: the time is
//! an argument.
//!
//! A *level* is a stage in feet or, at a point forecast by flow, a flow in cubic feet a second
//! (cfs).

mod checksum;
mod criteria;
mod criteria_settings;
mod datum;
mod duration;
mod evidence;
mod forecast;
mod hydrograph;
mod location;
mod measure;
mod office;
mod plausibility;
mod point;
mod quality;
mod rating;
mod reading;
mod review;
mod review_request;
mod screen;
mod search;
mod sensor;
mod series;
mod snapshot;
mod source;
mod thresholds;

pub use criteria::{Criteria, Tolerance};
pub use criteria_settings::CriteriaSettings;
pub use datum::VerticalDatum;
pub use duration::hours;
pub use evidence::{Evidence, Forecast, ForecastId, Observation};
pub use hydrograph::{Direction, Hydrograph, Level};
pub use location::Location;
pub use measure::Measure;
pub use office::{Group, MissingText, Office, Transmitter};
pub use point::{GaugeKind, Impact, Limits, PastCrest, Point, Season};
pub use quality::{Quality, Sample, SuspectReason, downsample};
pub use rating::Rating;
pub use reading::{Element, Parameter, Reading, SeriesId, TypeSource};
pub use review::{Review, Reviews};
pub use review_request::ReviewRequest;
pub use screen::Screened;
pub use search::{
    CrestSearch, ImpactSearch, ReferenceLevel, SearchWindow, find_crest, find_impacts,
};
pub use sensor::Sensor;
pub use series::TimeWindows;
pub use snapshot::{ReadingsSnapshot, Suspect, Suspects};
pub use source::keep_one_sensor;
pub use thresholds::{FloodCategory, Thresholds, reaches};
