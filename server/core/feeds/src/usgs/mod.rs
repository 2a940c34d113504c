//! Observations of the US Geological Survey, which names gauges by site number.

pub(crate) mod json;
pub(crate) mod rdb;
mod sites;

use std::collections::BTreeMap;

use freshet_codes::{Finding, Time};
use freshet_river::{Element, Parameter};

pub use self::sites::Sites;
pub(crate) use self::sites::{same_site, site_number};
use crate::{Gauge, Value, item::Sink, rules, series::Unit, text::quote};

/// The statistic codes of values at an instant.
const INSTANT: [&str; 3] = ["", "00000", "00011"];

/// The element and unit of a parameter code, if it is one that is read.
fn parameter(code: &str) -> Option<(Element, Unit)> {
    match code {
        "00065" => Some((Element::STAGE, Unit::FEET)),
        "00060" => Some((Element::FLOW, Unit::CFS)),
        "00062" | "62614" | "62615" => Some(("HP".parse().ok()?, Unit::FEET)),
        _ => None,
    }
}

fn site(text: &str) -> Result<String, Finding> {
    site_number(text).ok_or_else(|| {
        rules::DAMAGED.finding(format!("{} is not a USGS site number; correct it", quote(text)))
    })
}

/// USGS writes a word such as `Eqp` or `Ice`, or stars, in place of a value that it lacks.
fn is_missing(text: &str) -> bool {
    text.chars().all(|c| c.is_ascii_alphabetic() || c == '*')
}

#[derive(Clone, Copy)]
struct Sample {
    time: Time,
    /// In feet or kcfs.
    value: f64,
    estimated: bool,
}

/// A file's samples by site and element, and then by sensor.
#[derive(Default)]
struct Series {
    sensors: BTreeMap<(String, Element), BTreeMap<String, Vec<Sample>>>,
    has_statistics: bool,
}

impl Series {
    fn add(&mut self, site: &str, element: Element, sensor: &str, sample: Sample) {
        let sensors = self.sensors.entry((site.into(), element)).or_default();
        sensors.entry(sensor.into()).or_default().push(sample);
    }

    /// Two sensors may be on either side of a dam, so only the one that reported last is read.
    fn give(self, sink: &mut Sink<'_>) {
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
