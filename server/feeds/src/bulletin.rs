//! The lines that open a WMO bulletin.

use chrono::{Datelike, Months, TimeDelta};
use freshet_codes::{Category, Station, Time, Ttaaii};

/// The day and time in a WMO heading, which has no month or year.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sent {
    day: u32,
    hour: u32,
    minute: u32,
}

impl Sent {
    /// From a line such as `SRUS53 KDMX 131710 RRA`.
    pub(crate) fn from_heading(line: &str) -> Option<Self> {
        let mut words = line.split_ascii_whitespace();
        let designator = words.next().filter(|word| word.len() == 6)?;
        let station = words.next().filter(|word| word.len() == 4)?;
        let time = words.next().filter(|word| word.len() == 6)?.parse::<u32>().ok()?;
        let sent = Self { day: time / 10_000, hour: time / 100 % 100, minute: time % 100 };
        let fits = designator.parse::<Ttaaii>().is_ok()
            && station.parse::<Station>().is_ok()
            && words.next().is_none_or(|bbb| bbb.len() == 3 && words.next().is_none())
            && (1..=31).contains(&sent.day)
            && sent.hour < 24
            && sent.minute < 60;
        fits.then_some(sent)
    }

    /// The latest such time up to `limit`.
    pub(crate) fn latest(self, limit: Time) -> Option<Time> {
        let in_month = |back| {
            let month = limit.date_naive().checked_sub_months(Months::new(back))?;
            Some(month.with_day(self.day)?.and_hms_opt(self.hour, self.minute, 0)?.and_utc())
        };
        (0..3).filter_map(in_month).find(|time| *time <= limit)
    }

    /// When a bulletin that is read at `now` was sent. The sender's clock may run ahead.
    pub(crate) fn as_of(self, now: Time) -> Option<Time> {
        self.latest(now.checked_add_signed(TimeDelta::days(1))?)
    }
}

/// Whether a line is the transmission number that goes before a heading.
pub(crate) fn is_sequence_number(line: &str) -> bool {
    let line = line.trim();
    (3..=5).contains(&line.len()) && line.bytes().all(|byte| byte.is_ascii_digit())
}

/// The category of an AWIPS id such as `HMLDMX`.
pub(crate) fn awips_category(line: &str) -> Option<Category> {
    let id = line.trim();
    let fits = (4..=6).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_alphanumeric());
    id.get(..3).filter(|_| fits)?.parse().ok()
}

/// Whether a line is meant as P-VTEC. Whoever parses the product judges the rest of it.
pub(crate) fn is_vtec(line: &str) -> bool {
    matches!(
        line.trim_start().as_bytes(),
        [b'/', b'O' | b'T' | b'E' | b'X', b'.', _, _, _, b'.', _, _, _, _, b'.', ..]
    )
}
