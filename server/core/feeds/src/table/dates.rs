//! Parses dates and times as people and spreadsheets write them.

use std::sync::LazyLock;

use chrono::{Datelike, FixedOffset, Month, NaiveDate, NaiveDateTime, TimeDelta, Weekday};
use freshet_codes::product::zone_offset;
use regex::Regex;

use crate::hints::DateOrder;

/// Matches an optional weekday, a date, and an optional time of day and zone.
static DATE_TIME_PATTERN: LazyLock<Option<Regex>> = LazyLock::new(|| {
    Regex::new(concat!(
        r"(?ix-u) ^ (?: (?<weekday>[a-z]{3,9}) ,? \s+ )??",
        r"(?: (?<y>\d{4}) (?<m>\d\d) (?<d>\d\d)",
        r"  | (?<a>\d{1,4}|[a-z]{3,9}) (?:st|nd|rd|th)? [-/.\x20]+",
        r"    (?<b>\d{1,2}|[a-z]{3,9}) (?:st|nd|rd|th)? [-/.,\x20]+ (?<c>\d{1,4}) )",
        r"(?: (?<gap>T|,?\s+(?:at\s+)?)? (?<hour>\d{1,2}) (?: :? (?<minute>\d\d)",
        r"    (?: :? (?<second>\d\d) (?:[.,]\d+)? )? )? \s* (?: (?<half>[ap]) \.? m \.? )?",
        r"    \s* (?<zone>[a-z]{0,4} (?:[-+][\d:]{1,5})?) )? $"
    ))
    .ok()
});

/// A parsed date, with any time of day and zone. The order of its day, month and year may still be
/// unknown.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ParsedDateTime {
    /// The date's three numbers, in the order written.
    parts: [u32; 3],
    /// The order of the parts, if the spelling allows only one.
    order: Option<DateOrder>,
    /// Whether the year has four digits and comes last.
    ends_in_year: bool,
    /// The time of day, as the time since midnight.
    pub(crate) time_of_day: Option<TimeDelta>,
    /// How far the stated zone is ahead of UTC.
    pub(crate) offset: Option<TimeDelta>,
}

/// The offset from UTC of a zone such as `CDT`, `Z`, `-05:00` or `UTC-5`.
pub(crate) fn utc_offset(zone: &str) -> Option<TimeDelta> {
    let zone = zone.trim().to_ascii_uppercase();
    let signed = zone.trim_start_matches("UTC").trim_start_matches("GMT");
    let padded = match signed.len() {
        _ if zone == "Z" => return Some(TimeDelta::zero()),
        _ if !signed.starts_with(['+', '-']) => return zone_offset(&zone),
        2 => format!("{}0{}:00", signed.get(..1)?, signed.get(1..)?),
        3 => format!("{signed}:00"),
        5 | 6 => signed.into(),
        _ => return None,
    };
    let offset: FixedOffset = padded.parse().ok()?;
    Some(TimeDelta::seconds(offset.local_minus_utc().into()))
}

