//! The `Value` of a variable, and the helpers with which `table` makes values from facts.

use chrono::{DateTime, NaiveDate, TimeDelta, Utc};
use freshet_phrasing::LevelFormat;
use freshet_plugin_sdk::{
    messages::{Code, Direction, Grade, Level, Location, Thresholds},
    time::{self, Timestamp},
};

use crate::{ascii::printable, scope::Scope};

/// The names of the flood categories, indexed by category number.
pub(super) const CATEGORIES: [&str; 5] = ["Nonflood", "Minor", "Moderate", "Major", "Record"];

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Value {
    Number(Quantity),
    /// Text in printable ASCII, which is never blank.
    Text(String),
    Time(DateTime<Utc>),
    Date(NaiveDate),
    /// The placeholder for a coded line that the server writes.
    Code(Code),
    /// An unset event time. It is missing in a condition, and prints as `further notice`.
    FurtherNotice,
    /// A missing value that prints as this word rather than as the office's missing-value text.
    Unset(&'static str),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Quantity {
    pub value: f64,
    pub unit: Unit,
    pub estimated: bool,
    /// Too little rain or snow to measure.
    pub trace: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Unit {
    Feet,
    Cfs,
    Meters,
    Cms,
    /// Any other unit. Its metric value is `(value + add) * times`.
    Other {
        add: f64,
        times: f64,
    },
}

impl Unit {
    pub(crate) const NONE: Self = Self::scaled(1.0);

    pub(crate) const fn scaled(times: f64) -> Self {
        Self::Other { add: 0.0, times }
    }

    pub(crate) fn name(self) -> Option<&'static str> {
        match self {
            Self::Feet => Some("feet"),
            Self::Cfs => Some("cfs"),
            Self::Meters => Some("meters"),
            Self::Cms => Some("cms"),
            Self::Other { .. } => None,
        }
    }
}

impl Quantity {
    pub(crate) fn new(value: f64, unit: Unit) -> Self {
        Self { value, unit, estimated: false, trace: false }
    }

    pub(crate) fn metric(self) -> Self {
        let (value, unit) = match self.unit {
            Unit::Feet => (self.value * 0.3048, Unit::Meters),
            Unit::Cfs => (self.value * 0.028317, Unit::Cms),
            Unit::Meters | Unit::Cms => return self,
            Unit::Other { add, times } => ((self.value + add) * times, Unit::NONE),
        };
        Self { value, unit, ..self }
    }
}

/// A text value, trimmed and made printable; `None` if it is blank.
pub(super) fn text(text: impl AsRef<str>) -> Option<Value> {
    let text = printable(text.as_ref());
    (!text.trim().is_empty()).then(|| Value::Text(text.trim().into()))
}

/// `text` trimmed, or `other` if `text` is blank.
pub(super) fn non_blank_or<'a>(text: &'a str, other: &'a str) -> &'a str {
    if text.trim().is_empty() { other } else { text.trim() }
}

pub(super) fn number(value: Option<f64>, unit: Unit) -> Option<Value> {
    Some(Value::Number(Quantity::new(value?, unit)))
}

pub(super) fn count(count: usize) -> Option<Value> {
    number(Some(count as f64), Unit::NONE)
}

pub(super) fn flag(set: bool) -> Option<Value> {
    count(set.into())
}

pub(super) fn time(stamp: Option<Timestamp>) -> Option<Value> {
    time::read(stamp).map(Value::Time)
}

pub(super) fn time_of(level: Option<Level>) -> Option<Value> {
    time(level?.time)
}

fn category_number(grade: Grade) -> usize {
    if grade.record { 4 } else { grade.category.min(3) as usize }
}

pub(super) fn category(grade: Option<Grade>) -> Option<Value> {
    count(category_number(grade?))
}

/// A group's category number. With no data it is -1, whereas a point's category would be missing.
pub(super) fn group_category(grade: Option<Grade>) -> Option<Value> {
    category(grade).or(number(Some(-1.0), Unit::NONE))
}

pub(super) fn category_name(grade: Option<Grade>) -> Option<Value> {
    text(CATEGORIES[category_number(grade?)])
}

pub(super) fn direction(direction: Direction) -> Option<Value> {
    text(match direction {
        Direction::Rising => "rising",
        Direction::Steady => "steady",
        Direction::Falling => "falling",
        Direction::Unknown => "unknown",
    })
}

impl Scope<'_> {
    /// The unit of the location's levels: cfs if it is forecast by flow, else feet.
    pub(super) fn unit(&self) -> Unit {
        let by_flow = self.location.is_some_and(|location| location.element.starts_with('Q'));
        if by_flow { Unit::Cfs } else { Unit::Feet }
    }

    /// How the location's levels in this unit are rounded; `None` unless it is feet or cfs.
    pub(crate) fn level_format(&self, unit: Unit) -> Option<LevelFormat> {
        matches!(unit, Unit::Feet | Unit::Cfs)
            .then(|| LevelFormat::new(self.location, self.point, unit == Unit::Cfs))
    }

    /// How many of the last 24 hours are within the point's look-back.
    pub(super) fn recent_hours(&self) -> Option<Value> {
        let look_back = self.point?.look_back_hours.trunc();
        number(Some(if look_back >= 1.0 { look_back.min(24.0) } else { 24.0 }), Unit::NONE)
    }

    /// The unit of the point's impacts and past crest.
    pub(super) fn compared_unit(&self) -> Unit {
        if self.point.is_some_and(|point| point.compared_by_flow) { Unit::Cfs } else { Unit::Feet }
    }

    pub(super) fn level(&self, level: Option<Level>) -> Option<Value> {
        number(Some(level?.value), self.unit())
    }

    /// A level as a value that keeps its estimated flag, which `level` drops.
    pub(super) fn level_with_estimate(&self, level: Option<Level>) -> Option<Value> {
        let Level { value, estimated, .. } = level?;
        Some(Value::Number(Quantity { estimated, ..Quantity::new(value, self.unit()) }))
    }

    pub(super) fn threshold(&self, pick: fn(&Thresholds) -> Option<f64>) -> Option<Value> {
        number(pick(self.point?.thresholds.as_ref()?), self.unit())
    }

    /// How far a level is over the flood level.
    pub(super) fn departure(&self, level: Option<Level>) -> Option<f64> {
        Some(level?.value - self.point?.thresholds?.flood?)
    }

    /// A text field of the location. Prints as `MISSING` for a lid that the office does not know.
    pub(super) fn location_text(&self, pick: fn(&Location) -> &str) -> Option<Value> {
        match self.location {
            Some(location) => text(pick(location)),
            None => self.lid.map(|_| Value::Unset("MISSING")),
        }
    }

    /// The level in `series` that is nearest to the current `spectime` window.
    pub(super) fn at_spectime(&self, series: &[Level]) -> Option<Level> {
        let timed = series.iter().filter_map(|level| Some((time::read(level.time)?, *level)));
        self.window?.nearest(timed).map(|(_, level)| level)
    }

    /// The crest that the forecast marks with extremum X, or `other` if it marks none.
    pub(super) fn marked_crest_or(&self, other: Option<Level>) -> Option<Level> {
        self.river()?.marked_crest.or(other)
    }

    /// The time `days` days from now.
    pub(super) fn days_from_now(&self, days: i64) -> Option<Value> {
        Some(Value::Time(self.now() + TimeDelta::days(days)))
    }
}
