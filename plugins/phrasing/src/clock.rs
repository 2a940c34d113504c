//! Words a time relative to the present, such as `this evening` or `late Friday night`.

use chrono::{DateTime, TimeDelta, Timelike, Utc};
use chrono_tz::Tz;
use freshet_plugin_sdk::{
    messages::{Facts, Location},
    time,
};

use crate::Error;

/// A time this many days away or more gets its date, because a weekday alone would be ambiguous.
const DAYS_PER_WEEK: i64 = 7;
/// `T_WWA` words the hours before this one as part of the previous night.
const DAWN_HOUR: u32 = 6;
/// The stock wording calls the hours from this one to dawn the early morning.
const EARLY_MORNING_HOUR: u32 = 3;

/// The present time, and the time zone in which times are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clock {
    now: DateTime<Utc>,
    zone: Tz,
}

impl Clock {
    /// A clock that reads `now` in `zone`.
    pub fn new(now: DateTime<Utc>, zone: Tz) -> Self {
        Self { now, zone }
    }

    /// A product's clock: in the zone of `location` if the product asks for that, else the office's.
    ///
    /// Fails if the facts lack the time or name an unknown zone.
    pub fn of(facts: &Facts, location: Option<&Location>) -> Result<Self, Error> {
        let now = time::read(facts.now).ok_or(Error::MissingTime)?;
        let own_zones = facts.product.as_ref().is_some_and(|product| product.point_time_zones);
        let name = match location {
            Some(location) if own_zones && !location.time_zone.is_empty() => &location.time_zone,
            _ => facts.office.as_ref().map_or("", |office| &office.time_zone),
        };
        let zone = name.parse().map_err(|_| Error::UnknownTimeZone(name.into()))?;
        Ok(Self::new(now, zone))
    }

    /// The present time.
    pub fn now(&self) -> DateTime<Utc> {
        self.now
    }

    /// Converts `time` to the clock's zone, clamping it to the years 1 to 9999.
    pub fn local(&self, time: DateTime<Utc>) -> DateTime<Tz> {
        let seconds = time.timestamp().clamp(-62_135_596_800, 253_402_300_799);
        (DateTime::UNIX_EPOCH + TimeDelta::seconds(seconds)).with_timezone(&self.zone)
    }

    /// Calendar days from today to `time`: 1 for tomorrow, -1 for yesterday.
    pub(crate) fn days_to(&self, time: DateTime<Utc>) -> i64 {
        (self.local(time).date_naive() - self.local(self.now).date_naive()).num_days()
    }

    /// Words `time` in the six-hour phrases of watches, warnings and advisories (`T_WWA`):
    /// `this evening`, `late Friday night`.
    ///
    /// A time a week or more away gets its date: `Friday April 12`.
    pub fn wwa(&self, time: DateTime<Utc>) -> String {
        let (days, local) = (self.days_to(time), self.local(time));
        let part = part_of_day(local.hour());
        match days {
            _ if days.abs() >= DAYS_PER_WEEK => local.format("%A %B %d").to_string(),
            0 if local.hour() < DAWN_HOUR => "early this morning".into(),
            1 if local.hour() < DAWN_HOUR => "late tonight".into(),
            _ if local.hour() < DAWN_HOUR => {
                format!("late {} night", (local.date_naive() - TimeDelta::days(1)).format("%A"))
            }
            0 => format!("this {part}"),
            _ => format!("{} {part}", local.format("%A")),
        }
    }

    /// Words `time` as the stock headlines do (`T_DAYPART`): `this evening`, `late Thursday night`
    /// until 3 AM on Friday, then `early Friday morning`.
    ///
    /// A time a week or more away gets its date: `Wednesday, July 22`.
    pub fn day_part(&self, time: DateTime<Utc>) -> String {
        let (days, local) = (self.days_to(time), self.local(time));
        // Before dawn, "tonight" would be taken for the night that is ending.
        let is_night_now = self.local(self.now).hour() < DAWN_HOUR;
        match local.hour() {
            _ if days.abs() >= DAYS_PER_WEEK => local.format("%A, %B %-d").to_string(),
            _ if days == 0 => self.wwa(time),
            0..EARLY_MORNING_HOUR if days == 1 && is_night_now => {
                self.local(self.now).format("late %A night").to_string()
            }
            EARLY_MORNING_HOUR..DAWN_HOUR => local.format("early %A morning").to_string(),
            _ => self.wwa(time),
        }
    }

    /// Words `time` in the three-hour phrases of a forecast sentence: `late this morning`,
    /// `tomorrow evening`.
    ///
    /// These phrases name the same day or night as [`day_part`](Self::day_part), so a product never
    /// seems to give two days for one time.
    pub fn plain(&self, time: DateTime<Utc>) -> String {
        let (days, local) = (self.days_to(time), self.local(time));
        let day = match days {
            _ if days.abs() >= DAYS_PER_WEEK => return self.day_part(time),
            -1 => "yesterday".into(),
            0 => "this".into(),
            1 => "tomorrow".into(),
            _ => local.format("%A").to_string(),
        };
        let qualifier = match local.hour() {
            0..EARLY_MORNING_HOUR if days == 1 && self.local(self.now).hour() >= DAWN_HOUR => {
                return "just after midnight tonight".into();
            }
            0..EARLY_MORNING_HOUR => return self.day_part(time),
            EARLY_MORNING_HOUR..DAWN_HOUR => "early ",
            9..12 | 21.. => "late ",
            12..15 if days != 0 => "early ",
            15..18 if days == 0 => "late ",
            _ => "",
        };
        format!("{qualifier}{day} {}", part_of_day(local.hour()))
    }
}

fn part_of_day(hour: u32) -> &'static str {
    match hour {
        ..12 => "morning",
        12..18 => "afternoon",
        18.. => "evening",
    }
}
