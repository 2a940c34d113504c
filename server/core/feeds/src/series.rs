//! Turns the series of NWPS and AHPS into values. Both give a primary and a secondary quantity for
//! each time, each with a name and units.

use chrono::{DateTime, Datelike};
use freshet_codes::{Finding, Time};
use freshet_river::{Element, Measure, Parameter};

use crate::{
    Gauge, Value,
    error::Error,
    findings::quote,
    item::Sink,
    rules, shef,
    units::{Unit, is_plausible, unless_missing},
};

/// Parses an RFC 3339 time. The year 1, which NWPS writes for no time, gives `None`.
pub(crate) fn parse_time(text: &str) -> Result<Option<Time>, Error> {
    let invalid = |_| Error::InvalidTime(text.into());
    let time = DateTime::parse_from_rfc3339(text.trim()).map_err(invalid)?.to_utc();
    Ok((time.year() > 1).then_some(time))
}

/// One of the two numbers given for a time.
#[derive(Clone, Copy)]
pub(crate) struct Quantity<'a> {
    pub(crate) name: &'a str,
    pub(crate) units: &'a str,
    pub(crate) number: Option<f64>,
}

/// The numbers that a series gives for one time.
pub(crate) struct Datum<'a> {
    pub(crate) gauge: &'a Gauge,
    /// The SHEF parameter code of the primary quantity.
    pub(crate) pedts: &'a str,
    pub(crate) time: Time,
    pub(crate) issued: Option<Time>,
    pub(crate) primary: Quantity<'a>,
    pub(crate) secondary: Quantity<'a>,
}

/// A document's values, held back until the whole document has been read without error.
#[derive(Default)]
pub(crate) struct PendingValues {
    values: Vec<Value>,
    skipped: Option<Finding>,
}

impl PendingValues {
    /// Adds a datum's primary and secondary values. A missing number gives no value, so that an
    /// empty forecast cannot hide a good one.
    pub(crate) fn add(&mut self, datum: &Datum<'_>) -> Result<(), Finding> {
        for (quantity, is_primary) in [(datum.primary, true), (datum.secondary, false)] {
            let Some(number) = quantity.number.and_then(unless_missing) else { continue };
            let coded = shef::parameter(datum.pedts).ok_or_else(|| {
                rules::DAMAGED.finding(format!(
                    "pedts {} is not a SHEF code such as HGIRG, so nothing was read; correct it",
                    quote(datum.pedts)
                ))
            })?;
            if !is_plausible(number) {
                return Err(rules::DAMAGED.finding(format!(
                    "{number:e} is not a stage or a flow, so nothing was read; correct it"
                )));
            }
            let Some(unit) = Unit::from_name(quantity.units) else {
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
            let primary_measure = Unit::from_name(datum.primary.units).map(|unit| unit.measure);
            let takes_code = is_primary || primary_measure != Some(unit.measure);
            let element = choose_element(coded.element, takes_code, quantity.name, unit.measure);
            if !takes_code && element == coded.element {
                continue;
            }
            self.values.push(Value {
                gauge: datum.gauge.clone(),
                parameter: Parameter { element, ..coded },
                sensor: None,
                time: datum.time,
                issued: datum.issued.filter(|_| coded.type_source.has_issuances()),
                value: Some(unit.to_feet_or_kcfs(number)),
                qualifier: 'Z',
                // These formats do not mark corrections, so a later value always replaces a stored
                // one.
                revised: true,
            });
        }
        Ok(())
    }

    /// Sends any warning, and then every value, to the sink.
    pub(crate) fn emit(self, sink: &mut Sink<'_>) {
        self.skipped.into_iter().for_each(|finding| sink.finding(finding));
        self.values.into_iter().for_each(|value| sink.value(value));
    }
}

/// Chooses a quantity's element: the coded one if `takes_code` is set and the units fit it, and
/// otherwise the one that the name and units imply.
fn choose_element(coded: Element, takes_code: bool, name: &str, measure: Measure) -> Element {
    let by_name = |word: &str, code: &str| {
        name.to_ascii_lowercase().contains(word).then(|| code.parse().ok()).flatten()
    };
    match measure {
        _ if takes_code && coded.is_flow() == (measure == Measure::Flow) => coded,
        Measure::Flow => Element::FLOW,
        Measure::Stage => by_name("pool", "HP").or(by_name("tail", "HT")).unwrap_or(Element::STAGE),
    }
}
