//! The coded parts of an NWS river product: heading, UGC, VTEC, date line and polygon.
//!
//! Each type can hold only a value that is legal to send, and prints in its wire form.
#![warn(missing_docs)]

mod date_line;
mod finding;
mod heading;
mod ids;
mod polygon;
pub mod product;
pub mod rules;
mod spelling;
mod states;
pub mod text;
mod ugc;
mod vtec;

use chrono::{DateTime, Timelike, Utc};

pub use date_line::date_line;
pub use finding::{Finding, Level, Rule, worst};
pub use heading::{Heading, day_time};
pub use ids::{Category, Etn, Lid, OfficeId, Station, Ttaaii};
pub use polygon::Polygon;
pub use spelling::nearest;
pub use states::state_name;
pub use ugc::{AreaKind, Ugc, ugc_lines};
pub use vtec::{
    Action, Cause, Class, HVtec, PVtec, Phenomenon, Record, Severity, Significance, vtec_time,
};

/// An instant, in UTC.
pub type Time = DateTime<Utc>;

/// Drops the seconds. Codes hold whole minutes, so times are compared that way.
pub fn whole_minute(time: Time) -> Time {
    time.with_second(0).and_then(|time| time.with_nanosecond(0)).unwrap_or(time)
}

/// Text that is not the code it should be.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{found:?} is not {expected}")]
pub struct BadCode {
    /// The text, cut short if it is long.
    pub found: String,
    /// What it should be, such as `a VTEC action`.
    pub expected: &'static str,
}

impl BadCode {
    /// Keeps at most 80 characters of `found`.
    pub fn new(found: &str, expected: &'static str) -> Self {
        Self { found: found.chars().take(80).collect(), expected }
    }
}

/// Stores a type as the text that it prints and parses.
#[macro_export]
macro_rules! serde_as_text {
    ($name:ty) => {
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                String::deserialize(from)?.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}
