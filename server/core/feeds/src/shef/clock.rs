//! A message's explicit date and time, and offsets from them.

use std::ops::RangeInclusive;

use chrono::{Datelike, Months, NaiveDate, NaiveTime, TimeDelta};
use freshet_codes::Time;

use super::{diagnostic::Diagnostic, scan::digits, zone::Zone};

const YEARS: RangeInclusive<i32> = 1753..=2199;

/// The local date and time that a message states. Its fields are set one at a time, so their
/// combination is validated only when it is used.
#[derive(Debug, Clone, Copy)]
pub(super) struct ExplicitTime {
    year: i32,
    month: u32,
    day: u32,
    /// The hour. 24 is not rolled over, so that after a change of day it still means that day's
    /// end.
    hour: u32,
    minute: u32,
    second: u32,
    year_given: bool,
    pub(super) zone: Zone,
    /// The date near which a missing year or century is taken to lie.
    reference: NaiveDate,
}

/// The two-digit fields of a date and time, in the order they are written.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Field {
    Century,
    Year,
    Month,
    Day,
    Hour,
    Minute,
    Second,
}

impl ExplicitTime {
    /// Starts from the date in a message's header.
    pub(super) fn new(date: &str, zone: Zone, reference: NaiveDate) -> Result<Self, Diagnostic> {
        let first = match date.len() {
            4 => Field::Month,
            6 => Field::Year,
            8 => Field::Century,
            _ => return Err(Diagnostic::time(16, "is not a date; write mmdd, yymmdd or ccyymmdd")),
        };
        let mut clock = Self::with_defaults(zone, reference);
        clock.set(first, date)?;
        clock.date().map(|_| clock)
    }

    /// January 1 at SHEF's default hour, which is 12 in UTC and 24 in a local zone.
    fn with_defaults(zone: Zone, reference: NaiveDate) -> Self {
        let (year, hour) = (reference.year(), if zone == Zone::UTC { 12 } else { 24 });
        let (month, day, minute, second) = (1, 1, 0, 0);
        Self { year, month, day, hour, minute, second, year_given: false, zone, reference }
    }

    /// Parses the time in a `DC` element. With no year, it takes the one nearest the message's
    /// date.
    pub(super) fn parse_creation(&self, text: &str) -> Result<Time, Diagnostic> {
        let (first, reference) = match text.len() {
            4 | 6 | 8 => (Field::Month, self.date().unwrap_or(self.reference)),
            10 => (Field::Year, self.reference),
            12 | 14 => (Field::Century, self.reference),
            _ => return Err(Diagnostic::time(16, "is not a creation time; write DCccyymmddhhnn")),
        };
        let mut clock = Self::with_defaults(self.zone, reference);
        clock.set(first, text)?;
        clock.local_time()?.to_utc()
    }

    /// Parses a `DC` element wrongly written as `yymmddhh`, if that is near the message's date.
    pub(super) fn parse_creation_yymmddhh(&self, text: &str) -> Option<Time> {
        let time = self.parse_creation(&format!("{text}00")).ok().filter(|_| text.len() == 8)?;
        // Only days of the year are compared, because the message's year may be a guess.
        let days_apart = time.ordinal().abs_diff(self.date().ok()?.ordinal());
        (!(8..358).contains(&days_apart)).then_some(time)
    }

