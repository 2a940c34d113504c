//! Reads the JSON of USGS Water Services' instantaneous values, and the GeoJSON of the USGS OGC
//! API.

use freshet_codes::Finding;
use serde::Deserialize;
use serde_json::Value;

use super::samples::{INSTANT_STATISTICS, Sample, SampleSet, is_missing, parameter, site};
use crate::{
    findings::{damaged, quote},
    item::Sink,
    json::{parse_json, reply},
    rules,
    series::parse_time,
    units::{Unit, is_plausible, unless_missing},
};

reply! {
    "camelCase":
    struct Instantaneous { value: Body }
    struct Body { time_series: Vec<TimeSeries> }
    struct TimeSeries { source_info: Source, variable: Variable, values: Vec<Method> }
    struct Source { site_code: Vec<Code> }
    struct Code { value: String }
    struct Variable {
        variable_code: Vec<Code>, unit: UnitCode, options: Statistics, no_data_value: Option<f64>,
    }
    struct UnitCode { unit_code: String }
    struct Statistics { option: Vec<Statistic> }
    struct Statistic { option_code: String }
    struct Method { value: Vec<Datum> }
    struct Datum { value: Value, qualifiers: Vec<String>, date_time: String }
}

reply! {
    "snake_case":
    struct Collection { features: Vec<Feature>, links: Vec<Link> }
    struct Link { rel: String }
    struct Feature { properties: Properties }
    struct Properties {
        monitoring_location_id: String, parameter_code: String, statistic_id: String,
        time_series_id: String, time: String, value: Value, unit_of_measure: String,
        qualifier: Value,
    }
}

/// The stated unit, or `usual` if none is stated. A unit of the wrong measure is an error.
fn unit(stated: &str, usual: Unit) -> Result<Unit, Finding> {
    let unit = if stated.is_empty() { Some(usual) } else { Unit::from_name(stated) };
    unit.filter(|unit| unit.measure == usual.measure).ok_or_else(|| {
        let (stated, measure) = (quote(stated), usual.measure.name());
        rules::UNITS.finding(format!("{stated} is no unit of {measure}; give it in ft or ft3/s"))
    })
}

/// Parses a value, which USGS usually writes as a number in quotes.
fn number(value: &Value) -> Result<Option<f64>, Finding> {
    let number = match value {
        Value::Null => return Ok(None),
        Value::String(text) if is_missing(text.trim()) => return Ok(None),
        Value::String(text) => text.trim().parse().ok(),
        other => other.as_f64(),
    };
    let bad = || damaged("JSON", &format!("{value} is not a stage or a flow"));
    number.filter(|number| is_plausible(*number)).map(unless_missing).ok_or_else(bad)
}

fn sample(time: &str, value: f64, estimated: bool) -> Result<Option<Sample>, Finding> {
    let time = parse_time(time).map_err(|error| damaged("JSON", &error.to_string()))?;
    Ok(time.map(|time| Sample { time, value, estimated }))
}

/// Reads a reply of Water Services. An error loses all of its values.
pub(crate) fn read_instantaneous(text: &str, sink: &mut Sink<'_>) -> Result<(), Finding> {
    let (reply, mut series): (Instantaneous, _) = (parse_json(text)?, SampleSet::default());
    let first = |codes: &[Code]| codes.first().map(|code| code.value.clone()).unwrap_or_default();
    for TimeSeries { source_info, variable, values } in &reply.value.time_series {
        let code = first(&variable.variable_code);
        let Some((element, usual)) = parameter(&code) else { continue };
        if !variable
            .options
            .option
            .iter()
            .all(|it| INSTANT_STATISTICS.contains(&it.option_code.as_str()))
        {
            series.has_statistics = true;
            continue;
        }
        let site = site(&first(&source_info.site_code))?;
        let unit = unit(&variable.unit.unit_code, usual)?;
        for (method, place) in values.iter().zip(1..) {
            let sensor = format!("{code}, method {place}");
            for datum in &method.value {
                let number = number(&datum.value)?.filter(|it| Some(*it) != variable.no_data_value);
                let Some(number) = number else { continue };
                let estimated = datum.qualifiers.iter().any(|it| it == "e");
                if let Some(sample) =
                    sample(&datum.date_time, unit.to_feet_or_kcfs(number), estimated)?
                {
                    series.add(&site, element, &sensor, sample);
                }
            }
        }
    }
    series.emit(sink);
    Ok(())
}

/// Reads a reply of the OGC API. An error loses all of its values.
pub(crate) fn read_features(text: &str, sink: &mut Sink<'_>) -> Result<(), Finding> {
    let (reply, mut series): (Collection, _) = (parse_json(text)?, SampleSet::default());
    let all = || reply.features.iter().map(|feature| &feature.properties);
    if !reply.features.is_empty()
        && all().all(|it| it.time_series_id.is_empty() && it.statistic_id.is_empty())
    {
        return Err(rules::UNRECOGNISED
            .finding("this GeoJSON has no time series; fetch the USGS collection `continuous`"));
    }
    for datum in all() {
        let Some((element, usual)) = parameter(&datum.parameter_code) else { continue };
        // Annual peaks have a date and no statistic.
        if !INSTANT_STATISTICS.contains(&datum.statistic_id.as_str())
            || datum.time.len() == "2031-05-04".len()
        {
            series.has_statistics = true;
            continue;
        }
        let Some(number) = number(&datum.value)? else { continue };
        let value = unit(&datum.unit_of_measure, usual)?.to_feet_or_kcfs(number);
        let estimated = datum.qualifier.to_string().contains("ESTIMATED");
        if let Some(sample) = sample(&datum.time, value, estimated)? {
            series.add(
                &site(&datum.monitoring_location_id)?,
                element,
                &datum.time_series_id,
                sample,
            );
        }
    }
    if reply.links.iter().any(|link| link.rel == "next") {
        let message = "this is one page of a longer reply; fetch its `next` link for the rest";
        sink.finding(rules::SKIPPED.finding(message));
    }
    series.emit(sink);
    Ok(())
}
