//! Checks on an office as a whole, once every file has been applied.

use std::collections::HashMap;

use freshet_codes::{Category, Finding, Station, state_name};
use freshet_river::{Measure, Office, Point};

use super::{gauge::proximity, import::Import, office_toml::suggestion};
use crate::rules;

/// No river rises this many feet from flood stage to major flooding.
const WIDEST_FLOOD: f64 = 100.0;

/// Finds what is missing or inconsistent in the office, its transmitters and its points.
pub(super) fn office(import: &Import<'_>) -> Vec<Finding> {
    let office = &import.office;
    let mut findings = Vec::new();
    if [Category::FLW, Category::FLS].iter().any(|category| office.heading(*category).is_none()) {
        findings.push(rules::INCOMPLETE.finding(format!(
            "office {} cannot issue without WMO headings; \
             set `wmo_region` under [office], or FLW and FLS under [office.headings]",
            office.id
        )));
    }
    if office.backup.contains(&office.id) {
        let message = format!("office {} is its own backup; take it out of `backup`", office.id);
        findings.push(rules::DOUBTFUL.finding(message));
    }
    findings.extend(check_station(office));
    findings.extend(check_transmitters(office));
    for point in &office.points {
        let mut report = |finding, keys: &[&str]| {
            findings.push(import.locate(finding, point.lid, keys));
        };
        if let Some(group) = point.group.as_ref().filter(|id| office.group(id).is_none()) {
            let advice = suggestion(group, office.groups.iter().map(|group| group.id.as_str()));
            let advice = advice.unwrap_or_else(|| "add a [[group]] with that id".into());
            let message = format!("there is no group {group:?}; {advice}");
            report(rules::UNKNOWN_GROUP.finding(message), &["group"]);
        }
        check_name(point, import.riverless.contains(&point.lid), &mut report);
        check_usgs_keys(point, &mut report);
        check_thresholds(point, Measure::Stage, &mut report);
        check_thresholds(point, Measure::Flow, &mut report);
        if point.limits.lowest.zip(point.limits.highest).is_some_and(|(low, high)| high <= low) {
            let message = "its `highest` limit is not above its `lowest`; correct one of them";
            report(rules::THRESHOLD_ORDER.finding(message), &["limits"]);
        }
        if let Some((highest, flood)) = point.limits.highest.zip(point.thresholds().flood_level())
            && highest < flood
        {
            let message = "every flood would be over its `highest` limit; raise the limit";
            report(rules::DOUBTFUL.finding(message), &["limits"]);
        }
        if point.thresholds().flood_level().is_none() {
            let key = match point.measure() {
                Measure::Stage => "stage, so no warning can be recommended; set `flood`",
                Measure::Flow => "flow, so no warning can be recommended; set it in [point.flow]",
            };
            report(rules::INCOMPLETE.finding(format!("it has no flood {key}")), &[]);
        }
        if point.counties.is_empty() {
            let message = "it has no counties for its warnings to go to; set `counties`";
            report(rules::INCOMPLETE.finding(message), &["counties"]);
        }
        for (key, areas) in [("counties", &point.counties), ("zones", &point.zones)] {
            for area in areas.iter().filter(|area| state_name(area.state()).is_none()) {
                let message = format!("{area} is in no known state; begin it with a postal code");
                report(rules::DOUBTFUL.finding(message), &[key]);
            }
            for area in areas.iter().filter(|area| !office.areas.contains_key(area)) {
                let message = format!("{area} has no name; give it one under [areas]");
                report(rules::INCOMPLETE.finding(message), &[key]);
            }
        }
    }
    findings
}

/// Finds a station, or a WMO region, that is not that of an office outside the contiguous states.
fn check_station(office: &Office) -> Option<Finding> {
    let Office { id, station, wmo_region, .. } = *office;
    let message = match (Station::outlying(id), station.wmo_region().zip(wmo_region)) {
        (Some(own), _) if own != station => format!(
            "office {id} issues under {station}, but its station is {own}; \
             set station = \"{own}\" under [office]"
        ),
        (_, Some((own, given))) if own != given => format!(
            "the WMO headings of {station} end in {own}, so `wmo_region` is not used; \
             set it to false, and give any other heading under [office.headings]"
        ),
        _ => return None,
    };
    Some(rules::DOUBTFUL.finding(message))
}

