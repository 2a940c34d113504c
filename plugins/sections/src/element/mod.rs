//! Physical-element variables: `<[lid,]pe,dur,ts,ext,when[,option]...>`.
//!
//! Such a variable selects a reading by its SHEF key. This file parses the variable, `select`
//! evaluates it, and `precipitation` handles the elements that are totals over a period.

mod counter;
mod period;
mod precipitation;
mod sample;
mod select;
mod units;

use chrono::{DateTime, NaiveTime, TimeDelta, Utc};

use crate::{
    diagnostic::{self, Diagnostic},
    scope::Window,
    span::Span,
};

/// A request for one reading of any element at any gauge.
#[derive(Debug, Clone)]
pub(crate) struct Element {
    /// The gauge to read. `None` means the point or location being written.
    pub lid: Option<String>,
    /// The two-letter SHEF physical element, such as `HG`.
    pub code: String,
    /// The `TIME` option: print the reading's time instead of its value.
    pub wants_time: bool,
    /// The SHEF duration number, such as 1006 for six hours.
    duration: u32,
    /// The SHEF type and source, such as `RG`. A second character of `*` matches any source.
    source: String,
    class: DataClass,
    extremum: String,
    probability: String,
    when: When,
    /// The `MIN`, `MAX` or `CHG` option, with its period.
    derived: Option<(Derived, TimeDelta)>,
    conversion: Option<Conversion>,
    /// The `ACC` option: add up precipitation reports to cover the period.
    accumulate: bool,
    /// The `PV` option: the depth or other key of a paired value.
    key: Option<u32>,
}

