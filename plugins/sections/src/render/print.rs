//! Formats one value as text, for a sentence or for a table cell.

use chrono::{DateTime, NaiveDate, NaiveTime, Utc};
use chrono_tz::Tz;
use freshet_phrasing::{Clock, TimeFormat, TimePhrases, decimal};
use freshet_plugin_sdk::messages::Code;

use crate::{
    ascii::printable,
    scope::Scope,
    syntax::{
        format::Format,
        reference::{Case, Reference, Target},
    },
    variables::{Quantity, Subject, Type, Unit, Value},
};

/// A rendered part of a phrase or row.
pub(super) enum Chunk {
    Text(String),
    /// The placeholder for a coded line that the server writes.
    Code(Code),
}

/// Formats the value of one use of a variable.
pub(super) struct Printer<'a> {
    pub reference: &'a Reference,
    pub scope: &'a Scope<'a>,
    pub phrases: &'a TimePhrases,
}

impl Printer<'_> {
    /// Formats `value` for a sentence.
    pub(super) fn in_phrase(&self, value: Option<Value>) -> Chunk {
        let Reference { format, units, case, .. } = self.reference;
        let (format, kind) = (format.as_ref(), self.reference.kind());
        if let Some(words) = self.words(value.as_ref()) {
            return Chunk::Text(apply_case(words, *case));
        }
        let text = match value {
            Some(Value::Code(code)) => return Chunk::Code(code),
            Some(Value::Time(_)) if is_date_line(format) => return Chunk::Code(Code::DateLine),
            Some(Value::Number(number)) if number.trace => "   T".into(),
            Some(Value::Number(number)) if *units => with_units(number, format, self.scope),
            Some(Value::Number(number)) => {
                format_number(number, kind, format)
                    + if number.estimated { " (Estimated)" } else { "" }
            }
            Some(Value::Text(text)) => match format {
                Some(format) if kind != Type::LongText => align_left(&text, format.width()),
                _ => text,
            },
            Some(Value::Time(time)) => self.time(time, format, TimeFormat::write),
            Some(Value::Date(date)) => self.date(date, format),
            Some(Value::FurtherNotice) => "further notice".into(),
            Some(Value::Unset(word)) => word.into(),
            None => match format {
                Some(format) if kind.is_number() => align_right(&self.missing(), format.width()),
                _ => self.missing(),
            },
        };
        Chunk::Text(apply_case(text, *case))
    }

    /// Formats `value` for a table column. `missing` is the table's own text for a missing value.
    pub(super) fn in_table(
        &self,
        value: Option<Value>,
        column: &Format,
        missing: Option<&str>,
    ) -> Chunk {
        let (kind, width) = (self.reference.kind(), column.width());
        let format = self.reference.format.as_ref().unwrap_or(column);
        // A time under a format for another type is written as in a phrase, and fitted.
        let fit = |text: String| if column.suits(kind) { text } else { align_left(&text, width) };
        let text = match self.words(value.as_ref()).map(Value::Text).or(value) {
            Some(Value::Code(code)) => return Chunk::Code(code),
            Some(Value::Time(_)) if is_date_line(Some(format)) => {
                return Chunk::Code(Code::DateLine);
            }
            Some(Value::Number(number)) if number.trace => {
                align_left(&align_right("T", 4.min(width)), width)
            }
            Some(Value::Number(number)) => {
                let mark = if number.estimated { "E" } else { "" };
                let digits = match (format, self.scope.level_format(number.unit)) {
                    (Format::Level { .. }, Some(levels)) => levels.digits(number.value),
                    _ => format_number(number, kind, Some(format)),
                };
                format!("{:>width$}", format!("{mark}{}", digits.trim()))
            }
            Some(Value::Text(text)) if matches!(column, Format::Time(_)) => {
                format!("{text:width$}")
            }
            Some(Value::Text(text)) => align_left(&text, width),
            Some(Value::Time(time)) => {
                fit(self.time(time, Some(format), TimeFormat::write_in_table))
            }
            Some(Value::Date(date)) => fit(self.date(date, Some(format))),
            Some(Value::FurtherNotice) => format!("{:width$}", "further notice"),
            Some(Value::Unset(word)) => align_left(missing.unwrap_or(word), width),
            None => {
                let text = match missing {
                    Some(text) => text.into(),
                    None if kind.is_time() => printable(&self.scope.product.office.missing_value),
                    None => self.missing(),
                };
                if kind.is_number() { align_right(&text, width) } else { align_left(&text, width) }
            }
        };
        Chunk::Text(apply_case(text, self.reference.case))
    }

    /// The office's words for the value of a coded element. Conditions still test its number.
    fn words(&self, value: Option<&Value>) -> Option<String> {
        match (&self.reference.target, value?) {
            (Target::Element(element), Value::Number(number)) if self.reference.added == 0.0 => {
                element.words(number.value, self.scope.product).map(printable)
            }
            _ => None,
        }
    }

    /// The office's text for a missing value of this type.
    fn missing(&self) -> String {
        let office = self.scope.product.office;
        printable(match self.reference.kind() {
            Type::Category => &office.missing_category,
            Type::Time | Type::Date => &office.missing_time,
            _ => &office.missing_value,
        })
    }

    fn time(
        &self,
        time: DateTime<Utc>,
        format: Option<&Format>,
        write: fn(&TimeFormat, DateTime<Utc>, &Clock, &TimePhrases) -> String,
    ) -> String {
        let of_product = self.reference.variable().is_some_and(|it| it.subject == Subject::Product);
        let clock = if of_product { self.scope.product.clock } else { self.scope.clock() };
        let text = match format {
            Some(Format::Time(format)) => write(format, time, &clock, self.phrases),
            _ => write(&TimeFormat::default(), time, &clock, self.phrases),
        };
        // Time phrases come from an office's file, so they may hold unprintable characters.
        text.split('\n').map(printable).collect::<Vec<_>>().join("\n")
    }

    /// Formats the date of a past crest, which has no time of day and no zone.
    fn date(&self, date: NaiveDate, format: Option<&Format>) -> String {
        let pattern = match format {
            Some(Format::Time(format)) => match format.name() {
                "T_MMDDYYYY" => "%-m/%-d/%Y",
                "T_MMDDYY" => "%-m/%-d/%y",
                "T_CAMDDYYYY" => "%b %-d %Y",
                "T_U" => {
                    let midnight = date.and_time(NaiveTime::MIN).and_utc();
                    return format.write(midnight, &Clock::new(midnight, Tz::UTC), self.phrases);
                }
                _ => "%B %-d %Y",
            },
            _ => "%B %-d %Y",
        };
        date.format(pattern).to_string()
    }
}

