//! What the USGS formats share: collecting one file's samples by site and series.

use std::collections::{BTreeMap, BTreeSet};

use freshet_codes::{Finding, Time};
use freshet_river::{Parameter, Sensor, TypeSource};

use super::{
    parameters::{Quantity, is_instant},
    qualifiers::shef_qualifier,
    sites::site_number,
};
use crate::{Gauge, Value, findings::quote, item::Sink, rules, units::Unit};

/// Whether text stands for a missing value. USGS writes a word such as `Eqp` or `Ice`, or stars.
pub(super) fn is_missing(text: &str) -> bool {
    text.chars().all(|c| c.is_ascii_alphabetic() || c == '*')
}

/// How a file describes one series. Whatever the file leaves out is empty.
pub(super) struct SeriesLabels<'a> {
    pub(super) site: &'a str,
    pub(super) parameter: &'a str,
    pub(super) statistic: &'a str,
    /// USGS's id for the series.
    pub(super) id: &'a str,
    pub(super) unit: &'a str,
}

/// A series that can be read.
pub(super) struct Series {
    site: String,
    quantity: Quantity,
    sensor: Option<Sensor>,
    unit: Unit,
}

/// A file's values, and what it held that could not be read.
#[derive(Default)]
pub(super) struct SampleSet {
    values: Vec<Value>,
    /// Each is kept once, however many rows repeat it.
    findings: BTreeMap<String, Finding>,
    /// The parameter codes, such as that of temperature, which are not read.
    other_codes: BTreeSet<String>,
}

impl SampleSet {
    /// The quantity with a parameter code and a statistic code, or `None` if it is not read.
    pub(super) fn quantity(&mut self, parameter: &str, statistic: &str) -> Option<Quantity> {
        let Some(quantity) = Quantity::with_code(parameter) else {
            self.other_codes.insert(quote(parameter));
            return None;
        };
        if !is_instant(statistic) {
            self.skip_statistics();
            return None;
        }
        Some(quantity)
    }

    /// The series with these labels, or `None` if it is not read.
    pub(super) fn series(&mut self, labels: &SeriesLabels<'_>) -> Option<Series> {
        let quantity = self.quantity(labels.parameter, labels.statistic)?;
        let Some(site) = site_number(labels.site) else {
            let site = quote(labels.site);
            self.report(
                rules::BAD_ROW.finding(format!("{site} is not a USGS site number; correct it")),
            );
            return None;
        };
        let usual = quantity.usual_unit();
        let unit = if labels.unit.is_empty() { Some(usual) } else { Unit::from_name(labels.unit) };
        let Some(unit) = unit.filter(|unit| unit.measure == usual.measure) else {
            self.report(rules::UNITS.finding(format!(
                "a series of {} at site {site} is in {}, which is no unit of {}, so it was not \
                 read; give it in ft or ft3/s",
                quantity.code,
                quote(labels.unit),
                usual.measure.name()
            )));
            return None;
        };
        // With no id, the code still keeps an elevation apart from a gage height.
        let by_code = || quantity.datum.and_then(|_| Sensor::from_label(quantity.code));
        Some(Series {
            site,
            quantity,
            sensor: Sensor::from_label(labels.id).or_else(by_code),
            unit,
        })
    }

    /// Adds a number in the series' own unit. `None` withdraws any value stored for that time.
    pub(super) fn add(
        &mut self,
        series: &Series,
        time: Time,
        number: Option<f64>,
        qualifiers: &str,
    ) {
        self.values.push(Value {
            gauge: Gauge::Usgs(series.site.clone()),
            parameter: Parameter::instant(series.quantity.element, TypeSource::ANY_READING),
            sensor: series.sensor,
            datum: series.quantity.datum,
            time,
            issued: None,
            value: number.map(|number| series.unit.to_feet_or_kcfs(number)),
            qualifier: shef_qualifier(qualifiers),
            revised: true,
        });
    }

    pub(super) fn skip_statistics(&mut self) {
        let message = "daily and other statistics are not read; fetch instantaneous values";
        self.report(rules::SKIPPED.finding(message));
    }

    fn report(&mut self, finding: Finding) {
        self.findings.entry(finding.message.clone()).or_insert(finding);
    }

    /// Sends the findings to the sink, and then each series in time order.
    pub(super) fn emit(mut self, sink: &mut Sink<'_>) {
        if self.values.is_empty() && !self.other_codes.is_empty() {
            let codes = Vec::from_iter(self.other_codes.iter().take(10).map(String::as_str));
            self.report(rules::SKIPPED.finding(format!(
                "the parameter codes {} are not read; fetch 00065 for stage or 00060 for flow",
                codes.join(", ")
            )));
        }
        self.findings.into_values().for_each(|finding| sink.finding(finding));
        let key = |value: &Value| (value.parameter.element, value.sensor, value.time);
        self.values.sort_by(|a, b| a.gauge.cmp(&b.gauge).then_with(|| key(a).cmp(&key(b))));
        self.values.into_iter().for_each(|value| sink.value_or_withdrawal(value));
    }
}