/// Reports a name that does not say which river floods. `is_riverless` is what its gauge file showed.
fn check_name(point: &Point, is_riverless: bool, report: &mut impl FnMut(Finding, &[&str])) {
    let opens_with_proximity = point.name.split(' ').next().and_then(proximity).is_some();
    if point.river.is_empty() && (is_riverless || opens_with_proximity || point.proximity != "at") {
        let message = format!("its name, {:?}, has no river; set `river`", point.name);
        report(rules::INCOMPLETE.finding(message), &["name"]);
    } else if opens_with_proximity {
        let message = format!("products would call it {:?}; correct `name`", point.full_name());
        report(rules::DOUBTFUL.finding(message), &["name"]);
    }
}

/// Reports keys for USGS readings that do nothing without another.
fn check_usgs_keys(point: &Point, report: &mut impl FnMut(Finding, &[&str])) {
    let (site, zero) = (point.usgs_id.is_some(), point.zero_datum.is_some());
    for (key, is_set, needed, has_needed) in [
        ("usgs_series", !point.usgs_series.is_empty(), "usgs_id", site),
        ("usgs_offset", point.usgs_offset.is_some(), "usgs_id", site),
        ("vertical_datum", point.vertical_datum.is_some(), "zero_datum", zero),
    ] {
        if is_set && !has_needed {
            let message = format!("`{key}` does nothing without `{needed}`; set that too");
            report(rules::INCOMPLETE.finding(message), &[key]);
        }
    }
}

/// Finds active transmitters that share a product code or reach no county.
fn check_transmitters(office: &Office) -> Vec<Finding> {
    let (mut findings, mut codes) = (Vec::new(), HashMap::new());
    for transmitter in office.transmitters.iter().filter(|transmitter| transmitter.active) {
        let (sign, code) = (&transmitter.call_sign, &transmitter.product_code);
        if let Some(other) = codes.insert(code, sign) {
            findings.push(rules::DOUBTFUL.finding(format!(
                "transmitters {other} and {sign} share the product code {code}; give each its own"
            )));
        }
        if transmitter.counties.is_empty() {
            let message = format!("transmitter {sign} reaches no county; set its `counties`");
            findings.push(rules::INCOMPLETE.finding(message));
        }
    }
    findings
}

/// Reports a point's thresholds in one measure that are out of order, or cannot be right.
fn check_thresholds(point: &Point, measure: Measure, report: &mut impl FnMut(Finding, &[&str])) {
    let levels = point.thresholds_in(measure);
    let key = if measure == Measure::Stage { "flood" } else { "flow" };
    if levels.flood_level() == Some(0.0) {
        let message = format!("it floods at a {} of zero; check its thresholds", measure.name());
        report(rules::DOUBTFUL.finding(message), &[key]);
    }
    if let Some((flood, top)) = levels.flood.zip(levels.major.or(levels.moderate))
        && measure == Measure::Stage
        && top - flood > WIDEST_FLOOD
    {
        let (flood, top) = (measure.describe(flood), measure.describe(top));
        let message = format!("its thresholds run from {flood} to {top}; check their datum");
        report(rules::DOUBTFUL.finding(message), &["flood", "moderate", "major"]);
    }
    let (flood, moderate) = (("flood", levels.flood), ("moderate", levels.moderate));
    let below_major = if levels.moderate.is_some() { moderate } else { flood };
    let pairs = [
        (flood, moderate, rules::THRESHOLD_ORDER),
        (below_major, ("major", levels.major), rules::THRESHOLD_ORDER),
        (("action", levels.action), flood, rules::DOUBTFUL),
        (flood, ("record", levels.record), rules::DOUBTFUL),
    ];
    for ((lower, low), (higher, high), rule) in pairs {
        if let Some((low, high)) = low.zip(high).filter(|(low, high)| high < low) {
            let message = format!(
                "{higher} ({}) is below {lower} ({}); correct one of them",
                measure.describe(high),
                measure.describe(low)
            );
            let keys = if measure == Measure::Stage { [lower, higher] } else { ["flow"; 2] };
            report(rule.finding(message), &keys);
        }
    }
}