    /// Sets the fields from `first` on to the pairs of digits in `text`.
    pub(super) fn set(&mut self, first: Field, text: &str) -> Result<(), Diagnostic> {
        use Field::*;
        let fields = &[Century, Year, Month, Day, Hour, Minute, Second][first as usize..];
        let diagnostic = |field| match field {
            Hour | Minute | Second => {
                Diagnostic::time(17, "is not a time; write hhnnss, up to 2400")
            }
            _ => {
                Diagnostic::time(16, "is not a date; write two digits each for year, month and day")
            }
        };
        if text.is_empty() || !text.len().is_multiple_of(2) || text.len() > 2 * fields.len() {
            return Err(diagnostic(first));
        }
        match first {
            Hour => (self.minute, self.second) = (0, 0),
            Minute => self.second = 0,
            _ => {}
        }
        for (&field, start) in fields.iter().zip((0..text.len()).step_by(2)) {
            match (field, text.get(start..start + 2).and_then(digits)) {
                (Century, Some(century)) => self.year = century as i32 * 100 + self.year % 100,
                (Year, Some(year)) if first == Year => self.year = self.full_year(year),
                (Year, Some(year)) => self.year += year as i32 - self.year % 100,
                (Month, Some(month @ 1..=12)) => self.month = month,
                (Day, Some(day @ 1..=31)) => self.day = day,
                (Hour, Some(hour @ 0..=24)) => self.hour = hour,
                (Minute, Some(minute @ 0..=59)) => self.minute = minute,
                (Second, Some(second @ 0..=59)) => self.second = second,
                _ => return Err(diagnostic(field)),
            }
        }
        self.year_given |= first <= Year;
        if first == Month && !self.year_given {
            self.year = self.nearest_year();
        }
        Ok(())
    }

    /// Sets the date from `ddd`, `yyddd` or `ccyyddd`.
    pub(super) fn set_day_of_year(&mut self, text: &str) -> Result<(), Diagnostic> {
        let date = digits(text).and_then(|number| {
            let year = match text.len() {
                1..=3 => self.year,
                5 => self.full_year(number / 1000),
                7 => (number / 1000) as i32,
                _ => return None,
            };
            NaiveDate::from_yo_opt(year, number % 1000)
        });
        let cause = "is not a day of the year; write DJddd, DJyyddd or DJccyyddd";
        self.set_date(date.ok_or_else(|| Diagnostic::time(16, cause))?);
        self.year_given |= text.len() > 3;
        Ok(())
    }

    /// Moves the date to the previous month if a `DD` jumped from a month's first days to its last,
    /// which is what such senders mean. Returns whether the date moved.
    pub(super) fn move_to_previous_month(&mut self, earlier: &Self) -> bool {
        if earlier.day >= 10 || self.day <= 25 {
            return false;
        }
        let month = earlier.date().ok().and_then(|date| date.checked_sub_months(Months::new(1)));
        month.and_then(|month| month.with_day(self.day)).map(|date| self.set_date(date)).is_some()
    }

    fn set_date(&mut self, date: NaiveDate) {
        (self.year, self.month, self.day) = (date.year(), date.month(), date.day());
    }

    /// Expands a two-digit year to the latest such year up to ten years after the reference date.
    fn full_year(&self, two_digits: u32) -> i32 {
        let last = self.reference.year() + 10;
        last - (last - two_digits as i32).rem_euclid(100)
    }

    /// The year that puts the month and day nearest to the reference date.
    fn nearest_year(&self) -> i32 {
        let year = self.reference.year();
        (year - 1..=year + 1)
            .filter_map(|year| NaiveDate::from_ymd_opt(year, self.month, self.day))
            .min_by_key(|date| (*date - self.reference).abs())
            .map_or(year, |date| date.year())
    }

    pub(super) fn date(&self) -> Result<NaiveDate, Diagnostic> {
        let Self { year, month, day, .. } = *self;
        let date = NaiveDate::from_ymd_opt(year, month, day).filter(|_| YEARS.contains(&year));
        date.ok_or_else(|| {
            let date = format!("{year:04}-{month:02}-{day:02}");
            Diagnostic::time(
                16,
                format!("falls on {date}, no date from 1753 to 2199; correct the date"),
            )
        })
    }

    /// Validates the date and time, and returns them in a form that offsets can be added to.
    pub(super) fn local_time(&self) -> Result<LocalTime, Diagnostic> {
        let seconds = self.hour * 3600 + self.minute * 60 + self.second;
        if seconds > 24 * 3600 {
            return Err(Diagnostic::time(17, "falls after 24:00; correct the time"));
        }
        Ok(LocalTime { date: self.date()?, seconds, zone: self.zone, utc_seconds: 0 })
    }
}