impl ParsedDateTime {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = text.trim().replace(['\u{a0}', '\u{202f}'], " ");
        let found = DATE_TIME_PATTERN.as_ref()?.captures(&text)?;
        let part = |name| found.name(name).map_or("", |part| part.as_str());
        if !part("weekday").is_empty() {
            part("weekday").parse::<Weekday>().ok()?;
        }
        let is_compact = !part("y").is_empty();
        let words = if is_compact { ["y", "m", "d"] } else { ["a", "b", "c"] }.map(part);
        let month = |word: &str| {
            let word = if word.eq_ignore_ascii_case("sept") { "sep" } else { word };
            word.parse::<Month>().ok().map(|month| month.number_from_month())
        };
        let order = match words {
            [year, ..] if year.len() == 4 && month(year).is_none() => Some(DateOrder::YearFirst),
            [first, ..] if month(first).is_some() => Some(DateOrder::MonthFirst),
            [_, second, _] if month(second).is_some() => Some(DateOrder::DayFirst),
            _ => None,
        };
        let [a, b, c] = words.map(|word| word.parse().ok().or_else(|| month(word)));
        let time_of_day = match part("hour") {
            "" => None,
            _ if part("gap").is_empty() && !is_compact => return None,
            hour => Some(parse_time_of_day(hour, part("minute"), part("second"), part("half"))?),
        };
        let offset = if part("zone").is_empty() { None } else { Some(utc_offset(part("zone"))?) };
        Some(Self {
            parts: [a?, b?, c?],
            order,
            ends_in_year: words[2].len() == 4,
            time_of_day,
            offset,
        })
    }

    /// The date, read in `order` unless its spelling fixes the order. A two-digit year is the
    /// latest such year up to `last_year`, and is refused if `last_year` is `None`.
    pub(crate) fn date(&self, order: DateOrder, last_year: Option<i32>) -> Option<NaiveDate> {
        let [a, b, c] = self.parts;
        let (year, month, day) = match self.order.unwrap_or(order) {
            DateOrder::YearFirst if self.ends_in_year => return None,
            DateOrder::YearFirst => (a, b, c),
            DateOrder::MonthFirst => (c, a, b),
            DateOrder::DayFirst => (c, b, a),
        };
        let year = match year.cast_signed() {
            short @ ..100 => last_year? - (last_year? - short).rem_euclid(100),
            year => year,
        };
        NaiveDate::from_ymd_opt(year, month, day).filter(|date| (1000..2200).contains(&date.year()))
    }

    /// The date and time of day as written, with no zone applied.
    pub(crate) fn local(&self, order: DateOrder, last_year: Option<i32>) -> Option<NaiveDateTime> {
        Some(NaiveDateTime::from(self.date(order, last_year)?) + self.time_of_day?)
    }
}

/// The month and day of a date that needs no year: `05/01`, or what a spreadsheet makes of that,
/// such as `1-May` or `5/1/2031`.
pub(crate) fn month_and_day(text: &str) -> Option<(u32, u32)> {
    // A leap year has every day.
    let written =
        ParsedDateTime::parse(text).or_else(|| ParsedDateTime::parse(&format!("{text} 2000")))?;
    let date = written.date(DateOrder::MonthFirst, Some(2099))?;
    Some((date.month(), date.day()))
}

/// The time since midnight, up to 24:00. `half` is `a` or `p` on a 12-hour clock, or else empty.
fn parse_time_of_day(hour: &str, minute: &str, second: &str, half: &str) -> Option<TimeDelta> {
    let [hour, minutes, seconds] = [hour, minute, second].map(|part| part.parse().unwrap_or(0));
    let hour: i64 = match (hour, half.to_ascii_lowercase().as_str()) {
        (_, "") => hour,
        (1..=12, "a") => hour % 12,
        (1..=12, _) => hour % 12 + 12,
        _ => return None,
    };
    let since_midnight = TimeDelta::seconds(hour * 3600 + minutes * 60 + seconds);
    (minutes < 60 && seconds < 60 && since_midnight <= TimeDelta::days(1)).then_some(since_midnight)
}

/// Infers the date order that fits every readable date. If no order fits, or two that fit disagree,
/// returns `ambiguous_at` of the index of the first date that shows it.
pub(crate) fn infer_order<E>(
    dates: &[ParsedDateTime],
    last_year: Option<i32>,
    ambiguous_at: impl Fn(usize) -> E,
) -> Result<DateOrder, E> {
    let orders = [DateOrder::MonthFirst, DateOrder::DayFirst, DateOrder::YearFirst];
    let candidates = |written: &ParsedDateTime| orders.map(|order| written.date(order, last_year));
    let mut possible = [true; 3];
    for (position, read) in dates.iter().map(candidates).enumerate() {
        if read.iter().any(Option::is_some) {
            possible = [0, 1, 2].map(|index| possible[index] && read[index].is_some());
        }
        if possible == [false; 3] {
            return Err(ambiguous_at(position));
        }
    }
    let first = possible.iter().position(|possible| *possible).unwrap_or(0);
    let differs = |read: [Option<NaiveDate>; 3]| {
        (0..3).any(|index| possible[index] && read[index] != read[first])
    };
    dates
        .iter()
        .map(candidates)
        .position(differs)
        .map_or(Ok(orders[first]), |position| Err(ambiguous_at(position)))
}
