//! SHEF's own time zones, which differ in places from the tz database.

use chrono::{Datelike, NaiveDate, NaiveDateTime, TimeDelta, Weekday};
use freshet_codes::Time;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Zone {
    minutes_east: i16,
    follows_daylight_saving: bool,
}

impl Zone {
    pub(super) const UTC: Self = Self { minutes_east: 0, follows_daylight_saving: false };

    /// The zone with a SHEF code such as `Z`, `C`, `CS` or `CD`.
    pub(super) fn named(name: &str) -> Option<Self> {
        let (&letter, season) = name.as_bytes().split_first()?;
        let standard = match letter {
            b'Z' => 0,
            b'J' => 480,
            b'N' => -210,
            b'A' => -240,
            b'E' => -300,
            b'C' => -360,
            b'M' => -420,
            b'P' | b'Y' => -480,
            b'L' => -540,
            b'H' | b'B' => -600,
            _ => return None,
        };
        let (minutes_east, follows_daylight_saving) = match season {
            [] => (standard, !b"ZJH".contains(&letter)),
            [b'S'] if !b"ZJ".contains(&letter) => (standard, false),
            [b'D'] if !b"ZJHN".contains(&letter) => (standard + 60, false),
            _ => return None,
        };
        Some(Self { minutes_east, follows_daylight_saving })
    }

    /// Converts a local time, or returns `None` in the hour that daylight saving skips. The hour
    /// that is repeated is taken as daylight time.
    pub(super) fn to_utc(self, local: NaiveDateTime) -> Option<Time> {
        if self == Self::UTC {
            return Some(local.and_utc());
        }
        let mut minutes_east = i64::from(self.minutes_east);
        if self.follows_daylight_saving {
            let (spring, autumn) = clock_changes(local.year())?;
            if spring < local && local <= autumn {
                if local - spring < TimeDelta::hours(1) {
                    return None;
                }
                minutes_east += 60;
            }
        }
        Some(local.checked_sub_signed(TimeDelta::minutes(minutes_east))?.and_utc())
    }
}

/// The local times at which US daylight saving begins and ends in a year.
fn clock_changes(year: i32) -> Option<(NaiveDateTime, NaiveDateTime)> {
    let sunday = |month, nth| NaiveDate::from_weekday_of_month_opt(year, month, Weekday::Sun, nth);
    let last_sunday = |month| sunday(month, 5).or(sunday(month, 4));
    let (spring, autumn) = match year {
        2007.. => (sunday(3, 2), sunday(11, 1)),
        1987.. => (sunday(4, 1), last_sunday(10)),
        _ => (last_sunday(4), last_sunday(10)),
    };
    Some((spring?.and_hms_opt(2, 0, 0)?, autumn?.and_hms_opt(2, 0, 0)?))
}
