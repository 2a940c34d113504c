//! Offices and points as the API shows them.

use freshet_events::{Due, Urgency};
use freshet_proto::{time::stamp, v1};
use freshet_river::{FloodCategory, Hydrograph, Level, Measure, Office, Point};

use super::to_enum;

pub(crate) fn office(office: &Office) -> v1::Office {
    v1::Office {
        id: office.id.to_string(),
        name: office.name.clone(),
        time_zone: office.time_zone.name().into(),
        point_count: office.points.len() as u32,
    }
}

fn level(point: &Point, level: Level) -> v1::Level {
    let category = match point.thresholds().category(level.value) {
        _ if point.thresholds().flood_level().is_none() => v1::FloodCategory::Unspecified,
        FloodCategory::BelowFlood => v1::FloodCategory::BelowFlood,
        FloodCategory::Minor => v1::FloodCategory::Minor,
        FloodCategory::Moderate => v1::FloodCategory::Moderate,
        FloodCategory::Major => v1::FloodCategory::Major,
    };
    v1::Level { time: Some(stamp(level.time)), value: level.value, category: category.into() }
}

fn due(due: Due) -> v1::Due {
    let urgency = match due.urgency {
        Urgency::Now => v1::Urgency::Now,
        Urgency::Overdue => v1::Urgency::Overdue,
        Urgency::Soon => v1::Urgency::Soon,
        Urgency::Routine => v1::Urgency::Routine,
    };
    v1::Due {
        category: due.category.to_string(),
        significance: to_enum::<v1::Significance>(due.significance),
        action: to_enum::<v1::Action>(due.action),
        urgency: urgency.into(),
        reason: due.reason,
    }
}

pub(crate) fn point(
    point: &Point,
    river: &Hydrograph,
    events: Vec<v1::Event>,
    all_due: Vec<Due>,
) -> v1::Point {
    let thresholds = point.thresholds();
    v1::Point {
        lid: point.lid.to_string(),
        name: point.full_name(),
        river: point.river.clone(),
        flow_based: point.measure() == Measure::Flow,
        thresholds: Some(v1::Thresholds {
            action: thresholds.action,
            flood: thresholds.flood_level(),
            moderate: thresholds.moderate,
            major: thresholds.major,
            record: thresholds.record,
        }),
        observed: river.current().map(|current| level(point, current)),
        forecast_crest: river.forecast_max().map(|crest| level(point, crest)),
        forecast_issued: river.forecast_issued.map(stamp),
        events,
        due: all_due.into_iter().map(due).collect(),
    }
}
