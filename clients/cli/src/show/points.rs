//! Printing the state of an office's forecast points, for `freshet status`.

use std::collections::BTreeMap;

use freshet_proto::{Coded, time, v1};
use serde_json::{Value, json};

use super::{
    code, events, findings_json, line, lowercase_name, non_empty, short_time, table, time_json,
};
use crate::error::Result;

fn level_json(level: Option<&v1::Level>) -> Option<Value> {
    level.map(|level| json!({ "value": level.value, "time": time_json(level.time), "category": lowercase_name(level.category()) }))
}

fn due_json(due: &v1::Due) -> Value {
    json!({
        "product": due.category,
        "significance": due.significance().code(),
        "action": due.action().code(),
        "urgency": lowercase_name(due.urgency()),
        "reason": due.reason,
    })
}

pub(crate) fn thresholds_json(thresholds: Option<v1::Thresholds>) -> Value {
    let v1::Thresholds { action, flood, moderate, major, record } = thresholds.unwrap_or_default();
    json!({ "action": action, "flood": flood, "moderate": moderate, "major": major, "record": record })
}

fn point_json(point: &v1::Point) -> Value {
    let first = point.due.first();
    json!({
        "lid": point.lid,
        "name": point.name,
        "action": first.and_then(|due| due.action().code()),
        "product": first.map(|due| &due.category),
        "urgency": first.and_then(|due| lowercase_name(due.urgency())),
        "reason": first.map(|due| &due.reason),
        "due": point.due.iter().map(due_json).collect::<Vec<_>>(),
        "units": unit(point.flow_based),
        "thresholds": thresholds_json(point.thresholds),
        "observed": level_json(point.observed.as_ref()),
        "stale": point.stale,
        "suspect": findings_json(&point.suspect),
        "forecast_crest": level_json(point.forecast_crest.as_ref()),
        "forecast_issued": time_json(point.forecast_issued),
        "forecast_overtaken": point.forecast_overtaken,
        "observed_series": non_empty(&point.observed_series),
        "forecast_series": non_empty(&point.forecast_series),
        "notes": point.notes,
        "events": point.events.iter().map(events::event_json).collect::<Vec<_>>(),
    })
}

pub(crate) fn status_json(status: &v1::ListPointsResponse) -> Value {
    json!({
        "office": status.office.as_ref().map(|office| &office.id),
        "mode": lowercase_name(status.mode()),
        "now": time_json(status.now),
        "findings": findings_json(&status.findings),
        "points": status.points.iter().map(point_json).collect::<Vec<_>>(),
    })
}

pub(crate) fn unit(flow_based: bool) -> &'static str {
    if flow_based { "cfs" } else { "ft" }
}

/// Formats a flow or a stage with its unit.
pub(crate) fn format_level(flow_based: bool, value: f64) -> String {
    let measure =
        if flow_based { freshet_river::Measure::Flow } else { freshet_river::Measure::Stage };
    measure.describe(value)
}

/// Describes a level with its flood category and its time relative to now, such as `17.0 ft minor,
/// in 14 h`.
fn describe_level(
    point: &v1::Point,
    level: Option<&v1::Level>,
    status: &v1::ListPointsResponse,
) -> String {
    let Some(level) = level else { return "-".into() };
    let flooding = lowercase_name(level.category())
        .filter(|_| level.category() > v1::FloodCategory::BelowFlood);
    let minutes_ahead = time::read(level.time)
        .zip(time::read(status.now))
        .map_or(0, |(at, now)| (at - now).num_minutes());
    let span = match minutes_ahead.abs() {
        minutes @ ..120 => format!("{minutes} min"),
        minutes => format!("{} h", (minutes + 30) / 60),
    };
    let when = if minutes_ahead > 0 { format!("in {span}") } else { format!("{span} ago") };
    format!(
        "{}{}, {when}",
        format_level(point.flow_based, level.value),
        flooding.map(|name| format!(" {name}")).unwrap_or_default()
    )
}