/// The class of data that the SHEF type letter selects.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum DataClass {
    /// Type `R` (observed) or `P` (processed).
    Observed,
    Forecast,
    Contingency,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum When {
    /// The latest observation or the next forecast.
    Now,
    /// The value nearest to the UTC `time`, `days` days from today, within `tolerance`.
    At { days: i64, time: NaiveTime, tolerance: TimeDelta },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Derived {
    Lowest,
    Highest,
    Change,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Conversion {
    AboveGaugeZero,
    AboveSeaLevel,
    ToFlow,
    ToStage,
}

const SYNTAX_HELP: &str = "write <[lid,]pe,dur,ts,ext,when[,option]>, as in <HG,0,RG,Z,LATEST>";

impl Element {
    /// The options that take no number.
    pub(crate) const OPTIONS: [&str; 6] = ["TIME", "ACC", "GZ", "MSL", "FLOW", "STG"];

    /// Parses the fields between `<` and `>`. Also returns the options that are not specific to
    /// element variables, for the caller to apply.
    pub(crate) fn parse<'a>(
        whole: Span,
        fields: &[Span<'a>],
    ) -> Result<(Self, Vec<Span<'a>>), Diagnostic> {
        let (lid, fields) = match fields {
            [lid, rest @ ..] if is_code(lid.text, 3..=8) => (Some(lid.text.to_owned()), rest),
            _ => (None, fields),
        };
        let [code, duration, source, extremum, when, options @ ..] = fields else {
            return Err(invalid_field(whole, "it has too few fields", SYNTAX_HELP));
        };
        if !is_code(code.text, 2..=2) {
            return Err(invalid_field(
                *code,
                "the element is not two capitals, such as HG",
                SYNTAX_HELP,
            ));
        }
        let number = duration.text.parse().ok().filter(|number| matches!(number, 0..5000 | 5004));
        let duration = number.ok_or_else(|| {
            let help =
                "use 0 for an instant, 1006 for 6 hours, 2001 for a day, 5004 for since 7 AM";
            invalid_field(*duration, "the duration is not one of SHEF's numbers", help)
        })?;
        let class = match source.text.as_bytes() {
            [b'R' | b'P', b'*' | b'0'..=b'9' | b'A'..=b'Z'] => DataClass::Observed,
            [b'F', b'*' | b'0'..=b'9' | b'A'..=b'Z'] => DataClass::Forecast,
            [b'C', b'*' | b'0'..=b'9' | b'A'..=b'Z'] => DataClass::Contingency,
            _ => {
                let help = "write R, P, F or C and then a source or `*`, as in RG or F*";
                return Err(invalid_field(*source, "this is not a type and source", help));
            }
        };
        if !is_code(extremum.text, 1..=2) {
            let help = "write Z for none; a probability letter may follow";
            return Err(invalid_field(*extremum, "the extremum is not a capital letter", help));
        }
        let (extremum, probability) = extremum.text.split_at(1);
        let mut element = Self {
            lid,
            code: code.text.into(),
            wants_time: false,
            duration,
            source: source.text.into(),
            class,
            extremum: extremum.into(),
            probability: if is_probability(probability) { probability } else { "Z" }.into(),
            when: When::parse(*when, class)?,
            derived: None,
            conversion: None,
            accumulate: false,
            key: None,
        };
        let mut others = Vec::new();
        for &option in options {
            if class == DataClass::Contingency && option.text != "TIME" {
                return Err(invalid_field(
                    option,
                    "contingency data takes only TIME",
                    "remove the option",
                ));
            }
            if !element.apply_option(option)? {
                others.push(option);
            }
        }
        Ok((element, others))
    }

    /// Applies one option. Returns false if the option is not specific to element variables.
    fn apply_option(&mut self, option: Span) -> Result<bool, Diagnostic> {
        let digits = option.text.find(|c: char| c.is_ascii_digit()).unwrap_or(option.text.len());
        let (name, number) = option.text.split_at(digits);
        let (mut derived, mut conversion) = (None, None);
        match (name, number) {
            ("TIME", "") => self.wants_time = true,
            ("ACC", "") => self.accumulate = true,
            ("GZ", "") => conversion = Some(Conversion::AboveGaugeZero),
            ("MSL", "") => conversion = Some(Conversion::AboveSeaLevel),
            ("FLOW", "") => conversion = Some(Conversion::ToFlow),
            ("STG", "") => conversion = Some(Conversion::ToStage),
            ("MIN", _) => derived = Some(Derived::Lowest),
            ("MAX", _) => derived = Some(Derived::Highest),
            ("CHG", _) => derived = Some(Derived::Change),
            ("PV", _) => {
                let help = "give the depth or other key, as in PV4";
                self.key =
                    Some(number.parse().map_err(|_| invalid_field(option, "PV has no key", help))?);
            }
            _ => return Ok(false),
        }
        let clash = |message| Err(invalid_field(option, message, "remove one of them"));
        if let Some(derived) = derived {
            let hours = number.parse().ok().filter(|hours| *hours <= 720).ok_or_else(|| {
                invalid_field(option, "its hours are not from 0 to 720", "write them like MAX24")
            })?;
            if self.derived.replace((derived, TimeDelta::hours(hours))).is_some() {
                return clash("only one of MIN, MAX and CHG can be used");
            }
        }
        if conversion.is_some_and(|conversion| self.conversion.replace(conversion).is_some()) {
            return clash("only one of GZ, MSL, FLOW and STG can be used");
        }
        if self.is_change() && (self.conversion.is_some() || self.class == DataClass::Forecast) {
            return clash("CHG cannot be used with GZ, MSL, FLOW, STG or a forecast");
        }
        Ok(true)
    }

    fn is_change(&self) -> bool {
        matches!(self.derived, Some((Derived::Change, _)))
    }
}

impl When {
    fn parse(word: Span, class: DataClass) -> Result<Self, Diagnostic> {
        let now = if class == DataClass::Forecast { "NEXT" } else { "LATEST" };
        if word.text == now {
            return Ok(Self::Now);
        }
        let at = || {
            let [days, time, tolerance] = word.text.split('|').collect::<Vec<_>>()[..] else {
                return None;
            };
            Some(Self::At {
                days: days.parse().ok().filter(|days| (-60..=60).contains(days))?,
                time: NaiveTime::parse_from_str(time, "%H:%M").ok()?,
                tolerance: TimeDelta::hours(
                    tolerance.parse().ok().filter(|w| (0..=48).contains(w))?,
                ),
            })
        };
        at().ok_or_else(|| {
            let help =
                format!("write {now}, or days (to 60), UTC time and hours (to 48): 0|12:00|2");
            invalid_field(word, "this is not a time for this type of data", help)
        })
    }

    /// The window of a fixed time; `None` for `LATEST` and `NEXT`.
    fn window(self, now: DateTime<Utc>) -> Option<Window> {
        let Self::At { days, time, tolerance } = self else { return None };
        let time = now.date_naive().and_time(time).and_utc() + TimeDelta::days(days);
        Some(Window { time, tolerance })
    }
}

/// Whether `text` has one of these lengths, and only capitals and digits.
fn is_code(text: &str, lengths: std::ops::RangeInclusive<usize>) -> bool {
    lengths.contains(&text.len())
        && text.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
}

/// Whether `letter` is a SHEF probability code. Any other letter selects deterministic values.
fn is_probability(letter: &str) -> bool {
    !letter.is_empty() && "ABCDEF123456789GHJKLMNPQTUVWXY".contains(letter)
}

fn invalid_field(field: Span, cause: &str, help: impl Into<String>) -> Diagnostic {
    field.diagnostic(diagnostic::BAD_ELEMENT, format!("`{}`: {cause}", field.text), help)
}
