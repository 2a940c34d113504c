//! Naming a time by its part of the day, as seen from the present.

use chrono::{DateTime, TimeDelta, Timelike, Utc};
use chrono_tz::Tz;
use freshet_plugin_sdk::{
    Failure,
    messages::{Facts, Location},
    time,
};

/// From this many days away, a weekday alone could be taken for another week's.
const WEEK: i64 = 7;
/// The hours before this one belong to the night before.
const DAWN: u32 = 6;

/// The present, and the zone in which times are told.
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
    pub fn of(facts: &Facts, location: Option<&Location>) -> Result<Self, Failure> {
        let now = time::read(facts.now).ok_or("the request does not say what time it is")?;
        let own_zones = facts.product.as_ref().is_some_and(|product| product.point_time_zones);
        let name = match location {
            Some(location) if own_zones && !location.time_zone.is_empty() => &location.time_zone,
            _ => facts.office.as_ref().map_or("", |office| &office.time_zone),
        };
        let zone = name.parse().map_err(|_| format!("no time zone is called \"{name}\""))?;
        Ok(Self::new(now, zone))
    }

    /// The present.
    pub fn now(&self) -> DateTime<Utc> {
        self.now
    }

    /// `time` on the wall clock. One outside the years 1 to 9999 is brought within them.
    pub fn local(&self, time: DateTime<Utc>) -> DateTime<Tz> {
        let seconds = time.timestamp().clamp(-62_135_596_800, 253_402_300_799);
        (DateTime::UNIX_EPOCH + TimeDelta::seconds(seconds)).with_timezone(&self.zone)
    }

    /// Calendar days from today to `time`: 1 for tomorrow, -1 for yesterday.
    pub(crate) fn days_to(&self, time: DateTime<Utc>) -> i64 {
        (self.local(time).date_naive() - self.local(self.now).date_naive()).num_days()
    }

    /// The six-hour phrases of watches and warnings (`T_WWA`): `this evening`, `late Friday night`.
    ///
    /// A time a week or more away gets its date: `Friday April 12`.
    pub fn wwa(&self, time: DateTime<Utc>) -> String {
        let (days, local) = (self.days_to(time), self.local(time));
        let part = part_of_day(local.hour());
        match days {
            _ if days.abs() >= WEEK => local.format("%A %B %d").to_string(),
            0 if local.hour() < DAWN => "early this morning".into(),
            1 if local.hour() < DAWN => "late tonight".into(),
            _ if local.hour() < DAWN => {
                format!("late {} night", (local.date_naive() - TimeDelta::days(1)).format("%A"))
            }
            0 => format!("this {part}"),
            _ => format!("{} {part}", local.format("%A")),
        }
    }

    /// The three-hour phrases of a forecast sentence: `late this morning`, `tomorrow evening`.
    ///
    /// They name the same day or night as [`wwa`](Self::wwa), so a product never seems to give
    /// two days for one time. A time a week or more away gets its date: `Wednesday, July 22`.
    pub fn plain(&self, time: DateTime<Utc>) -> String {
        let (days, local) = (self.days_to(time), self.local(time));
        let day = match days {
            _ if days.abs() >= WEEK => return local.format("%A, %B %-d").to_string(),
            -1 => "yesterday".into(),
            0 => "this".into(),
            1 => "tomorrow".into(),
            _ => local.format("%A").to_string(),
        };
        let shade = match local.hour() {
            0..3 if days == 1 => return "just after midnight tonight".into(),
            0..DAWN => return self.wwa(time),
            9..12 | 21.. => "late ",
            12..15 if days != 0 => "early ",
            15..18 if days == 0 => "late ",
            _ => "",
        };
        format!("{shade}{day} {}", part_of_day(local.hour()))
    }
}

fn part_of_day(hour: u32) -> &'static str {
    match hour {
        ..12 => "morning",
        12..18 => "afternoon",
        18.. => "evening",
    }
}
