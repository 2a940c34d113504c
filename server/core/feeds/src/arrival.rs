//! Checks on observations as they arrive: against the clock, and against what is stored.

use std::collections::BTreeMap;

use chrono::TimeDelta;
use freshet_codes::{Finding, Time, format_utc};
use freshet_river::{Element, Point, Reading};

use crate::rules;

/// How far a gauge's clock may run ahead of the server's.
const CLOCK_TOLERANCE: TimeDelta = TimeDelta::minutes(10);

/// Marks as questionable the observations dated after `now`, so that they end no warning when their
/// time comes, and the true values replace them. Gives a finding for each such gauge, and for
/// each with a forecast made after `now`.
pub fn mark_future_observations(readings: &mut [Reading], now: Time) -> Vec<Finding> {
    let mut furthest = BTreeMap::new();
    for reading in readings.iter_mut().filter(|it| is_observation(it)) {
        if reading.time > now + CLOCK_TOLERANCE {
            if reading.usable_value().is_some() {
                reading.qualifier = Reading::QUESTIONABLE;
            }
            let time = furthest.entry(reading.lid).or_insert(reading.time);
            *time = reading.time.max(*time);
        }
    }
    let finding = |(lid, time)| {
        let message = format!(
            "an observation is dated {}, and it is only {}; it is not used before then, and is \
             suspect after. Check the file's time zone, and the gauge's and this server's clocks",
            format_utc(time),
            format_utc(now)
        );
        rules::FUTURE.finding(message).for_point(lid)
    };
    let mut findings = Vec::from_iter(furthest.into_iter().map(finding));
    let forecasts = readings.iter().filter(|it| it.parameter.type_source.is_forecast());
    let ahead = forecasts
        .filter_map(|it| Some((it.lid, it.issued.filter(|&at| at > now + CLOCK_TOLERANCE)?)));
    findings.extend(BTreeMap::from_iter(ahead).into_iter().map(|(lid, issued)| {
        let message = format!(
            "a forecast says that it was made at {}, so it is not used until then; check its time zone",
            format_utc(issued)
        );
        rules::FUTURE.finding(message).for_point(lid)
    }));
    findings
}

/// The finding if a table gave plain stages for a point that is judged by another height.
pub fn other_height_finding(point: &Point) -> Option<Finding> {
    let element = point.element;
    (element.is_height() && element != Element::STAGE).then(|| {
        let message = format!(
            "its stages are stored as HG, and the point is judged by {element}; if they are that, add a \
             `pe` column that says {element}"
        );
        rules::OTHER_ELEMENT.finding(message).for_point(point.lid)
    })
}

/// The readings of a batch whose values may not be the ones that stand once it is stored: those that
/// are not revisions, and revisions that a later one in the batch replaces. An undated forecast is
/// always a new one.
pub fn possible_second_values(batch: &[Reading]) -> Vec<Reading> {
    let key = |it: &Reading| (it.lid, it.parameter, it.sensor, it.issued, it.time);
    let is_dated_forecast = |it: &Reading| {
        it.parameter.type_source.is_forecast() && it.issued.is_some() && it.value.is_some()
    };
    let candidates = || batch.iter().filter(|it| is_observation(it) || is_dated_forecast(it));
    let revisions =
        BTreeMap::from_iter(candidates().filter(|it| it.revised).map(|it| (key(it), it.value)));
    let may_differ = |reading: &&Reading| match revisions.get(&key(reading)) {
        // A value that its own batch goes on to revise has been corrected, not contradicted.
        Some(last) => reading.revised && *last != reading.value,
        None => true,
    };
    candidates().filter(may_differ).copied().collect()
}

/// The finding for a reading that differs from the value that is `stored` for its time.
pub fn second_value_finding(reading: &Reading, stored: f64) -> Option<Finding> {
    let describe = |value: f64| match reading.parameter.element {
        element if element.is_flow() => element.measure().describe(value * 1e3),
        element if element.is_height() => element.measure().describe(value),
        _ => value.to_string(),
    };
    let (sent, kept) = (describe(reading.value?), describe(stored));
    let remedy = match reading.revised {
        true => "send that one alone",
        false => "send it as a revision (.AR, .BR or .ER)",
    };
    (sent != kept).then(|| {
        let (series, time) = (reading.series().short_name(), format_utc(reading.time));
        let message = format!(
            "{series} has two values for {time}: {kept} is kept, and {sent} is not. \
             If {sent} is right, {remedy}"
        );
        rules::SECOND_VALUE.finding(message).for_point(reading.lid)
    })
}

fn is_observation(reading: &Reading) -> bool {
    reading.parameter.type_source.is_observed() && reading.value.is_some()
}
