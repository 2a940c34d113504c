//! The `spectime` record: the times that `<Spec...>` variables take in turn.

use chrono::{DateTime, NaiveDate, NaiveTime, TimeDelta, Utc};

use crate::{
    diagnostic::{self, Diagnostic},
    scope::Window,
    span::Span,
};

#[derive(Debug, Default)]
pub(crate) struct SpecTimes {
    /// The base date; `None` means today in UTC.
    date: Option<NaiveDate>,
    time: NaiveTime,
    /// Each window's offset from the base time, and its tolerance.
    windows: Vec<(TimeDelta, TimeDelta)>,
}

impl SpecTimes {
    pub(super) fn parse(value: Span) -> Result<Self, Diagnostic> {
        let bad = |word: Span, message: &str| {
            let help = "write a date, a UTC time, then days, hours and window for each use: \
                        `TODAY 12:00  +1 0 4  +2 0 4`";
            word.diagnostic(diagnostic::BAD_SPECTIME, message, help)
        };
        let words: Vec<_> = value.words().collect();
        let [date, time, triples @ ..] = &words[..] else {
            return Err(bad(value, "the date or the time is missing"));
        };
        let date = match date.text {
            "TODAY" => None,
            text => Some(
                NaiveDate::parse_from_str(text, "%m/%d/%Y")
                    .ok()
                    .filter(|_| text.rsplit('/').next().is_some_and(|year| year.len() == 4))
                    .ok_or_else(|| bad(*date, "the date is neither TODAY nor MM/DD/YYYY"))?,
            ),
        };
        let time = NaiveTime::parse_from_str(time.text, "%H:%M")
            .map_err(|_| bad(*time, "the time is not HH:MM"))?;
        let within = |word: Span, limit: i64| {
            let number = word.text.parse().ok().filter(|number| (-limit..=limit).contains(number));
            number.ok_or_else(|| bad(word, &format!("expected a number from -{limit} to {limit}")))
        };
        let windows = triples.chunks(3).map(|triple| match *triple {
            [days, hours, tolerance] => Ok((
                TimeDelta::days(within(days, 9999)?) + TimeDelta::hours(within(hours, 24)?),
                TimeDelta::hours(within(tolerance, 24)?.abs()),
            )),
            _ => Err(bad(triple[0], "the last set lacks one of its three numbers")),
        });
        Ok(Self { date, time, windows: windows.collect::<Result<_, _>>()? })
    }

    pub(super) fn count(&self) -> usize {
        self.windows.len()
    }

    pub(crate) fn windows(&self, now: DateTime<Utc>) -> impl Iterator<Item = Window> {
        let base = self.date.unwrap_or(now.date_naive()).and_time(self.time).and_utc();
        self.windows
            .iter()
            .map(move |&(offset, tolerance)| Window { time: base + offset, tolerance })
    }
}
