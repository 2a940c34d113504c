//! Conversion between protobuf timestamps and chrono. Freshet keeps whole seconds.

use chrono::{DateTime, Datelike, Utc};
pub use prost_types::Timestamp;

/// Converts a time to a timestamp, dropping any fraction of a second.
pub fn stamp(time: DateTime<Utc>) -> Timestamp {
    Timestamp { seconds: time.timestamp(), nanos: 0 }
}

/// Converts a timestamp field to a time; `None` if it is unset or outside the years 1 to 9999.
///
/// The bound leaves room to add any look-back or expiry without overflow.
pub fn read(stamp: Option<Timestamp>) -> Option<DateTime<Utc>> {
    DateTime::from_timestamp(stamp?.seconds, 0).filter(|time| (1..=9999).contains(&time.year()))
}