fn suspect_readings(status: &v1::ListPointsResponse) -> Result {
    let mut findings = status.points.iter().flat_map(|point| &point.suspect).peekable();
    if findings.peek().is_some() {
        line("\nSUSPECT readings, which count until rejected (see `freshet readings`):")?;
    }
    findings.try_for_each(|finding| line(format_args!("  {}: {}", finding.lid, finding.message)))
}

/// Prints what is missing at each point, any flood far ahead, and what was set by hand.
fn notes(status: &v1::ListPointsResponse) -> Result {
    let mut lines = Vec::new();
    for point in &status.points {
        let by_hand = point.events.iter().filter(|it| !it.set_by_hand.is_empty()).map(|event| {
            format!(
                "set by hand, as of the last product: {}",
                events::hand_set_names(event.set_by_hand()).join(", ")
            )
        });
        let notes = Vec::from_iter(point.notes.iter().cloned().chain(by_hand));
        lines.extend((!notes.is_empty()).then(|| format!("  {}: {}", point.lid, notes.join("; "))));
    }
    if lines.is_empty() { Ok(()) } else { line(format_args!("\nNotes:\n{}", lines.join("\n"))) }
}

/// Prints the table of points, then any suspect readings and notes, then the products that are due.
pub(crate) fn status(status: &v1::ListPointsResponse) -> Result {
    let office = status.office.clone().unwrap_or_default();
    let mode = match status.mode() {
        v1::Mode::Operational => String::new(),
        other => format!(", {} MODE", code(other)),
    };
    line(format_args!("{} {}, {}{mode}\n", office.id, office.name, short_time(status.now)))?;
    for trouble in &status.findings {
        line(format_args!("TROUBLE [{}]: {}\n", trouble.code, trouble.message))?;
    }

    let row = |point: &v1::Point| {
        let live =
            point.events.iter().filter_map(|event| event.vtec.as_ref()).map(events::event_label);
        let due = point.due.iter().map(|due| format!("{} {}", due.category, code(due.action())));
        [
            point.lid.clone(),
            point.name.clone(),
            point
                .thresholds
                .and_then(|levels| levels.flood)
                .map_or("-".into(), |flood| format_level(point.flow_based, flood)),
            describe_level(point, point.observed.as_ref(), status)
                + if point.stale { " STALE" } else { "" },
            match point.forecast_overtaken {
                true => "OVERTAKEN".into(),
                false => describe_level(point, point.forecast_crest.as_ref(), status),
            },
            live.collect::<Vec<_>>().join(", "),
            due.collect::<Vec<_>>().join(", "),
            // A USGS series id is 32 characters long, and its start tells it apart.
            format!("{:.14} {}", point.observed_series, point.forecast_series).trim().into(),
        ]
    };
    let header = ["POINT", "NAME", "FLOOD", "OBSERVED", "FORECAST CREST", "EVENT", "DUE", "SERIES"];
    table(header, status.points.iter().map(row), "The office has no points.")?;
    suspect_readings(status)?;
    notes(status)?;

    let mut products: BTreeMap<_, Vec<(&str, &v1::Due)>> = BTreeMap::new();
    for point in &status.points {
        for due in &point.due {
            let key = (due.category != "FLW", due.significance(), &due.category);
            products.entry(key).or_default().push((&point.lid, due));
        }
    }
    if products.is_empty() {
        return line("\nNothing is due.");
    }
    for ((_, significance, category), segments) in products {
        let kind = match significance {
            v1::Significance::A => " (watch)",
            v1::Significance::Y => " (advisory)",
            _ => "",
        };
        line(format_args!("\n{category}{kind} is due:"))?;
        for (lid, due) in segments {
            let urgency = match due.urgency() {
                v1::Urgency::Overdue => "OVERDUE".into(),
                other => lowercase_name(other).unwrap_or_default(),
            };
            line(format_args!("  {lid} {} {urgency}: {}", code(due.action()), due.reason))?;
        }
    }
    Ok(())
}
