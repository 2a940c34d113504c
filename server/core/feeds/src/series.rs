//! Turns the series of NWPS and AHPS into values. Both give a primary and a secondary quantity for
//! each time, each with a name and units.

use std::collections::BTreeSet;

use chrono::{DateTime, Datelike};
use freshet_codes::{Finding, Time, format_utc};
use freshet_river::{Element, Measure, Parameter};

use crate::{
    Gauge, Value,
    error::Error,
    findings::{bad_part, quote},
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

/// Turns a document's data into values. A bad datum, or a series that cannot be read, loses only
/// itself.
pub(crate) struct SeriesReader<'s, 'a> {
    sink: &'s mut Sink<'a>,
    /// The findings already made, since every datum of a bad series would repeat them.
    reported: BTreeSet<String>,
}

impl<'s, 'a> SeriesReader<'s, 'a> {
    pub(crate) fn new(sink: &'s mut Sink<'a>) -> Self {
        Self { sink, reported: BTreeSet::new() }
    }

    /// Reports a finding, unless it has been reported.
    pub(crate) fn report(&mut self, finding: Finding) {
        if self.reported.insert(finding.message.clone()) {
            self.sink.finding(finding);
        }
    }

    /// Reads a datum's primary and secondary values, and gives the findings on them. A missing
    /// observation is a withdrawal. A missing forecast gives nothing, so that an empty forecast
    /// cannot hide a good one.
    pub(crate) fn add(&mut self, datum: &Datum<'_>) -> Vec<Finding> {
        let mut findings = Vec::new();
        for (quantity, is_primary) in [(datum.primary, true), (datum.secondary, false)] {
            match value(datum, quantity, is_primary) {
                Ok(Some(value))
                    if value.value.is_some() || value.parameter.type_source.is_observed() =>
                {
                    self.sink.value_or_withdrawal(value);
                }
                Err(finding) if quantity.number.and_then(unless_missing).is_some() => {
                    findings.push(finding);
                }
                _ => {}
            }
        }
        findings
    }
}

/// One of a datum's quantities as a value, unless it only repeats the primary one.
fn value(
    datum: &Datum<'_>,
    quantity: Quantity<'_>,
    is_primary: bool,
) -> Result<Option<Value>, Finding> {
    let coded = shef::parameter(datum.pedts).ok_or_else(|| {
        rules::DAMAGED.finding(format!(
            "pedts {} is not a SHEF code such as HGIRG, so its series was not read; correct it",
            quote(datum.pedts)
        ))
    })?;
    let unit = Unit::from_name(quantity.units).ok_or_else(|| {
        let rule = if is_primary { rules::UNITS } else { rules::SKIPPED };
        rule.finding(format!(
            "{} is in {}, and was not read; give it in ft, m, cfs, kcfs or cms",
            quote(quantity.name),
            quote(quantity.units)
        ))
    })?;
    if let Some(number) = quantity.number.filter(|number| !is_plausible(*number)) {
        let part = format!("the value for {}", format_utc(datum.time));
        return Err(bad_part(&part, &Error::InvalidLevel(format!("{number:e}"))));
    }
    let primary_measure = Unit::from_name(datum.primary.units).map(|unit| unit.measure);
    // With the primary unit unknown, the secondary number may be of anything but the coded element.
    let takes_code = is_primary || primary_measure.is_some_and(|measure| measure != unit.measure);
    let element = choose_element(coded.element, takes_code, quantity.name, unit.measure);
    Ok((takes_code || element != coded.element).then(|| Value {
        gauge: datum.gauge.clone(),
        parameter: Parameter { element, ..coded },
        sensor: None,
        datum: None,
        time: datum.time,
        issued: datum.issued.filter(|_| coded.type_source.has_issuances()),
        value: quantity.number.and_then(unless_missing).map(|it| unit.to_feet_or_kcfs(it)),
        qualifier: 'Z',
        // These formats do not mark corrections, so a later value always replaces a stored one.
        revised: true,
    }))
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
