//! Says which live events and recommendations an import changes.

use std::collections::HashMap;

use freshet_codes::{Finding, Significance};
use freshet_events::{Due, EventId, Urgency};
use freshet_river::{Office, Point, Thresholds};

use crate::rules;

/// A point as one version of its office has it, and what is then due there.
#[derive(Clone, Copy)]
pub struct PointOutlook<'a> {
    /// The office, before or after the import.
    pub office: &'a Office,
    /// That office's point.
    pub point: &'a Point,
    /// The segments that the point needs.
    pub due: &'a [Due],
}

/// The points whose recommendation an import could change, each as it was, if it was there, and as
/// it will be.
pub fn affected_points<'a>(
    before: &'a Office,
    after: &'a Office,
) -> Vec<(Option<&'a Point>, &'a Point)> {
    let settings = |office: &Office| Office { points: Vec::new(), ..office.clone() };
    let affects_all = settings(before) != settings(after);
    let old: HashMap<_, _> = before.points.iter().map(|point| (point.lid, point)).collect();
    let pairs = after.points.iter().map(|point| (old.get(&point.lid).copied(), point));
    pairs.filter(|(old, new)| affects_all || *old != Some(new)).collect()
}

/// Warns of what an import changes for a point's `live` events, and in what is due there.
pub fn effects_at_point(
    before: Option<PointOutlook<'_>>,
    after: PointOutlook<'_>,
    live: &[EventId],
) -> Vec<Finding> {
    let mut findings = Vec::new();
    let changes = before.map(|before| changes_under_events(before, after)).unwrap_or_default();
    for event in live.iter().filter(|_| !changes.is_empty()) {
        let message = format!("{event} is live, and this import changes {}", changes.join("; "));
        findings.push(rules::LIVE_EVENT.finding(message));
    }
    for significance in Significance::TRACKED {
        let old = before.and_then(|before| due_for(before.due, significance));
        let new = due_for(after.due, significance);
        if summary(old) == summary(new) {
            continue;
        }
        let subject = match live.iter().find(|event| event.significance == significance) {
            Some(event) => event.to_string(),
            None => format!("a {}", significance.name()),
        };
        let reason = new.map_or(String::new(), |due| format!(" ({})", due.reason));
        findings.push(rules::DUE_CHANGED.finding(format!(
            "for {subject}, this import changes what is due from {} to {}{reason}; \
             check the new values before anything is issued",
            summary(old),
            summary(new)
        )));
    }
    findings.into_iter().map(|finding| finding.for_point(after.point.lid)).collect()
}

fn due_for(due: &[Due], significance: Significance) -> Option<&Due> {
    due.iter().find(|due| due.significance == significance)
}

fn summary(due: Option<&Due>) -> String {
    match due {
        None => "nothing".into(),
        Some(due) if due.urgency == Urgency::Now => format!("{} now", due.action),
        Some(due) => format!("a routine {}", due.action),
    }
}

/// The changes that bear on a live event, whether or not they alter what is due at present.
fn changes_under_events(before: PointOutlook<'_>, after: PointOutlook<'_>) -> Vec<String> {
    let (old, new) = (before.point, after.point);
    let mut changes = Vec::new();
    if old.element != new.element {
        changes.push(format!("its element from {} to {}", old.element, new.element));
    } else if old.thresholds() != new.thresholds() {
        changes.push(threshold_changes(old, new));
    }
    let readings = |point: &Point| {
        let Point { usgs_id, usgs_series, usgs_offset, source_ranks, limits, .. } = point.clone();
        let datum = (point.zero_datum, point.vertical_datum);
        (usgs_id, usgs_series, usgs_offset, datum, source_ranks, limits)
    };
    if readings(old) != readings(new) {
        changes.push("which readings count, or their datum".into());
    }
    if (&old.counties, &old.zones, &old.polygon) != (&new.counties, &new.zones, &new.polygon) {
        changes
            .push("its counties, zones or polygon, but the event keeps its own to its end".into());
    }
    let (from, to) = (before.office.station, after.office.station);
    if from != to {
        changes.push(format!(
            "the station from {from} to {to}: the event keeps its number, \
             but a consumer that knows it as {from}'s will not match its follow-ups"
        ));
    }
    changes
}

/// Lists the thresholds that differ between two versions of a point, which share a measure.
fn threshold_changes(old: &Point, new: &Point) -> String {
    let levels = |point: &Point| {
        let Thresholds { action, flood, moderate, major, record } = *point.thresholds();
        [action, flood, moderate, major, record]
    };
    let describe =
        |level: Option<f64>| level.map_or("none".into(), |it| new.measure().describe(it));
    let names = ["action", "flood", "moderate", "major", "record"];
    let changed = names.into_iter().zip(levels(old).into_iter().zip(levels(new)));
    let changed = (changed.filter(|(_, (from, to))| from != to))
        .map(|(name, (from, to))| format!("{name} from {} to {}", describe(from), describe(to)));
    changed.collect::<Vec<_>>().join(", ")
}
