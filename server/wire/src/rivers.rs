//! Offices and points as the API shows them.

use freshet_events::{Due, Urgency, reading_findings};
use freshet_proto::{time::stamp, v1};
use freshet_river::{
    Evidence, FloodCategory, Impact, Level, Measure, Office, PastCrest, Point, Quality,
    ReadingsSnapshot, Sample, Screened, Season, SeriesId, downsample,
};

use crate::{findings, products::areas, to_enum};

/// An office in brief.
pub fn office(office: &Office) -> v1::Office {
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
    v1::Level {
        time: Some(stamp(level.time)),
        value: level.value,
        category: category.into(),
        reaches_action: point.thresholds().reaches_action(level.value),
    }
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

fn thresholds(point: &Point) -> v1::Thresholds {
    let thresholds = point.thresholds();
    v1::Thresholds {
        action: thresholds.action,
        flood: thresholds.flood_level(),
        moderate: thresholds.moderate,
        major: thresholds.major,
        record: thresholds.record,
    }
}

fn series_name(series: Option<SeriesId>) -> String {
    series.map(|series| series.to_string()).unwrap_or_default()
}

/// A point's river, live events and due segments.
pub fn point(
    point: &Point,
    screened: &Screened,
    events: Vec<v1::Event>,
    all_due: Vec<Due>,
    notes: Vec<String>,
) -> v1::Point {
    let Evidence { observation, forecast, hydrograph: river, .. } = &screened.evidence;
    v1::Point {
        lid: point.lid.to_string(),
        name: point.full_name(),
        river: point.river.clone(),
        flow_based: point.measure() == Measure::Flow,
        thresholds: Some(thresholds(point)),
        observed: river.latest().map(|current| level(point, current)),
        forecast_crest: river.forecast_max().map(|crest| level(point, crest)),
        forecast_issued: screened.forecast_issued.map(stamp),
        events,
        due: all_due.into_iter().map(due).collect(),
        stale: observation.is_stale(),
        forecast_overtaken: forecast.is_overtaken(),
        notes,
        observed_series: series_name(screened.observed_series),
        forecast_series: series_name(screened.forecast_series),
        // The `stale` field reports the reading's age, so no finding repeats it.
        suspect: findings(&reading_findings(
            point.lid,
            point.measure(),
            &ReadingsSnapshot { stale: false, ..screened.snapshot },
            &[],
        )),
    }
}

/// One value, with how far it is believed.
pub fn sample(point: &Point, sample: &Sample) -> v1::Sample {
    let (quality, note) = match &sample.quality {
        Quality::Good => (v1::Quality::Unspecified, String::new()),
        Quality::Suspect(doubt) => (v1::Quality::Suspect, doubt.describe(point.measure())),
        Quality::Rejected(note) => (v1::Quality::Rejected, note.clone()),
        Quality::Restored(note) => (v1::Quality::Restored, note.clone()),
    };
    v1::Sample {
        time: Some(stamp(sample.time)),
        value: sample.value,
        quality: quality.into(),
        note,
    }
}

/// A point's series, each thinned to about `most` samples.
pub fn series(office: &Office, point: &Point, river: &Screened, most: usize) -> v1::Series {
    let samples =
        |all: &[Sample]| downsample(all, most).into_iter().map(|it| sample(point, it)).collect();
    v1::Series {
        lid: point.lid.to_string(),
        name: point.full_name(),
        flow_based: point.measure() == Measure::Flow,
        thresholds: Some(thresholds(point)),
        time_zone: point.time_zone.unwrap_or(office.time_zone).name().into(),
        observed: samples(&river.observed),
        forecast: samples(&river.forecast),
        forecast_issued: river.forecast_issued.map(stamp),
        stale: river.evidence.observation.is_stale(),
        forecast_overtaken: river.evidence.forecast.is_overtaken(),
        observed_series: series_name(river.observed_series),
        forecast_series: series_name(river.forecast_series),
    }
}

fn impact(impact: &Impact) -> v1::GaugeImpact {
    let season =
        |Season { from, to }| format!("{:02}-{:02} to {:02}-{:02}", from.0, from.1, to.0, to.1);
    v1::GaugeImpact {
        level: impact.level,
        flow_based: impact.measure == Measure::Flow,
        statement: impact.statement.clone(),
        season: impact.season.map(season).unwrap_or_default(),
    }
}

fn crest(&PastCrest { date, stage, flow, suppressed }: &PastCrest) -> v1::GaugeCrest {
    v1::GaugeCrest { date: date.to_string(), stage, flow, suppressed }
}

/// A point's reference data.
pub fn gauge(office: &Office, point: &Point) -> v1::Gauge {
    let mut impacts: Vec<_> = point.impacts.iter().map(impact).collect();
    impacts.sort_by(|a, b| a.flow_based.cmp(&b.flow_based).then(b.level.total_cmp(&a.level)));
    let mut crests: Vec<&PastCrest> = point.crests.iter().collect();
    let height = |crest: &PastCrest| crest.level(point.measure()).unwrap_or(f64::MIN);
    crests.sort_by(|a, b| height(b).total_cmp(&height(a)));
    v1::Gauge {
        office: office.id.to_string(),
        river: point.river.clone(),
        group: office.group_name(point.group_key()).into(),
        impacts,
        crests: crests.into_iter().map(crest).collect(),
        counties: areas(office, &point.counties),
        zones: areas(office, &point.zones),
        latitude: point.latitude,
        longitude: point.longitude,
        usgs_id: point.usgs_id.clone().unwrap_or_default(),
        ..Default::default()
    }
}
