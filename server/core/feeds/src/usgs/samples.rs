//! What the USGS formats share: parameter codes, and the samples collected from one file.

use std::collections::BTreeMap;

use freshet_codes::{Finding, Time};
use freshet_river::{Element, Parameter};

use super::sites::site_number;
use crate::{Gauge, Value, findings::quote, item::Sink, rules, units::Unit};

/// The statistic codes of values at an instant.
pub(super) const INSTANT_STATISTICS: [&str; 3] = ["", "00000", "00011"];

/// The element and usual unit of a USGS parameter code, or `None` for a code that is not read.
pub(super) fn parameter(code: &str) -> Option<(Element, Unit)> {
    match code {
        "00065" => Some((Element::STAGE, Unit::FEET)),
        "00060" => Some((Element::FLOW, Unit::CFS)),
        "00062" | "62614" | "62615" => Some(("HP".parse().ok()?, Unit::FEET)),
        _ => None,
    }
}

/// Parses a site number, or reports the file as damaged.
pub(super) fn site(text: &str) -> Result<String, Finding> {
    site_number(text).ok_or_else(|| {
        rules::DAMAGED.finding(format!("{} is not a USGS site number; correct it", quote(text)))
    })
}

/// Whether text stands for a missing value. USGS writes a word such as `Eqp` or `Ice`, or stars.
pub(super) fn is_missing(text: &str) -> bool {
    text.chars().all(|c| c.is_ascii_alphabetic() || c == '*')
}

#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub(super) time: Time,
    /// The stage in feet, or the flow in kcfs.
    pub(super) value: f64,
    pub(super) estimated: bool,
}

/// A file's samples by site and element, and then by sensor.
#[derive(Default)]
pub(super) struct SampleSet {
    sensors: BTreeMap<(String, Element), BTreeMap<String, Vec<Sample>>>,
    /// Whether the file also held statistics, such as daily means, which are not read.
    pub(super) has_statistics: bool,
}

impl SampleSet {
    pub(super) fn add(&mut self, site: &str, element: Element, sensor: &str, sample: Sample) {
        let sensors = self.sensors.entry((site.into(), element)).or_default();
        sensors.entry(sensor.into()).or_default().push(sample);
    }

    /// Sends the samples to the sink in time order. Of several sensors for one site and element,
    /// only the one that reported last is used, because two may be on either side of a dam.
    pub(super) fn emit(self, sink: &mut Sink<'_>) {
        if self.has_statistics {
            let message = "daily and other statistics are not read; fetch instantaneous values";
            sink.finding(rules::SKIPPED.finding(message));
        }
        let Ok(type_source) = "RZ".parse() else { return };
        for ((site, element), sensors) in self.sensors {
            let count = sensors.len();
            let newest = |samples: &[Sample]| samples.iter().map(|sample| sample.time).max();
            let chosen = sensors.into_iter().rev().max_by_key(|(_, samples)| newest(samples));
            let Some((sensor, mut samples)) = chosen else { continue };
            if count > 1 {
                sink.finding(rules::SKIPPED.finding(format!(
                    "site {site} has {count} series of {element}, and only {} is read; \
                     check that it is the forecast point's",
                    quote(&sensor)
                )));
            }
            samples.sort_by_key(|sample| sample.time);
            for Sample { time, value, estimated } in samples {
                sink.value(Value {
                    gauge: Gauge::Usgs(site.clone()),
                    parameter: Parameter::instant(element, type_source),
                    sensor: None,
                    time,
                    issued: None,
                    value: Some(value),
                    qualifier: if estimated { 'E' } else { 'Z' },
                    revised: true,
                });
            }
        }
    }
}
