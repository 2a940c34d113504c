//! Durations that settings give in hours.

use chrono::TimeDelta;

/// Converts hours to a duration, to the second. It is capped at a century so that adding it to a
/// time cannot overflow.
pub fn hours(hours: f64) -> TimeDelta {
    const CENTURY: f64 = 100.0 * 366.0 * 24.0;
    TimeDelta::seconds((hours.clamp(-CENTURY, CENTURY) * 3600.0).round() as i64)
}
