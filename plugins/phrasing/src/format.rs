//! The `T_` formats of the template language.

use std::{fmt::Write, str::FromStr};

use chrono::{DateTime, TimeDelta, Timelike, Utc};
use chrono_tz::Tz;

use crate::{Clock, Error, TimePhrases, case};

/// Each predefined format's name and `strftime` pattern.
const PATTERNS: [(&str, &str); 31] = [
    ("T_DEFAULT", "%m/%d %H:%M"),
    ("T_MMDD", "%m/%d"),
    ("T_MMDDS", "%m%d"),
    ("T_MMDDYY", "%m/%d/%y"),
    ("T_MMDDYYYY", "%m/%d/%Y"),
    ("T_MMDDXM", "%m/%d %p"),
    ("T_CAMDD", "%b %d"),
    ("T_CMDD", "%B %d"),
    ("T_CAMDDYYYY", "%b %d %Y"),
    ("T_CMDDYYYY", "%B %d %Y"),
    ("T_WCAMDD", "%A %b %d"),
    ("T_WCMDD", "%A %B %d"),
    ("T_AWCAMDD", "%a %b %d"),
    ("T_AWCAMDDYYYY", "%a %b %d %Y"),
    ("T_WCAMDDYYYY", "%A %b %d %Y"),
    ("T_WCMDDYYYY", "%A %B %d %Y"),
    ("T_W", "%A"),
    ("T_AW", "%a"),
    ("T_WXM", "%A %p"),
    ("T_AWXM", "%a %p"),
    ("T_AWHHNN", "%a %I:%M %p"),
    ("T_DDHHNN", "%d%H%M"),
    ("T_HHXM", "%-I %p"),
    ("T_WHH", "%A %I %p"),
    ("T_AWHH", "%a %I %p"),
    ("T_AWH", "%a %-I %p"),
    ("T_HHW", "%I %p %A"),
    ("T_HHAW", "%I %p %a"),
    ("T_HW", "%-I %p %A"),
    ("T_HHMMDD", "%I %p %m/%d"),
    ("T_HEADER", "%-I%M %p %Z %a %b %d %Y"),
];

/// The formats that print the nearest hour.
const ROUNDED_TO_HOUR: [&str; 7] =
    ["T_WHH", "T_AWHH", "T_AWH", "T_HHW", "T_HHAW", "T_HW", "T_HHMMDD"];

/// The maximum length of a custom format, including its `T_U` prefix.
const MAX_CUSTOM_LENGTH: usize = 19;

/// A way to write a time, parsed from its name in a `formats` record. The default is `T_DEFAULT`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TimeFormat(Kind);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Kind {
    Predefined { name: &'static str, pattern: &'static str },
    Phrase,
    Wwa,
    DayPart,
    Custom(String),
}

impl TimeFormat {
    /// Every format's name but `T_U...`, for suggestions and reference pages.
    pub fn names() -> impl Iterator<Item = &'static str> {
        PATTERNS.iter().map(|(name, _)| *name).chain(["T_PHRASE", "T_WWA", "T_DAYPART"])
    }

    /// The format's name in capitals; `T_U` for every custom one.
    pub fn name(&self) -> &'static str {
        match self.0 {
            Kind::Predefined { name, .. } => name,
            Kind::Phrase => "T_PHRASE",
            Kind::Wwa => "T_WWA",
            Kind::DayPart => "T_DAYPART",
            Kind::Custom(_) => "T_U",
        }
    }

    /// Writes `time` for a sentence, in mixed case. Only `%n` in a `T_U` format gives a line end.
    pub fn write(&self, time: DateTime<Utc>, clock: &Clock, phrases: &TimePhrases) -> String {
        let local = clock.local(time);
        match &self.0 {
            Kind::Predefined { name, pattern } if ROUNDED_TO_HOUR.contains(name) => {
                // Exactly half past rounds down. These formats print no minutes, so rounding down
                // needs no change to the time.
                let ahead = if local.minute() > 30 { 60 - local.minute() } else { 0 };
                (local + TimeDelta::minutes(ahead.into())).format(pattern).to_string()
            }
            Kind::Predefined { pattern, .. } => local.format(pattern).to_string(),
            Kind::Phrase => phrases.write(time, clock),
            Kind::Wwa => clock.wwa(time),
            Kind::DayPart => clock.day_part(time),
            Kind::Custom(pattern) => write_custom(pattern, local),
        }
    }

    /// Writes `time` for a table, where a one-digit hour is padded to keep the columns straight.
    pub fn write_in_table(
        &self,
        time: DateTime<Utc>,
        clock: &Clock,
        phrases: &TimePhrases,
    ) -> String {
        let text = self.write(time, clock, phrases);
        match self.name() {
            "T_HHXM" | "T_HW" if text.find(' ') == Some(1) => format!(" {text}"),
            "T_AWH" => format!("{text:0$}", self.table_width()),
            _ => text,
        }
    }

    /// The width of this format's longest output, which a missing time fills in a table.
    pub fn table_width(&self) -> usize {
        match self.0 {
            Kind::Phrase | Kind::Wwa => "late Wednesday night".len(),
            Kind::DayPart => "early Wednesday morning".len(),
            _ => {
                // 10 AM on Wednesday 23 September 1970: the longest names, and two-digit numbers.
                let long = DateTime::UNIX_EPOCH + TimeDelta::days(265) + TimeDelta::hours(10);
                self.write(long, &Clock::new(long, Tz::UTC), &TimePhrases::default()).len()
            }
        }
    }
}

/// Writes `local` by a `T_U` pattern. An unknown directive is printed literally, as C's `strftime`
/// does.
fn write_custom(pattern: &str, local: DateTime<Tz>) -> String {
    let mut out = String::new();
    let mut rest = pattern;
    while let Some(start) = rest.find('%') {
        out.push_str(&case::to_mixed_case(&rest[..start]));
        rest = &rest[start..];
        let letter = rest.char_indices().skip(1).find(|(_, c)| !"-_0EO".contains(*c));
        let end = letter.map_or(rest.len(), |(at, letter)| at + letter.len_utf8());
        let directive = match &rest[..end] {
            "%+" => "%a %b %e %H:%M:%S %Z %Y",
            "%t" => " ",
            other => other,
        };
        let mut text = String::new();
        let known = write!(text, "{}", local.format(directive)).is_ok();
        out.push_str(if known { &text } else { directive });
        rest = &rest[end..];
    }
    out + &case::to_mixed_case(rest)
}

impl Default for TimeFormat {
    fn default() -> Self {
        let (name, pattern) = PATTERNS[0];
        Self(Kind::Predefined { name, pattern })
    }
}

impl FromStr for TimeFormat {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let upper = text.to_ascii_uppercase();
        if let Some(&(name, pattern)) = PATTERNS.iter().find(|(name, _)| *name == upper) {
            return Ok(Self(Kind::Predefined { name, pattern }));
        }
        match upper.as_str() {
            "T_PHRASE" => Ok(Self(Kind::Phrase)),
            "T_WWA" => Ok(Self(Kind::Wwa)),
            "T_DAYPART" => Ok(Self(Kind::DayPart)),
            "T_U" => Err(Error::EmptyCustomFormat),
            _ if !upper.starts_with("T_U") => Err(Error::UnknownFormat),
            _ if text.len() > MAX_CUSTOM_LENGTH => {
                Err(Error::CustomFormatTooLong { max: MAX_CUSTOM_LENGTH })
            }
            _ => Ok(Self(Kind::Custom(text["T_U".len()..].replace('^', " ")))),
        }
    }
}