fn is_date_line(format: Option<&Format>) -> bool {
    matches!(format, Some(Format::Time(format)) if format.name() == "T_HEADER")
}

/// Formats a number, right-aligned. A number too long for its field widens the field.
fn format_number(number: Quantity, kind: Type, format: Option<&Format>) -> String {
    let value = number.value;
    let (width, places) = match format {
        Some(&Format::Integer { width, zeros: true }) => {
            let digits = decimal(value, 0);
            return match digits.strip_prefix('-') {
                Some(digits) => format!("-{digits:0>0$}", width - 1),
                None => format!("{digits:0>width$}"),
            };
        }
        Some(&Format::Integer { width, .. }) => (width, 0),
        Some(&Format::Float { width, places }) => (width, places),
        Some(&Format::Level { width }) => (width, usize::from(number.unit != Unit::Cfs)),
        _ => (0, usize::from(kind == Type::Float && value.abs() < 1000.0)),
    };
    format!("{:>width$}", decimal(value, places))
}

/// Formats a number with its unit: `1045.3 feet` or `850 cfs (estimated)`.
fn with_units(number: Quantity, format: Option<&Format>, scope: &Scope) -> String {
    let mut text = match (format, scope.level_format(number.unit)) {
        (None, Some(levels)) => levels.write(number.value),
        _ => format_number(number, Type::Float, format.or(Some(&Format::Level { width: 0 }))),
    };
    for word in number.unit.name().into_iter().chain(number.estimated.then_some("(estimated)")) {
        text = format!("{text} {word}");
    }
    text
}

/// Left-aligns `text` in exactly `width` columns, cutting it if it is longer.
fn align_left(text: &str, width: usize) -> String {
    format!("{text:<width$.width$}")
}

/// Right-aligns `text` in exactly `width` columns, cutting it if it is longer.
fn align_right(text: &str, width: usize) -> String {
    format!("{text:>width$.width$}")
}

pub(super) fn apply_case(mut text: String, case: Option<Case>) -> String {
    match case {
        Some(Case::Upper) => text.make_ascii_uppercase(),
        Some(Case::Lower) => text.make_ascii_lowercase(),
        Some(Case::Capital) => text.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase),
        None => {}
    }
    text
}
