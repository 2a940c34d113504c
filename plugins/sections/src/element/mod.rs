//! Physical-element variables: `<[lid,]pe,dur,ts,ext,when[,option]...>`.

mod precipitation;
mod select;
mod units;

use chrono::{DateTime, NaiveTime, TimeDelta, Utc};

use crate::{
    fault::{self, Fault},
    scope::Window,
    syntax::record::Span,
};

/// A request for one reading of any element at any gauge.
#[derive(Debug, Clone)]
pub(crate) struct Element {
    /// Unset, it is the point or place being written.
    pub lid: Option<String>,
    /// SHEF's two letters.
    pub code: String,
    pub wants_time: bool,
    duration: u32,
    /// Its second character may be `*`.
    source: String,
    kind: Kind,
    extremum: String,
    probability: String,
    when: When,
    derived: Option<(Derived, TimeDelta)>,
    conversion: Option<Conversion>,
    accumulate: bool,
    /// The depth or other key of a paired value.
    key: Option<u32>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// Or processed.
    Observed,
    Forecast,
    Contingency,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum When {
    /// The latest observation or the next forecast.
    Now,
    At {
        days: i64,
        time: NaiveTime,
        reach: TimeDelta,
    },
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

/// A value with its time.
#[derive(Debug, Clone, Copy)]
struct Sample {
    time: DateTime<Utc>,
    value: f64,
    rated: Option<f64>,
    estimated: bool,
}

const SHAPE: &str = "write <[lid,]pe,dur,ts,ext,when[,option]>, as in <HG,0,RG,Z,LATEST>";

impl Element {
    /// The options that take no number.
    pub(crate) const OPTIONS: [&str; 6] = ["TIME", "ACC", "GZ", "MSL", "FLOW", "STG"];

    /// Also gives back the options that are not an element's own.
    pub(crate) fn parse<'a>(
        whole: Span,
        fields: &[Span<'a>],
    ) -> Result<(Self, Vec<Span<'a>>), Fault> {
        let (lid, fields) = match fields {
            [lid, rest @ ..] if is_code(lid.text, 3..=8) => (Some(lid.text.to_owned()), rest),
            _ => (None, fields),
        };
        let [code, duration, source, extremum, when, options @ ..] = fields else {
            return Err(bad(whole, "it has too few fields", SHAPE));
        };
        if !is_code(code.text, 2..=2) {
            return Err(bad(*code, "the element is not two capitals, such as HG", SHAPE));
        }
        let number = duration.text.parse().ok().filter(|number| matches!(number, 0..5000 | 5004));
        let duration = number.ok_or_else(|| {
            let help =
                "use 0 for an instant, 1006 for 6 hours, 2001 for a day, 5004 for since 7 AM";
            bad(*duration, "the duration is not one of SHEF's numbers", help)
        })?;
        let kind = match source.text.as_bytes() {
            [b'R' | b'P', b'*' | b'0'..=b'9' | b'A'..=b'Z'] => Kind::Observed,
            [b'F', b'*' | b'0'..=b'9' | b'A'..=b'Z'] => Kind::Forecast,
            [b'C', b'*' | b'0'..=b'9' | b'A'..=b'Z'] => Kind::Contingency,
            _ => {
                let help = "write R, P, F or C and then a source or `*`, as in RG or F*";
                return Err(bad(*source, "this is not a type and source", help));
            }
        };
        if !is_code(extremum.text, 1..=2) {
            let help = "write Z for none; a probability letter may follow";
            return Err(bad(*extremum, "the extremum is not a capital letter", help));
        }
        let (extremum, probability) = extremum.text.split_at(1);
        let mut element = Self {
            lid,
            code: code.text.into(),
            wants_time: false,
            duration,
            source: source.text.into(),
            kind,
            extremum: extremum.into(),
            probability: if is_probability(probability) { probability } else { "Z" }.into(),
            when: When::parse(*when, kind)?,
            derived: None,
            conversion: None,
            accumulate: false,
            key: None,
        };
        let mut others = Vec::new();
        for &option in options {
            if kind == Kind::Contingency && option.text != "TIME" {
                return Err(bad(option, "contingency data takes only TIME", "remove the option"));
            }
            if !element.take_option(option)? {
                others.push(option);
            }
        }
        Ok((element, others))
    }

    /// False if the option is not an element's own.
    fn take_option(&mut self, option: Span) -> Result<bool, Fault> {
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
                self.key = Some(number.parse().map_err(|_| bad(option, "PV has no key", help))?);
            }
            _ => return Ok(false),
        }
        let clash = |message| Err(bad(option, message, "remove one of them"));
        if let Some(derived) = derived {
            let hours = number.parse().ok().filter(|hours| *hours <= 720).ok_or_else(|| {
                bad(option, "its hours are not from 0 to 720", "write them like MAX24")
            })?;
            if self.derived.replace((derived, TimeDelta::hours(hours))).is_some() {
                return clash("only one of MIN, MAX and CHG can be used");
            }
        }
        if conversion.is_some_and(|conversion| self.conversion.replace(conversion).is_some()) {
            return clash("only one of GZ, MSL, FLOW and STG can be used");
        }
        if self.is_change() && (self.conversion.is_some() || self.kind == Kind::Forecast) {
            return clash("CHG cannot be used with GZ, MSL, FLOW, STG or a forecast");
        }
        Ok(true)
    }

    fn is_change(&self) -> bool {
        matches!(self.derived, Some((Derived::Change, _)))
    }
}

impl When {
    fn parse(word: Span, kind: Kind) -> Result<Self, Fault> {
        let now = if kind == Kind::Forecast { "NEXT" } else { "LATEST" };
        if word.text == now {
            return Ok(Self::Now);
        }
        let at = || {
            let [days, time, reach] = word.text.split('|').collect::<Vec<_>>()[..] else {
                return None;
            };
            Some(Self::At {
                days: days.parse().ok().filter(|days| (-60..=60).contains(days))?,
                time: NaiveTime::parse_from_str(time, "%H:%M").ok()?,
                reach: TimeDelta::hours(reach.parse().ok().filter(|w| (0..=48).contains(w))?),
            })
        };
        at().ok_or_else(|| {
            let help =
                format!("write {now}, or days (to 60), UTC time and hours (to 48): 0|12:00|2");
            bad(word, "this is not a time for this type of data", help)
        })
    }

    fn window(self, now: DateTime<Utc>) -> Option<Window> {
        let Self::At { days, time, reach } = self else { return None };
        let time = now.date_naive().and_time(time).and_utc() + TimeDelta::days(days);
        Some(Window { time, reach })
    }
}

fn is_code(text: &str, lengths: std::ops::RangeInclusive<usize>) -> bool {
    lengths.contains(&text.len())
        && text.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
}

/// Whether SHEF gives the letter a probability. Any other selects deterministic values.
fn is_probability(letter: &str) -> bool {
    !letter.is_empty() && "ABCDEF123456789GHJKLMNPQTUVWXY".contains(letter)
}

fn bad(field: Span, cause: &str, help: impl Into<String>) -> Fault {
    field.fault(fault::BAD_ELEMENT, format!("`{}`: {cause}", field.text), help)
}
