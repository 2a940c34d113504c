//! Reads the times that a product gives without their month or their offset from UTC.

use chrono::{Datelike, Month, Months, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Weekday};

use super::{frame::Line, patterns};
use crate::{Finding, Level, Time, rules::R7};

/// The local time that a date line gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct DateLine {
    pub(super) local: NaiveDateTime,
    /// How far the line's zone is ahead of UTC. It is known only for the zones of NWS offices.
    pub(super) offset: Option<TimeDelta>,
}

impl DateLine {
    /// Reads a date line, adding a finding if it is malformed. `None` if the line is no date line,
    /// or names a time that does not exist.
    pub(super) fn read(line: &Line, findings: &mut Vec<Finding>) -> Option<Self> {
        let parts = patterns::date_line().captures(line.text)?;
        let part = |index| parts.get(index).map_or("", |part| part.as_str());
        let [clock, half, zone, weekday, month, day, year] = [1, 2, 3, 4, 5, 6, 7].map(part);
        let mut report = |level, message: &str| {
            findings.push(R7.finding(message).as_level(level).at_line(line.number));
        };
        let (Some(date), Some(time)) = (parse_date(year, month, day), parse_time(clock, half))
        else {
            report(Level::Conflict, "this date or time does not exist; correct it");
            return None;
        };
        if clock.contains(':') || clock.starts_with('0') || half.is_empty() {
            let message = "write the time as in 942 PM CST, with no colon and no leading zero";
            report(Level::Conflict, message);
        } else if weekday.parse::<Weekday>().ok() != Some(date.weekday()) {
            let message = format!("{month} {day} {year} is a {}; correct it", date.format("%A"));
            report(Level::Conflict, &message);
        } else if day.starts_with('0') || line.text.starts_with(' ') || line.text.contains("  ") {
            report(Level::Warning, "the date line is padded; remove the extra blank or zero");
        }
        Some(Self {
            local: date.and_time(time),
            offset: zone_offset(if half.is_empty() { "UTC" } else { zone }),
        })
    }

    /// The time in UTC, if the zone is known.
    pub(super) fn instant(self) -> Option<Time> {
        Some((self.local - self.offset?).and_utc())
    }

    /// The time in UTC, right to within a day even in an unknown zone, which is enough to choose a
    /// month.
    pub(super) fn approximate_instant(self) -> Time {
        self.instant().unwrap_or(self.local.and_utc())
    }
}

fn parse_date(year: &str, month: &str, day: &str) -> Option<NaiveDate> {
    let month = month.parse::<Month>().ok()?.number_from_month();
    NaiveDate::from_ymd_opt(year.parse().ok()?, month, day.parse().ok()?)
}

/// Parses a clock time such as `942`. `half` is `AM`, `PM`, or empty for a 24-hour time.
fn parse_time(clock: &str, half: &str) -> Option<NaiveTime> {
    let digits = clock.replace(':', "");
    let number: u32 = digits.parse().ok().filter(|_| digits.len() >= 3)?;
    let hour = match (number / 100, half.to_ascii_uppercase().as_str()) {
        (hour, "") => hour,
        (hour @ 1..=12, "AM") => hour % 12,
        (hour @ 1..=12, _) => hour % 12 + 12,
        _ => return None,
    };
    NaiveTime::from_hms_opt(hour, number % 100, 0)
}

/// How far ahead of UTC the zone of an NWS office is, by an abbreviation such as `CDT`.
pub fn zone_offset(zone: &str) -> Option<TimeDelta> {
    Some(TimeDelta::hours(match zone.to_ascii_uppercase().as_str() {
        "CHST" => 10,
        "UTC" | "GMT" => 0,
        "ADT" => -3,
        "AST" | "EDT" => -4,
        "EST" | "CDT" => -5,
        "CST" | "MDT" => -6,
        "MST" | "PDT" => -7,
        "PST" | "AKDT" => -8,
        "AKST" | "HDT" => -9,
        "HST" => -10,
        "SST" => -11,
        _ => return None,
    }))
}

/// `DDHHMM` in UTC, as a heading or a UGC string gives a time.
#[derive(Debug, Clone, Copy)]
pub struct DayTime {
    day: u32,
    time: NaiveTime,
}

impl DayTime {
    /// When a bulletin was sent, if this line is a WMO heading such as `SRUS53 KXYZ 131710 RRA`.
    pub fn of_heading(line: &str) -> Option<Self> {
        // Every line of a feed comes here, and matching is far quicker than capturing.
        let parts =
            patterns::heading().is_match(line).then(|| patterns::heading().captures(line))??;
        Self::read(parts.get(3)?.as_str())
    }

    /// The latest time with this day, hour and minute that is not after `limit`.
    pub fn latest(self, limit: Time) -> Option<Time> {
        let in_month = |back| {
            let month = limit.date_naive().checked_sub_months(Months::new(back))?;
            Some(month.with_day(self.day)?.and_time(self.time).and_utc())
        };
        (0..3).filter_map(in_month).find(|time| *time <= limit)
    }

    /// Parses `DDHHMM`.
    pub(super) fn read(code: &str) -> Option<Self> {
        let number: u32 =
            code.parse().ok().filter(|_| code.len() == 6 && !code.starts_with('+'))?;
        let day = Some(number / 10_000).filter(|day| (1..=31).contains(day))?;
        Some(Self { day, time: NaiveTime::from_hms_opt(number / 100 % 100, number % 100, 0)? })
    }

    /// The time with this day, hour and minute, in whichever month puts it closest to `near`.
    pub(super) fn near(self, near: Time) -> Option<Time> {
        let month = near.year() * 12 + near.month0().cast_signed();
        let in_month = |month: i32| {
            let (year, month) = (month.div_euclid(12), month.rem_euclid(12).cast_unsigned() + 1);
            Some(NaiveDate::from_ymd_opt(year, month, self.day)?.and_time(self.time).and_utc())
        };
        (month - 1..=month + 1).filter_map(in_month).min_by_key(|&time| (time - near).abs())
    }
}
