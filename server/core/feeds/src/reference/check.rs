//! Checks on an office as a whole, once every file has been applied.

use std::collections::HashMap;

use freshet_codes::{Category, Finding, state_name};
use freshet_river::{Measure, Office, Point};

use super::{import::Import, office_toml::suggestion};
use crate::rules;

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
    findings.extend(check_transmitters(office));
    let mut sites = HashMap::new();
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
        if let Some(other) = point.usgs_id.as_ref().and_then(|site| sites.insert(site, point.lid)) {
            let message = format!("{other} has the same USGS number; correct one `usgs_id`");
            report(rules::DOUBTFUL.finding(message), &["usgs_id"]);
        }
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

/// Reports a point's thresholds that are out of order in one measure.
fn check_thresholds(point: &Point, measure: Measure, report: &mut impl FnMut(Finding, &[&str])) {
    let levels = point.thresholds_in(measure);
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
