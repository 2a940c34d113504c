//! What NWPS and AHPS share: a primary and a secondary series, each with a name and units.

use chrono::{DateTime, Datelike};
use freshet_codes::{Finding, Time};
use freshet_river::{Element, Measure, Parameter};

use crate::{Gauge, Value, item::Sink, rules, shef, text::quote};

/// A number, unless it is a marker for missing such as -9999. Real stages and flows can be negative.
pub(crate) fn present(number: f64) -> Option<f64> {
    let is_marker =
        number <= -999.0 && number.to_string().bytes().all(|byte| b"-9.".contains(&byte));
    (!is_marker).then_some(number)
}

/// An RFC 3339 time. NWPS writes the year 1 for no time.
pub(crate) fn parse_time(text: &str) -> Result<Option<Time>, String> {
    let fault = |_| format!("{} is not a time with a zone, like 2031-05-04T12:00:00Z", quote(text));
    let time = DateTime::parse_from_rfc3339(text.trim()).map_err(fault)?.to_utc();
    Ok((time.year() > 1).then_some(time))
}

/// A unit of stage or flow.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Unit {
    pub(crate) measure: Measure,
    /// Feet or cfs in one of it.
    size: f64,
}

impl Unit {
    pub(crate) const FEET: Self = Self { measure: Measure::Stage, size: 1.0 };
    pub(crate) const CFS: Self = Self { measure: Measure::Flow, size: 1.0 };

    pub(crate) fn named(name: &str) -> Option<Self> {
        // A datum may follow, as in "ft MSL".
        let (measure, size) = match name.split_whitespace().next()?.to_ascii_lowercase().as_str() {
            "ft" | "feet" => (Measure::Stage, 1.0),
            "m" | "meters" | "metres" => (Measure::Stage, 1.0 / 0.3048),
            "cm" => (Measure::Stage, 1.0 / 30.48),
            "inches" => (Measure::Stage, 1.0 / 12.0),
            "cfs" | "ft3/s" | "ft^3/s" => (Measure::Flow, 1.0),
            "kcfs" => (Measure::Flow, 1000.0),
            "cms" | "m3/s" | "m^3/s" => (Measure::Flow, 1.0 / 0.3048_f64.powi(3)),
            _ => return None,
        };
        Some(Self { measure, size })
    }

    /// In feet or cfs, as reference data is kept. Rounding undoes the error of scaling.
    pub(crate) fn level(self, number: f64) -> f64 {
        (number * self.size * 1e6).round() / 1e6
    }

    /// In feet or kcfs, as readings are kept.
    pub(crate) fn reading(self, number: f64) -> f64 {
        match self.measure {
            Measure::Stage => self.level(number),
            Measure::Flow => (number * self.size * 1e6).round() / 1e9,
        }
    }
}

/// Whether a number can be a stage or a flow in any unit.
pub(crate) fn is_credible(number: f64) -> bool {
    number.abs() < 1e12
}

/// One of the two numbers given for a time.
#[derive(Clone, Copy)]
pub(crate) struct Quantity<'a> {
    pub(crate) name: &'a str,
    pub(crate) units: &'a str,
    pub(crate) number: Option<f64>,
}

/// What a series gives for one time.
pub(crate) struct Datum<'a> {
    pub(crate) gauge: &'a Gauge,
    /// The SHEF code of the primary.
    pub(crate) pedts: &'a str,
    pub(crate) time: Time,
    pub(crate) issued: Option<Time>,
    pub(crate) primary: Quantity<'a>,
    pub(crate) secondary: Quantity<'a>,
}

/// A document's values, held back until all of it has proved sound.
#[derive(Default)]
pub(crate) struct Values {
    values: Vec<Value>,
    skipped: Option<Finding>,
}

impl Values {
    /// A missing number gives no value, so that an empty forecast cannot hide a good one.
    pub(crate) fn add(&mut self, datum: &Datum<'_>) -> Result<(), Finding> {
        for (quantity, is_primary) in [(datum.primary, true), (datum.secondary, false)] {
            let Some(number) = quantity.number.and_then(present) else { continue };
            let coded = shef::parameter(datum.pedts).ok_or_else(|| {
                rules::DAMAGED.finding(format!(
                    "pedts {} is not a SHEF code such as HGIRG, so nothing was read; correct it",
                    quote(datum.pedts)
                ))
            })?;
            if !is_credible(number) {
                return Err(rules::DAMAGED.finding(format!(
                    "{number:e} is not a stage or a flow, so nothing was read; correct it"
                )));
            }
            let Some(unit) = Unit::named(quantity.units) else {
                let message = format!(
                    "{} is in {}, and was not read; give it in ft, m, cfs, kcfs or cms",
                    quote(quantity.name),
                    quote(quantity.units)
                );
                if is_primary {
                    return Err(rules::UNITS.finding(message));
                }
                self.skipped = Some(rules::SKIPPED.finding(message));
                continue;
            };
            let primary_measure = Unit::named(datum.primary.units).map(|unit| unit.measure);
            let takes_code = is_primary || primary_measure != Some(unit.measure);
            let element = element(coded.element, takes_code, quantity.name, unit.measure);
            if !takes_code && element == coded.element {
                continue;
            }
            self.values.push(Value {
                gauge: datum.gauge.clone(),
                parameter: Parameter { element, ..coded },
                time: datum.time,
                issued: datum.issued.filter(|_| coded.type_source.has_issuances()),
                value: Some(unit.reading(number)),
                qualifier: 'Z',
                // These formats mark no corrections, so the latest word stands.
                revised: true,
            });
        }
        Ok(())
    }

    pub(crate) fn give(self, sink: &mut Sink<'_>) {
        self.skipped.into_iter().for_each(|finding| sink.finding(finding));
        self.values.into_iter().for_each(|value| sink.value(value));
    }
}

/// The coded element if the units fit it, else the one that the name and units imply.
fn element(coded: Element, takes_code: bool, name: &str, measure: Measure) -> Element {
    let by_name = |word: &str, code: &str| {
        name.to_ascii_lowercase().contains(word).then(|| code.parse().ok()).flatten()
    };
    match measure {
        _ if takes_code && coded.is_flow() == (measure == Measure::Flow) => coded,
        Measure::Flow => Element::FLOW,
        Measure::Stage => by_name("pool", "HP").or(by_name("tail", "HT")).unwrap_or(Element::STAGE),
    }
}
