//! The periods that SHEF's durations stand for, and what is known of the rain in one.

use chrono::{DateTime, TimeDelta, TimeZone, Utc};
use chrono_tz::Tz;

/// SHEF's duration for "since 7 AM local".
pub(super) const SINCE_7AM: u32 = 5004;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Period {
    pub start: DateTime<Utc>,
    pub end: DateTime<Utc>,
}

/// The rain that was measured in a period.
pub(super) struct Total {
    pub inches: f64,
    /// How much of the period the reports cover.
    pub covered: TimeDelta,
    /// Whether there is a sign of rain that could not be counted.
    pub may_be_more: bool,
}

impl Period {
    /// The period that has the SHEF `duration` and ends at `end`, for a gauge in `zone`.
    pub(super) fn ending(end: DateTime<Utc>, duration: u32, zone: Tz) -> Self {
        let count = i64::from(duration % 1000);
        let length = match duration / 1000 {
            0 => TimeDelta::minutes(count),
            1 => TimeDelta::hours(count),
            2 => TimeDelta::days(count),
            3 => TimeDelta::days(30 * count),
            4 => TimeDelta::days(365 * count),
            _ if duration == SINCE_7AM => end - last_7am(end, zone),
            _ => TimeDelta::zero(),
        };
        Self { start: end - length, end }
    }

    pub(super) fn length(self) -> TimeDelta {
        self.end - self.start
    }

    pub(super) fn intersection(self, other: Self) -> Self {
        Self { start: self.start.max(other.start), end: self.end.min(other.end) }
    }

    pub(super) fn overlaps(self, other: Self) -> bool {
        self.intersection(other).length() > TimeDelta::zero()
    }
}

/// The last time before `time` at which the clocks of `zone` read 7 AM.
pub(super) fn last_7am(time: DateTime<Utc>, zone: Tz) -> DateTime<Utc> {
    let today = time.with_timezone(&zone).date_naive();
    let days = [Some(today), today.pred_opt()].into_iter().flatten();
    let mut mornings =
        days.filter_map(|day| zone.from_local_datetime(&day.and_hms_opt(7, 0, 0)?).earliest());
    mornings.find(|seven| *seven < time).map_or(time, |seven| seven.to_utc())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn since_7_am_follows_the_clock_when_it_changes() {
        let hours = |end: &str| {
            Period::ending(end.parse().unwrap(), SINCE_7AM, Tz::America__Chicago)
                .length()
                .num_hours()
        };
        assert_eq!(hours("2024-03-10T12:00:00Z"), 23);
        assert_eq!(hours("2024-11-03T13:00:00Z"), 25);
        assert_eq!(hours("2024-11-03T14:00:00Z"), 1);
    }
}