/// The signed span of a `DR` or `DI` element.
#[derive(Debug, Clone, Copy)]
pub(super) enum Interval {
    Seconds(i64),
    Days(i64),
    Months(i64),
    MonthEnds(i64),
}

impl Interval {
    /// Parses text such as `H+6`.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let (unit, count) = text.split_at_checked(1)?;
        let count = i64::from(count.parse::<i8>().ok().filter(|n| (-99..=99).contains(n))?);
        Some(match unit {
            "S" => Self::Seconds(count),
            "N" => Self::Seconds(count * 60),
            "H" => Self::Seconds(count * 3600),
            "D" => Self::Days(count),
            "M" => Self::Months(count),
            "Y" => Self::Months(count * 12),
            "E" => Self::MonthEnds(count),
            _ => return None,
        })
    }
}

/// A local time with offsets. Days and months move the local date; hours are added in UTC.
#[derive(Debug, Clone, Copy)]
pub(super) struct LocalTime {
    date: NaiveDate,
    /// Seconds since local midnight, up to a whole day.
    seconds: u32,
    zone: Zone,
    /// Seconds to add after conversion to UTC.
    utc_seconds: i64,
}

impl LocalTime {
    /// Adds `interval` the given number of times. If the month reached is too short for the day,
    /// its last day is used.
    pub(super) fn after(self, interval: Interval, times: u32) -> Result<Self, Diagnostic> {
        let times = i64::from(times);
        let months = |count: i64| {
            let months = Months::new((count * times).unsigned_abs().try_into().ok()?);
            match count {
                0.. => self.date.checked_add_months(months),
                _ => self.date.checked_sub_months(months),
            }
        };
        let month_end = |date: NaiveDate| date.with_day(date.num_days_in_month().into());
        let date = match interval {
            Interval::Seconds(count) => {
                let utc_seconds = self.utc_seconds.saturating_add(count * times);
                return Ok(Self { utc_seconds, ..self });
            }
            Interval::Days(count) => TimeDelta::try_days(count * times)
                .and_then(|days| self.date.checked_add_signed(days)),
            Interval::Months(count) => months(count),
            Interval::MonthEnds(_) if month_end(self.date) != Some(self.date) => {
                let cause = "is stepped by month ends; start from the last day of a month";
                return Err(Diagnostic::time(38, cause));
            }
            Interval::MonthEnds(count) => months(count).and_then(month_end),
        };
        Ok(Self { date: date.ok_or_else(out_of_range)?, ..self })
    }

    /// The latest 07:00 local time at or before this time.
    pub(super) fn last_7am(self) -> Result<Self, Diagnostic> {
        const SEVEN: u32 = 7 * 3600;
        Self { seconds: SEVEN, ..self }.after(Interval::Days(-1), (self.seconds < SEVEN).into())
    }

    /// Converts to UTC. Fails in the hour that daylight saving skips, and outside the supported
    /// years.
    pub(super) fn to_utc(self) -> Result<Time, Diagnostic> {
        let local = match NaiveTime::from_num_seconds_from_midnight_opt(self.seconds, 0) {
            Some(time) => Some(self.date.and_time(time)),
            None => self.date.succ_opt().map(Into::into),
        };
        let time = self.zone.to_utc(local.ok_or_else(out_of_range)?).ok_or_else(|| {
            Diagnostic::time(44, "falls in the hour that daylight saving skips; give the time in Z")
        })?;
        let time = match self.utc_seconds {
            0 => Some(time),
            seconds => TimeDelta::try_seconds(seconds).and_then(|by| time.checked_add_signed(by)),
        };
        time.filter(|time| YEARS.contains(&time.year())).ok_or_else(out_of_range)
    }
}

fn out_of_range() -> Diagnostic {
    Diagnostic::time(16, "falls outside the years 1753 to 2199; correct the date or the step")
}
