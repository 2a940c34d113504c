//! The UGC purge time: when a product's text goes stale.

use std::fmt;

use chrono::TimeDelta;
use freshet_codes::{Action, Time, day_time, whole_minute};
use serde::{Deserialize, Serialize};

/// How long after issue a CAN or EXP is purged.
const PURGE_AFTER_ENDING: TimeDelta = TimeDelta::minutes(30);
/// The least time after issue at which any other VTEC segment is purged, even if its event ends
/// sooner.
const MIN_PURGE_DELAY: TimeDelta = TimeDelta::minutes(60);

/// The purge time asked for, before a segment's VTEC limits it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Expiry {
    /// This many minutes after issue.
    AfterMinutes(u32),
    /// At a fixed time.
    At(Time),
}

/// A VTEC segment's action and end, which limit its purge time.
pub(crate) type VtecLimits = Option<(Action, Option<Time>)>;

impl Expiry {
    /// A purge time this many hours after issue, rounded to the minute.
    pub fn after_hours(hours: f64) -> Self {
        Self::AfterMinutes((hours * 60.0).round() as u32)
    }

    /// The purge time of a segment issued at `now`.
    pub(crate) fn time(self, limits: VtecLimits, now: Time) -> Time {
        let now = whole_minute(now);
        let wanted = match self {
            Self::AfterMinutes(minutes) => now + TimeDelta::minutes(minutes.into()),
            Self::At(time) => whole_minute(time),
        };
        match limits {
            None => wanted,
            Some((action, _)) if action.ends_event() => now + PURGE_AFTER_ENDING,
            Some((_, end)) => end.map_or(wanted, |end| wanted.min(end)).max(now + MIN_PURGE_DELAY),
        }
    }

    /// The placeholder that a draft shows for the purge time, in the forms of the RiverPro manual's
    /// appendix G.
    pub(crate) fn placeholder(self, limits: VtecLimits) -> String {
        let long = |time: Time| time.format("%Y-%m-%d %H:%M").to_string();
        let ending = |end: Option<Time>| end.map_or_else(|| "000000000000".into(), long);
        match (self, limits) {
            (_, Some((action, _))) if action.ends_event() => {
                format!("<UGC+{}>", PURGE_AFTER_ENDING.num_minutes())
            }
            (Self::AfterMinutes(minutes), None) => format!("<UGC+{minutes}>"),
            (Self::At(time), None) => day_time(time),
            (Self::AfterMinutes(minutes), Some((_, end))) => {
                format!("<UGCR:{minutes},{}>", ending(end))
            }
            (Self::At(time), Some((_, end))) => format!("<UGCA:{},{}>", long(time), ending(end)),
        }
    }
}

impl fmt::Display for Expiry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AfterMinutes(minutes) => write!(f, "{minutes} minutes after issue"),
            Self::At(time) => f.write_str(&freshet_events::format_utc(*time)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(clock: &str) -> Time {
        format!("2031-03-10T{clock}:00Z").parse().unwrap()
    }

    #[test]
    fn a_purge_is_pulled_back_to_the_end_and_then_pushed_out_to_an_hour() {
        for (issued, action, wanted, end, purge) in [
            ("11:30", Action::Con, "12:00", Some("11:30"), "12:30"),
            ("09:00", Action::Con, "12:00", Some("11:30"), "11:30"),
            ("10:00", Action::Con, "16:00", Some("10:00"), "11:00"),
            ("09:30", Action::Con, "16:00", Some("10:00"), "10:30"),
            ("09:00", Action::New, "09:20", None, "10:00"),
            ("09:05", Action::Can, "16:00", Some("12:00"), "09:35"),
            ("09:00", Action::Rou, "21:00", None, "21:00"),
        ] {
            let limits = Some((action, end.map(at)));
            assert_eq!(Expiry::At(at(wanted)).time(limits, at(issued)), at(purge));
        }
        assert_eq!(Expiry::after_hours(0.25).time(None, at("09:00")), at("09:15"));
    }

    #[test]
    fn placeholders_are_those_of_appendix_g() {
        let (relative, manual) = (Expiry::after_hours(24.0), Expiry::At(at("12:00")));
        let con = Some((Action::Con, Some(at("04:00"))));
        assert_eq!(relative.placeholder(con), "<UGCR:1440,2031-03-10 04:00>");
        assert_eq!(
            manual.placeholder(Some((Action::Rou, None))),
            "<UGCA:2031-03-10 12:00,000000000000>"
        );
        assert_eq!(manual.placeholder(Some((Action::Exp, None))), "<UGC+30>");
        assert_eq!(
            [relative, manual].map(|expiry| expiry.placeholder(None)),
            ["<UGC+1440>", "101200"]
        );
    }
}
