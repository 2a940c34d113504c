//! The NWPS report of all gauges, from which an office takes its own.

use freshet_codes::{Finding, state_name};
use freshet_river::{Element, Measure, Thresholds};

use super::{
    gauge::{self, GaugeFile},
    import::Import,
};
use crate::{rules, series::Unit, shef, table::Row, text::quote, usgs};

pub(super) const COLUMNS: &[&str] = &["locationname", "nwsshefid", "wfo", "floodstage"];

/// Takes the gauges that the office has or is being given, and its others that can be warned for.
///
/// Only those rows are judged, so another office's mistake stops nothing.
pub(super) fn apply(rows: &[Row], import: &mut Import<'_>) {
    let (id, mut passed, mut taken) = (import.office.id, Vec::new(), Vec::new());
    for row in rows {
        let lid = row.text("nwsshefid");
        let is_point = lid.parse().is_ok_and(|lid| import.expected.contains(&lid));
        if !is_point && !row.text("wfo").eq_ignore_ascii_case(id.as_str()) {
            continue;
        }
        let is_shut = ["false", "0", "no"].contains(&&*row.text("inservice").to_lowercase());
        match read(row) {
            Ok(gauge) if is_point || !is_shut && has_flood_level(&gauge) => taken.push(gauge),
            Ok(gauge) => passed.push(gauge.lid.to_string()),
            Err(_) if gauge::point_lid(lid).is_err() => passed.push(quote(lid)),
            Err(fault) => import.findings.push(fault.in_file(import.file)),
        }
    }
    let zone = super::commonest(taken.iter().filter_map(|gauge| gauge.time_zone));
    import.gauge_time_zone = import.gauge_time_zone.or(zone);
    taken.iter().for_each(|gauge| gauge.apply(import));
    let message = match &passed[..] {
        [] if taken.is_empty() => format!("the list has no gauge of {id}; check the office's id"),
        [] => return,
        _ => format!(
            "these gauges are left out, being out of service or without a flood level: {}; \
             to take one, give it a [[point]]",
            passed.join(", ")
        ),
    };
    import.findings.push(rules::SKIPPED.finding(message).in_file(import.file));
}

fn has_flood_level(gauge: &GaugeFile) -> bool {
    gauge.stages.flood_level().or(gauge.flows.flood_level()).is_some()
}

fn read(row: &Row) -> Result<GaugeFile, Finding> {
    let unit = match row.text("floodstageunit") {
        "" => Unit::FEET,
        name => Unit::named(name).ok_or_else(|| {
            row.fault(&format!("{} is no unit of stage or flow; write ft or cfs", quote(name)))
        })?,
    };
    // Zero is another way of leaving one undefined.
    let level = |column| match row.number(column)?.filter(|level| *level != 0.0) {
        Some(level) if !gauge::range(unit.measure).contains(&unit.level(level)) => {
            Err(row.fault(&format!("{level} cannot be a {}; correct it", unit.measure.name())))
        }
        level => Ok(level.map(|level| unit.level(level))),
    };
    let levels = Thresholds {
        action: level("actionstage")?,
        flood: level("floodstage")?,
        moderate: level("moderatefloodstage")?,
        major: level("majorfloodstage")?,
        record: None,
    };
    let by_flow = unit.measure == Measure::Flow;
    // A point is judged in the measure that its thresholds are in, whatever its gauge reports.
    let element = match shef::parameter(row.text("pedts")).map(|parameter| parameter.element) {
        coded if levels == Thresholds::default() => coded,
        Some(coded) if coded.is_flow() == by_flow => Some(coded),
        _ => Some(if by_flow { Element::FLOW } else { Element::STAGE }),
    };
    let none = Thresholds::default();
    let state = row.text("state").to_ascii_uppercase();
    Ok(GaugeFile {
        line: Some(row.line),
        time_zone: gauge::time_zone(row.text("timezone")),
        name: gauge::name(row.text("locationname")),
        element,
        stages: if by_flow { none } else { levels },
        flows: if by_flow { levels } else { none },
        county: gauge::name(row.text("county")),
        state: state_name(&state).map(|_| state),
        position: row.number("latitude")?.zip(row.number("longitude")?).filter(gauge::is_on_earth),
        usgs_id: usgs::site_number(row.text("usgsid")),
        ..GaugeFile::new(row.text("nwsshefid"))?
    })
}
