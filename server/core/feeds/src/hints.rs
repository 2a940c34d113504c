//! The user's hints for reading an ambiguous table.

use chrono_tz::Tz;
use freshet_codes::Error as CodeError;
use freshet_river::Measure;

use crate::units::Unit;

/// How to read what a CSV file leaves ambiguous. A zone or unit that the file states always wins.
#[derive(Debug, Clone, Copy, Default)]
pub struct Hints {
    pub(crate) time_zone: Option<Tz>,
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) decimal: Option<DecimalMark>,
    pub(crate) stage_unit: Option<Unit>,
    pub(crate) flow_unit: Option<Unit>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(clippy::enum_variant_names, reason = "`Day` alone would not read as an order")]
pub(crate) enum DateOrder {
    MonthFirst,
    DayFirst,
    YearFirst,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

impl Hints {
    /// Parses the values of `--time-zone`, `--date-order`, `--decimal` and `--units`. Any may be
    /// empty.
    pub fn new(
        time_zone: &str,
        date_order: &str,
        decimal: &str,
        units: &[String],
    ) -> Result<Self, CodeError> {
        let bad_zone =
            |_| CodeError::bad_code(time_zone, "a time zone, such as UTC or America/Chicago");
        let mut hints = Self {
            time_zone: (!time_zone.is_empty())
                .then(|| time_zone.parse().map_err(bad_zone))
                .transpose()?,
            date_order: match date_order {
                "" => None,
                "mdy" => Some(DateOrder::MonthFirst),
                "dmy" => Some(DateOrder::DayFirst),
                "ymd" => Some(DateOrder::YearFirst),
                _ => return Err(CodeError::bad_code(date_order, "a date order (mdy, dmy or ymd)")),
            },
            decimal: match decimal {
                "" => None,
                "point" => Some(DecimalMark::Point),
                "comma" => Some(DecimalMark::Comma),
                _ => return Err(CodeError::bad_code(decimal, "a decimal mark (point or comma)")),
            },
            ..Self::default()
        };
        for name in units {
            let bad = || CodeError::bad_code(name, "a unit (ft, m, cfs, kcfs or cms)");
            let unit = Unit::from_name(name).ok_or_else(bad)?;
            match unit.measure {
                Measure::Stage => hints.stage_unit = Some(unit),
                Measure::Flow => hints.flow_unit = Some(unit),
            }
        }
        Ok(hints)
    }
}
