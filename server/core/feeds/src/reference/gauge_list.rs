//! Imports an office's gauges from the NWPS report of all gauges.

use std::collections::{HashMap, HashSet};

use freshet_codes::{Finding, OfficeId};
use freshet_river::{Measure, Thresholds};

use super::{
    gauge::{GaugeDescription, HIGHEST_STAGE},
    import::Import,
};
use crate::{findings::quote, rules, table::Row, units::Unit};

pub(super) const COLUMNS: &[&str] = &["locationname", "nwsshefid", "wfo", "floodstage"];

/// Imports the gauges that are, or are about to be, the office's points, and its other gauges that
/// are in service and have a flood level. Other offices' rows are not parsed.
pub(super) fn apply(rows: &[Row], import: &mut Import<'_>) {
    let (id, file) = (import.office.id, import.file);
    let is_point = |row: &Row, import: &Import<'_>| {
        row.text("nwsshefid").parse().is_ok_and(|lid| import.expected.contains(&lid))
    };
    let (mut own, others): (Vec<&Row>, Vec<&Row>) =
        rows.iter().partition(|row| is_point(row, import) || office(row) == Some(id));
    if own.is_empty() {
        let message = format!("the list has no gauge of {id}; check the office's id");
        import.findings.push(rules::SKIPPED.finding(message).in_file(file));
    }
    let in_service: HashSet<&str> =
        own.iter().filter(|row| is_in_service(row)).map(|row| row.text("nwsshefid")).collect();
    // Where a gauge has two rows, one that is in service counts first.
    own.sort_by_key(|row| !is_in_service(row) && in_service.contains(row.text("nwsshefid")));

    let (mut unused, mut bad_ids, mut taken) = (Vec::new(), Vec::new(), HashMap::new());
    for row in &own {
        let Ok(mut gauge) = GaugeDescription::new(row.text("nwsshefid")) else {
            bad_ids.push(quote(row.text("nwsshefid")));
            continue;
        };
        gauge.line = Some(row.line);
        if let Some(first) = taken.get(&gauge.lid) {
            let message = format!("it is also on line {first}, which is the row that is used");
            import.findings.push(gauge.locate(rules::SKIPPED.finding(message), file));
            continue;
        }
        read_levels(row, &mut gauge);
        let is_wanted = is_point(row, import) || is_in_service(row) && gauge.has_flood_level();
        if !is_wanted {
            let reasons = gauge.findings.iter().filter(|_| is_in_service(row));
            import.findings.extend(reasons.map(|reason| gauge.locate(reason.clone(), file)));
            unused.push(gauge.lid.to_string());
            // An office whose gauges are all left out still needs a zone.
            import.gauge_time_zones.extend(super::fields::time_zone(row.text("timezone")));
            continue;
        }
        read_rest(row, &mut gauge);
        gauge.apply(import);
        taken.insert(gauge.lid, row.line);
    }

    let states: HashSet<&str> = own.iter().map(|row| row.text("state")).collect();
    let strays =
        others.iter().filter(|row| office(row).is_none() && states.contains(row.text("state")));
    let strays = strays.map(|row| quote(row.text("nwsshefid"))).collect();
    let advice = "; to take one, give it a [[point]]";
    for (reason, gauges, advice) in [
        ("being out of service or without a flood level", unused, advice),
        ("as H-VTEC needs an id of five letters or digits", bad_ids, ""),
        ("as their `wfo` names no office", strays, advice),
    ] {
        if !gauges.is_empty() {
            let gauges = gauges.join(", ");
            let message = format!("these gauges are left out, {reason}: {gauges}{advice}");
            import.findings.push(rules::SKIPPED.finding(message).in_file(file));
        }
    }
}

fn office(row: &Row) -> Option<OfficeId> {
    row.text("wfo").parse().ok()
}

fn is_in_service(row: &Row) -> bool {
    !["false", "0", "no"].iter().any(|no| row.text("inservice").eq_ignore_ascii_case(no))
}

/// Reads the official series and the thresholds.
fn read_levels(row: &Row, gauge: &mut GaugeDescription) {
    gauge.set_series("", row.text("pedts"));
    let numbers = ["actionstage", "floodstage", "moderatefloodstage", "majorfloodstage"]
        .map(|column| gauge.or_skip(row.number(column)));
    if numbers == [None; 4] {
        return;
    }
    let Some(mut unit) = gauge.or_skip(unit(row).map(Some)) else { return };
    let is_flow_gauge = gauge.series.iter().any(|series| series.element.is_flow());
    let is_too_high = numbers.iter().flatten().any(|n| unit.to_feet_or_cfs(*n) > HIGHEST_STAGE);
    if is_flow_gauge && unit.measure == Measure::Stage && is_too_high {
        unit = Unit::CFS;
        gauge.findings.push(rules::DOUBTFUL.finding(
            "it reports flow, and its thresholds are too high to be stages, \
             so they are taken as cfs; check them",
        ));
    }
    let [action, flood, moderate, major] = numbers.map(|n| n.map(|n| unit.to_feet_or_cfs(n)));
    gauge.set_thresholds(unit.measure, Thresholds { action, flood, moderate, major, record: None });
}

fn unit(row: &Row) -> Result<Unit, Finding> {
    match row.text("floodstageunit") {
        "" => Ok(Unit::FEET),
        name => Unit::from_name(name).ok_or_else(|| {
            let name = quote(name);
            row.bad_row(&format!("the thresholds' unit, {name}, is not known; write ft or cfs"))
        }),
    }
}

/// Reads what a gauge needs once it is to be a point.
fn read_rest(row: &Row, gauge: &mut GaugeDescription) {
    if !is_in_service(row) {
        let message = "the report has it out of service; check that it still gives readings";
        gauge.findings.push(rules::DOUBTFUL.finding(message));
    }
    gauge.set_name(row.text("locationname"));
    gauge.set_time_zone(row.text("timezone"));
    gauge.set_county(row.text("county"), row.text("state"));
    gauge.set_usgs_id(row.text("usgsid"));
    let [latitude, longitude] = ["latitude", "longitude"].map(|it| gauge.or_skip(row.number(it)));
    gauge.set_position(latitude, longitude);
    let elevations = [
        (row.text("nrldbverticaldatumname"), "nrldbverticaldatum"),
        ("NAVD88", "navd88verticaldatum"),
        ("NGVD29", "ngvd29verticaldatum"),
    ]
    .map(|(datum, column)| Some((datum, gauge.or_skip(row.number(column))?)));
    gauge.set_zero_datum(elevations.into_iter().flatten());
}
