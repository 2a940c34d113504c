//! Imports an office's gauges from the NWPS report of all gauges.

use freshet_codes::{Finding, state_name};
use freshet_river::{Element, Measure, Thresholds};

use super::{fields, gauge::GaugeDescription, import::Import};
use crate::{findings::quote, rules, shef, table::Row, units::Unit, usgs};

pub(super) const COLUMNS: &[&str] = &["locationname", "nwsshefid", "wfo", "floodstage"];

/// Imports the gauges that are, or are about to be, the office's points, and its other gauges that
/// are in service and have a flood level.
///
/// Only those points' rows and the office's own are parsed, so a mistake in another office's row
/// does not stop the import.
pub(super) fn apply(rows: &[Row], import: &mut Import<'_>) {
    let (id, mut skipped, mut taken) = (import.office.id, Vec::new(), Vec::new());
    for row in rows {
        let lid = row.text("nwsshefid");
        let is_point = lid.parse().is_ok_and(|lid| import.expected.contains(&lid));
        if !is_point && !row.text("wfo").eq_ignore_ascii_case(id.as_str()) {
            continue;
        }
        let is_out_of_service =
            ["false", "0", "no"].contains(&&*row.text("inservice").to_lowercase());
        match read(row) {
            Ok(gauge) if is_point || !is_out_of_service && has_flood_level(&gauge) => {
                taken.push(gauge)
            }
            Ok(gauge) => skipped.push(gauge.lid.to_string()),
            Err(_) if fields::point_lid(lid).is_err() => skipped.push(quote(lid)),
            Err(finding) => import.findings.push(finding.in_file(import.file)),
        }
    }
    let zone = fields::most_common(taken.iter().filter_map(|gauge| gauge.time_zone));
    import.gauge_time_zone = import.gauge_time_zone.or(zone);
    taken.iter().for_each(|gauge| gauge.apply(import));
    let message = match &skipped[..] {
        [] if taken.is_empty() => format!("the list has no gauge of {id}; check the office's id"),
        [] => return,
        _ => format!(
            "these gauges are left out, being out of service or without a flood level: {}; \
             to take one, give it a [[point]]",
            skipped.join(", ")
        ),
    };
    import.findings.push(rules::SKIPPED.finding(message).in_file(import.file));
}

fn has_flood_level(gauge: &GaugeDescription) -> bool {
    gauge.stages.flood_level().or(gauge.flows.flood_level()).is_some()
}

/// Parses one row of the report.
fn read(row: &Row) -> Result<GaugeDescription, Finding> {
    let unit = match row.text("floodstageunit") {
        "" => Unit::FEET,
        name => Unit::from_name(name).ok_or_else(|| {
            row.bad_row(&format!("{} is no unit of stage or flow; write ft or cfs", quote(name)))
        })?,
    };
    // The report also writes zero for an undefined threshold.
    let level = |column| match row.number(column)?.filter(|level| *level != 0.0) {
        Some(level) if !fields::level_range(unit.measure).contains(&unit.to_feet_or_cfs(level)) => {
            Err(row.bad_row(&format!("{level} cannot be a {}; correct it", unit.measure.name())))
        }
        level => Ok(level.map(|level| unit.to_feet_or_cfs(level))),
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
    Ok(GaugeDescription {
        line: Some(row.line),
        time_zone: fields::time_zone(row.text("timezone")),
        name: fields::clean_name(row.text("locationname")),
        element,
        stages: if by_flow { none } else { levels },
        flows: if by_flow { levels } else { none },
        county: fields::clean_name(row.text("county")),
        state: state_name(&state).map(|_| state),
        position: row
            .number("latitude")?
            .zip(row.number("longitude")?)
            .filter(fields::is_valid_position),
        usgs_id: usgs::site_number(row.text("usgsid")),
        ..GaugeDescription::new(row.text("nwsshefid"))?
    })
}
