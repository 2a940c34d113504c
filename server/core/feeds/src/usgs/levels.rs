//! Turns a USGS site's values into a point's own element and datum.
//!
//! A number is held against a point's thresholds only if it is measured as they are. One that cannot
//! be converted is left out, and one that may be on another datum is marked questionable.

use std::collections::BTreeSet;

use freshet_codes::Finding;
use freshet_river::{Element, Point, Reading, Sensor, VerticalDatum};

use crate::{Value, rules};

/// Under this, a gauge zero is too near sea level to tell a stage from an elevation.
const LOWEST_TELLING_ZERO: f64 = 20.0;
/// A gage height this far under flood level is not on the thresholds' datum.
const MOST_FEET_UNDER_FLOOD: f64 = 100.0;

/// A site's values as one point's readings.
#[derive(Debug, Default)]
pub struct PointReadings {
    /// The readings. One with no value is a withdrawal.
    pub readings: Vec<Reading>,
    /// What was left out or is in doubt.
    pub findings: Vec<Finding>,
}

/// Converts the values of the USGS site `site` for a point that takes its readings from there.
pub fn readings_at<'a>(
    point: &Point,
    site: &str,
    values: impl Iterator<Item = &'a Value>,
) -> PointReadings {
    let (mut readings, mut unconverted, mut has_doubt) = (Vec::new(), None, false);
    for value in values {
        match convert(point, value) {
            Ok((reading, is_doubtful)) => {
                has_doubt |= is_doubtful && point.takes_from(reading.series());
                readings.push(reading);
            }
            Err(datum) => unconverted = Some(datum),
        }
    }
    let unconverted = unconverted.map(|datum| {
        rules::USGS_DATUM.finding(format!(
            "site {site} gives elevations above {0}, which were left out; to use them, set the \
             point's `zero_datum` above {0}, and `vertical_datum = \"{0}\"`",
            datum.name()
        ))
    });
    let doubt = has_doubt.then(|| {
        rules::USGS_DATUM.finding(format!(
            "site {site} gives heights above the gauge's zero, and the point's thresholds look like \
             elevations, so the readings are suspect; set `usgs_offset` to the feet that must be \
             added, or to 0"
        ))
    });
    let findings = [unconverted, doubt, series_finding(point, site, &readings)];
    let findings = findings.into_iter().flatten().map(|it| it.for_point(point.lid)).collect();
    PointReadings { readings, findings }
}

/// A value as the point's reading, and whether its datum is in doubt. The error is the datum of an
/// elevation that cannot be converted.
fn convert(point: &Point, value: &Value) -> Result<(Reading, bool), VerticalDatum> {
    let mut reading = value.reading(point.lid);
    let is_on_our_datum = |datum| point.vertical_datum == Some(datum);
    let has_elevation_thresholds = || point.stages.flood_level() >= point.zero_datum;
    let zero = match (value.parameter.element, value.datum) {
        (Element::FLOW, _) if point.element == Element::TOTAL_FLOW => {
            reading.parameter.element = point.element;
            return Ok((reading, false));
        }
        (Element::POOL, Some(datum)) if point.element == Element::POOL => {
            if point.vertical_datum.is_some() && !is_on_our_datum(datum) {
                return Err(datum);
            } else if point.stages.flood_level().is_none() || has_elevation_thresholds() {
                return Ok((reading, false));
            }
            point.zero_datum.filter(|_| is_on_our_datum(datum)).ok_or(datum)?
        }
        (Element::STAGE, Some(datum)) => {
            point.zero_datum.filter(|_| is_on_our_datum(datum)).ok_or(datum)?
        }
        (Element::STAGE, None) => 0.0,
        _ => return Ok((reading, false)),
    };
    if point.element.is_height() {
        reading.parameter.element = point.element;
    }
    // A `zero_datum` of 0 says that the point's levels are elevations, which need no offset.
    let is_as_it_should_be = value.datum.is_some() && zero == 0.0;
    let shift = if is_as_it_should_be { 0.0 } else { point.usgs_offset.unwrap_or(0.0) - zero };
    reading.value = reading.value.map(|feet| ((feet + shift) * 1e6).round() / 1e6);
    let is_doubtful = point.usgs_offset.is_none()
        && point.element.is_height()
        && reading.value.is_some_and(|height| looks_like_another_datum(point, height));
    if is_doubtful {
        reading.qualifier = Reading::QUESTIONABLE;
    }
    Ok((reading, is_doubtful))
}

/// Whether a height above the gauge's zero seems to meet thresholds that are elevations: it is far
/// under flood level, or flood level is a little over the zero's own elevation and it is under that.
fn looks_like_another_datum(point: &Point, height: f64) -> bool {
    let Some(flood) = point.stages.flood_level() else { return false };
    let is_elevation = |zero: f64| {
        zero >= LOWEST_TELLING_ZERO && (zero..2.0 * zero).contains(&flood) && height < zero
    };
    height < flood - MOST_FEET_UNDER_FLOOD || point.zero_datum.is_some_and(is_elevation)
}

/// The finding if a site gives the point no series of its own, or several to choose from.
fn series_finding(point: &Point, site: &str, readings: &[Reading]) -> Option<Finding> {
    let own = readings.iter().filter(|it| it.parameter.element == point.element);
    let ids = BTreeSet::from_iter(own.clone().filter_map(|reading| reading.sensor));
    let list = Vec::from_iter(ids.iter().take(10).map(Sensor::as_str)).join(", ");
    let element = point.element;
    let message = if own.clone().next().is_none() {
        let other = readings.first()?.parameter.element;
        // A reply with only flows for a stage point, or the reverse, is ordinary.
        (other.measure() == element.measure()).then(|| {
            format!("site {site} gives {other}, and the point is judged by {element}; check its `element`")
        })?
    } else if !own.clone().any(|reading| point.takes_from(reading.series())) {
        format!(
            "site {site} gives {element} in {list}, and the point's `usgs_series` has none of them"
        )
    } else if ids.len() > 1 && point.usgs_series.is_empty() {
        format!(
            "site {site} has {} series of {element} ({list}), and where they differ the higher is \
             used; name the point's own in `usgs_series`",
            ids.len()
        )
    } else {
        return None;
    };
    Some(rules::USGS_SERIES.finding(message))
}
