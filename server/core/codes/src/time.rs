//! The time type, and how times are compared and shown in messages.

use chrono::{DateTime, Timelike, Utc};

/// An instant, in UTC.
pub type Time = DateTime<Utc>;

/// Drops the seconds. Codes hold whole minutes, so times are compared that way.
pub fn whole_minute(time: Time) -> Time {
    time.with_second(0).and_then(|time| time.with_nanosecond(0)).unwrap_or(time)
}

/// Formats a time as messages give it, such as `2031-03-10 15:00Z`.
pub fn format_utc(time: Time) -> String {
    time.format("%Y-%m-%d %H:%MZ").to_string()
}
