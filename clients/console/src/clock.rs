//! Shows and parses times in an office's or a point's time zone, and in UTC.

use chrono::{Datelike, NaiveDate, NaiveDateTime, SecondsFormat, TimeZone};
use chrono_tz::Tz;
use freshet_codes::Time;
use freshet_proto::time::{self, Timestamp};
use maud::{Markup, html};

use crate::error::{Error, Result};

/// The format of a time in a form field.
const FIELD_FORMAT: &str = "%Y-%m-%d %H:%M";

/// The server's time, and a zone to show times in.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Clock {
    pub(crate) now: Time,
    pub(crate) zone: Tz,
}

impl Clock {
    /// A clock in the zone with this IANA name, or in UTC if the name is unknown.
    pub(crate) fn new(now: Time, zone: &str) -> Self {
        Self { now, zone: zone.parse().unwrap_or(Tz::UTC) }
    }

    /// The same clock in another zone. An unknown or empty name leaves the zone as it is.
    pub(crate) fn in_zone(self, zone: &str) -> Self {
        Self { zone: zone.parse().unwrap_or(self.zone), ..self }
    }

    /// Formats a time in the clock's zone, such as `Tue 11 Mar 15:00 CDT`.
    pub(crate) fn local(self, time: Time) -> String {
        format!(
            "{} {}",
            self.format_in(time, self.zone),
            time.with_timezone(&self.zone).format("%Z")
        )
    }

    /// Formats a time in UTC, such as `Tue 11 Mar 20:00Z`.
    pub(crate) fn utc(self, time: Time) -> String {
        self.format_in(time, Tz::UTC) + "Z"
    }

    /// Formats a time without naming its zone. One that is not within 180 days has its year.
    fn format_in(self, time: Time, zone: Tz) -> String {
        let is_recent = (time - self.now).num_days().abs() < 180;
        let format = if is_recent { "%a %-d %b %H:%M" } else { "%-d %b %Y %H:%M" };
        time.with_timezone(&zone).format(format).to_string()
    }

    /// Renders a time both locally and in UTC, of which the style sheet shows one; a dash if it is
    /// unset.
    pub(crate) fn show(self, stamp: Option<Timestamp>) -> Markup {
        let Some(time) = time::read(stamp) else { return html! { span.quiet { "—" } } };
        let (local, utc) = (self.local(time), self.utc(time));
        html! {
            time datetime=(time.to_rfc3339_opts(SecondsFormat::Secs, true)) {
                span.local title=(utc) { (local) }
                span.utc title=(local) { (utc) }
            }
        }
    }

    /// How long ago a time was, such as `25 min ago`; empty if it is unset.
    pub(crate) fn age(self, stamp: Option<Timestamp>) -> String {
        match time::read(stamp).map(|time| (self.now - time).num_minutes()) {
            None => String::new(),
            Some(..1) => "just now".into(),
            Some(minutes @ ..120) => format!("{minutes} min ago"),
            Some(minutes @ ..2880) => format!("{} h ago", minutes / 60),
            Some(minutes) => format!("{} days ago", minutes / 1440),
        }
    }

    /// Formats a time for a form field, as [`parse`](Self::parse) reads it.
    pub(crate) fn field_value(self, time: Time) -> String {
        let local = time.with_timezone(&self.zone);
        format!("{} {}", local.format(FIELD_FORMAT), local.format("%Z"))
    }

    /// Parses `2031-03-10 15:00`, followed by `Z`, by the zone's abbreviation or by nothing. A
    /// local time that is skipped or ambiguous as the clocks change is an error.
    pub(crate) fn parse(self, text: &str) -> Result<Time> {
        let text = text.trim().to_uppercase();
        let (naive, zone_name) = NaiveDateTime::parse_and_remainder(&text, FIELD_FORMAT)
            .ok()
            .filter(|(naive, _)| (1970..=9999).contains(&naive.year()))
            .ok_or_else(|| {
                Error::InvalidField(format!(
                    "{text:?} is not a time such as {}",
                    self.field_value(self.now)
                ))
            })?;
        let zone_name = zone_name.trim();
        if matches!(zone_name, "Z" | "UTC") {
            return Ok(naive.and_utc());
        }
        let local = self.zone.from_local_datetime(&naive);
        let mut matches: Vec<_> = local.earliest().into_iter().chain(local.latest()).collect();
        matches.dedup();
        matches.retain(|time| {
            zone_name.is_empty() || time.format("%Z").to_string().to_uppercase() == zone_name
        });
        match matches[..] {
            [only] => Ok(only.to_utc()),
            [] => Err(Error::InvalidField(format!(
                "clocks in {} never read {text}; leave out the zone, or give UTC with a Z",
                self.zone
            ))),
            _ => Err(Error::InvalidField(format!(
                "{text} comes twice as the clocks change; add the zone, or Z for UTC"
            ))),
        }
    }

    /// The first moment of a local day.
    pub(crate) fn start_of(self, day: NaiveDate) -> Option<Time> {
        let at = |hour| self.zone.from_local_datetime(&day.and_hms_opt(hour, 0, 0)?).earliest();
        at(0).or_else(|| at(1)).map(|time| time.to_utc())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<String> {
        let clock = Clock::new(Time::default(), "America/Chicago");
        clock.parse(text).map(|time| time.format("%d %H:%M").to_string())
    }

    #[test]
    fn a_time_is_local_unless_it_says_otherwise() {
        assert_eq!(read("2031-07-04 15:00").unwrap(), "04 20:00");
        assert_eq!(read(" 2031-07-04 15:00 cdt").unwrap(), "04 20:00");
        assert_eq!(read("2031-07-04 15:00Z").unwrap(), "04 15:00");
        assert!(read("2031-07-04 15:00 EDT").is_err());
        assert!(read("tomorrow").is_err());
    }

    #[test]
    fn nothing_is_guessed_on_the_nights_that_the_clocks_change() {
        assert!(read("2031-03-09 02:30").unwrap_err().to_string().contains("never"));
        assert!(read("2031-11-02 01:30").unwrap_err().to_string().contains("twice"));
        assert_eq!(read("2031-11-02 01:30 CDT").unwrap(), "02 06:30");
        assert_eq!(read("2031-11-02 01:30 CST").unwrap(), "02 07:30");
    }
}
