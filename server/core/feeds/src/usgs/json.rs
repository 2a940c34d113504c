//! Reads the JSON of USGS Water Services' instantaneous values, and the GeoJSON of the USGS OGC
//! API. A bad series or value loses only itself.

use freshet_codes::Finding;
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use super::samples::{SampleSet, Series, SeriesLabels, is_missing};
use crate::{
    error::Error,
    findings::bad_part,
    item::Sink,
    json::{Part, parse_json, reply},
    rules,
    series::parse_time,
    units::{is_plausible, unless_missing},
};

reply! {
    "camelCase":
    struct Instantaneous { value: Body }
    struct Body { time_series: Vec<Part<TimeSeries>> }
    struct TimeSeries { source_info: Source, variable: Variable, values: Vec<Method> }
    struct Source { site_code: Vec<Code> }
    struct Code { value: String }
    struct Variable {
        variable_code: Vec<Code>, unit: UnitCode, options: Statistics, no_data_value: Option<f64>,
    }
    struct UnitCode { unit_code: String }
    struct Statistics { option: Vec<Statistic> }
    struct Statistic { option_code: String }
    struct Method { value: Vec<Part<Datum>>, method: Vec<Value> }
    struct Datum { value: Value, qualifiers: Value, date_time: String }
}

reply! {
    "snake_case":
    struct Collection { features: Vec<Part<Feature>>, links: Vec<Link> }
    struct Link { rel: String }
    struct Feature { properties: Properties }
    struct Labels {
        monitoring_location_id: String, parameter_code: String, statistic_id: String,
        time_series_id: String, time: String, qualifier: Value, unit_of_measure: String,
        field_visit_id: String,
    }
}

#[derive(Default, Deserialize)]
struct Properties {
    #[serde(flatten)]
    labels: Labels,
    /// Null withdraws a value, so it must be told from a reply that was trimmed of the field.
    #[serde(default, deserialize_with = "present")]
    value: Option<Value>,
}

fn present<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Value>, D::Error> {
    Value::deserialize(from).map(Some)
}

/// Parses a value, which USGS usually writes as a number in quotes.
fn number(value: &Value) -> Result<Option<f64>, Error> {
    let number = match value {
        Value::Null => return Ok(None),
        Value::String(text) if is_missing(text.trim()) => return Ok(None),
        Value::String(text) => text.trim().parse().ok(),
        other => other.as_f64(),
    };
    let number = number.filter(|number| is_plausible(*number));
    number.map(unless_missing).ok_or_else(|| Error::InvalidLevel(value.to_string()))
}

fn add(
    samples: &mut SampleSet,
    series: &Series,
    time: &str,
    number: Option<f64>,
    qualifiers: &Value,
) -> Result<(), Error> {
    if let Some(time) = parse_time(time)? {
        samples.add(series, time, number, &qualifiers.to_string());
    }
    Ok(())
}

/// Reads a reply of Water Services.
pub(crate) fn read_instantaneous(text: &str, sink: &mut Sink<'_>) -> Result<(), Finding> {
    let (reply, mut samples): (Instantaneous, _) = (parse_json(text)?, SampleSet::default());
    for (Part(series), position) in reply.value.time_series.into_iter().zip(1..) {
        match series {
            Ok(series) => read_time_series(series, &mut samples, sink),
            Err(error) => sink.finding(bad_part(&format!("series {position}"), &error)),
        }
    }
    samples.emit(sink);
    Ok(())
}

fn read_time_series(series: TimeSeries, samples: &mut SampleSet, sink: &mut Sink<'_>) {
    fn first(codes: &[Code]) -> &str {
        codes.first().map_or("", |code| &code.value)
    }
    let TimeSeries { source_info, variable, values } = series;
    let (site, parameter) = (first(&source_info.site_code), first(&variable.variable_code));
    let mut statistics = variable.options.option.iter().map(|it| it.option_code.as_str());
    let statistic = statistics.find(|code| !code.is_empty()).unwrap_or_default();
    let has_several = values.len() > 1;
    for (method, position) in values.into_iter().zip(1..) {
        let id = match method.method.first().map(|method| &method["methodID"]) {
            Some(Value::Number(id)) => id.to_string(),
            Some(Value::String(id)) => id.clone(),
            _ if has_several => format!("{parameter}.{position}"),
            _ => String::new(),
        };
        let unit = &variable.unit.unit_code;
        let labels = SeriesLabels { site, parameter, statistic, id: &id, unit };
        let Some(series) = samples.series(&labels) else { continue };
        for (Part(datum), row) in method.value.into_iter().zip(1..) {
            let added = datum.and_then(|datum| {
                let number = number(&datum.value)?.filter(|it| Some(*it) != variable.no_data_value);
                add(samples, &series, &datum.date_time, number, &datum.qualifiers)
            });
            if let Err(error) = added {
                sink.finding(bad_part(&format!("value {row} of {parameter} at {site}"), &error));
            }
        }
    }
}

/// Reads a reply of the OGC API.
pub(crate) fn read_features(text: &str, sink: &mut Sink<'_>) -> Result<(), Finding> {
    let (reply, mut samples): (Collection, _) = (parse_json(text)?, SampleSet::default());
    let is_sample = |Part(feature): &Part<Feature>| match feature {
        Ok(Feature { properties: Properties { labels: it, .. } }) => {
            [&it.monitoring_location_id, &it.parameter_code, &it.time]
                .iter()
                .all(|it| !it.is_empty())
                && it.field_visit_id.is_empty()
        }
        Err(_) => true,
    };
    if !reply.features.is_empty() && !reply.features.iter().any(is_sample) {
        return Err(rules::UNRECOGNISED.finding(
            "this GeoJSON has no time series; fetch the USGS collection `continuous`, with at \
             least the properties monitoring_location_id, parameter_code, time and value",
        ));
    }
    for (Part(feature), position) in reply.features.into_iter().zip(1..) {
        if let Err(error) = feature.and_then(|it| read_feature(&it.properties, &mut samples)) {
            sink.finding(bad_part(&format!("feature {position}"), &error));
        }
    }
    if reply.links.iter().any(|link| link.rel == "next") {
        let message = "this is one page of a longer reply; fetch its `next` link for the rest";
        sink.finding(rules::SKIPPED.finding(message));
    }
    samples.emit(sink);
    Ok(())
}

fn read_feature(properties: &Properties, samples: &mut SampleSet) -> Result<(), Error> {
    let feature = &properties.labels;
    let labels = SeriesLabels {
        site: &feature.monitoring_location_id,
        parameter: &feature.parameter_code,
        statistic: &feature.statistic_id,
        id: &feature.time_series_id,
        unit: &feature.unit_of_measure,
    };
    let Some(series) = samples.series(&labels) else { return Ok(()) };
    // Annual peaks, and daily values in a trimmed reply, have a date and no statistic.
    if feature.time.len() == "2031-05-04".len() {
        samples.skip_statistics();
        return Ok(());
    }
    let value = properties.value.as_ref().ok_or(Error::NoValueField)?;
    add(samples, &series, &feature.time, number(value)?, &feature.qualifier)
}
