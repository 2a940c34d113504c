//! Times as a forecaster reads and types them: in the point's zone, with UTC at hand.

use chrono::{Datelike, NaiveDate, NaiveDateTime, SecondsFormat, TimeZone};
use chrono_tz::Tz;
use freshet_codes::Time;
use freshet_proto::time::{self, Timestamp};
use maud::{Markup, html};

const TYPED: &str = "%Y-%m-%d %H:%M";

/// The server's time, and a zone to show times in.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Clock {
    pub(crate) now: Time,
    pub(crate) zone: Tz,
}

impl Clock {
    pub(crate) fn new(now: Time, zone: &str) -> Self {
        Self { now, zone: zone.parse().unwrap_or(Tz::UTC) }
    }

    pub(crate) fn in_zone(self, zone: &str) -> Self {
        Self { zone: zone.parse().unwrap_or(self.zone), ..self }
    }

    /// Such as `Tue 11 Mar 15:00 CDT`.
    pub(crate) fn local(self, time: Time) -> String {
        format!("{} {}", self.wall(time, self.zone), time.with_timezone(&self.zone).format("%Z"))
    }

    /// Such as `Tue 11 Mar 20:00Z`.
    pub(crate) fn utc(self, time: Time) -> String {
        self.wall(time, Tz::UTC) + "Z"
    }

    fn wall(self, time: Time, zone: Tz) -> String {
        let is_recent = (time - self.now).num_days().abs() < 180;
        let format = if is_recent { "%a %-d %b %H:%M" } else { "%-d %b %Y %H:%M" };
        time.with_timezone(&zone).format(format).to_string()
    }

    /// A time in both zones, of which the style sheet shows one; a dash if there is none.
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

    /// Such as `25 min ago`.
    pub(crate) fn age(self, stamp: Option<Timestamp>) -> String {
        match time::read(stamp).map(|time| (self.now - time).num_minutes()) {
            None => String::new(),
            Some(..1) => "just now".into(),
            Some(minutes @ ..120) => format!("{minutes} min ago"),
            Some(minutes @ ..2880) => format!("{} h ago", minutes / 60),
            Some(minutes) => format!("{} days ago", minutes / 1440),
        }
    }

    /// A time as [`read`](Self::read) takes it.
    pub(crate) fn typed(self, time: Time) -> String {
        let local = time.with_timezone(&self.zone);
        format!("{} {}", local.format(TYPED), local.format("%Z"))
    }

    /// Reads `2031-03-10 15:00`, followed by `Z`, by the zone's abbreviation or by nothing.
    pub(crate) fn read(self, text: &str) -> Result<Time, String> {
        let text = text.trim().to_uppercase();
        let (wall, named) = NaiveDateTime::parse_and_remainder(&text, TYPED)
            .ok()
            .filter(|(wall, _)| (1970..=9999).contains(&wall.year()))
            .ok_or_else(|| format!("{text:?} is not a time such as {}", self.typed(self.now)))?;
        let named = named.trim();
        if matches!(named, "Z" | "UTC") {
            return Ok(wall.and_utc());
        }
        let local = self.zone.from_local_datetime(&wall);
        let mut fits: Vec<_> = local.earliest().into_iter().chain(local.latest()).collect();
        fits.dedup();
        fits.retain(|time| {
            named.is_empty() || time.format("%Z").to_string().to_uppercase() == named
        });
        match fits[..] {
            [only] => Ok(only.to_utc()),
            [] => Err(format!(
                "clocks in {} never read {text}; leave out the zone, or give UTC with a Z",
                self.zone
            )),
            _ => {
                Err(format!("{text} comes twice as the clocks change; add the zone, or Z for UTC"))
            }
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

    fn read(text: &str) -> Result<String, String> {
        let clock = Clock::new(Time::default(), "America/Chicago");
        clock.read(text).map(|time| time.format("%d %H:%M").to_string())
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
        assert!(read("2031-03-09 02:30").unwrap_err().contains("never"));
        assert!(read("2031-11-02 01:30").unwrap_err().contains("twice"));
        assert_eq!(read("2031-11-02 01:30 CDT").unwrap(), "02 06:30");
        assert_eq!(read("2031-11-02 01:30 CST").unwrap(), "02 07:30");
    }
}
