//! An invented gauge, at 7 AM CDT on Monday 7 April 2031.

use chrono::{DateTime, TimeDelta, Utc};
use freshet_plugin_sdk::{
    Plugin,
    messages::*,
    time::{Timestamp, stamp},
};
use freshet_trend::Trend;

pub(crate) const LID: &str = "MLBI4";

/// The time `hours` hours from now.
pub(crate) fn hour(hours: f64) -> Option<Timestamp> {
    let now: DateTime<Utc> = "2031-04-07T12:00:00Z".parse().unwrap();
    Some(stamp(now + TimeDelta::seconds((hours * 3600.0).round() as i64)))
}

#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub point: PointFacts,
    pub product: ProductFacts,
    pub readings: Vec<Reading>,
    pub files: Vec<File>,
}

impl Case {
    /// The first value is observed now, and the rest are forecast `step` hours apart.
    /// Action stage is 10 feet and flood stage 12, and a change under half a foot is steady.
    pub(crate) fn with_step(step: f64, values: &[f64]) -> Self {
        let mut levels = (0..).zip(values).map(|(index, &value)| Level {
            time: hour(f64::from(index) * step),
            value,
            ..Default::default()
        });
        let point = PointFacts {
            location: Some(Location {
                lid: LID.into(),
                name: "Millbrook".into(),
                river: "Alder River".into(),
                element: "HG".into(),
                ..Default::default()
            }),
            thresholds: Some(Thresholds {
                action: Some(10.0),
                flood: Some(12.0),
                ..Default::default()
            }),
            observed: levels.next().into_iter().collect(),
            forecast: levels.collect(),
            change_threshold: 0.5,
            ..Default::default()
        };
        Self { point, product: ProductFacts::default(), readings: Vec::new(), files: Vec::new() }
    }

    pub(crate) fn with(mut self, change: impl FnOnce(&mut PointFacts)) -> Self {
        change(&mut self.point);
        self
    }

    pub(crate) fn event(mut self, significance: &str, event: EventFacts) -> Self {
        self.product.significance = significance.into();
        self.with(|point| point.event = Some(event))
    }

    pub(crate) fn by_flow(self, flood: f64) -> Self {
        self.with(|point| {
            point.location.as_mut().unwrap().element = "QR".into();
            point.thresholds = Some(Thresholds { flood: Some(flood), ..Default::default() });
        })
    }

    pub(crate) fn facts(&self) -> Facts {
        Facts {
            now: hour(0.0),
            office: Some(OfficeFacts { time_zone: "America/Chicago".into(), ..Default::default() }),
            product: Some(self.product.clone()),
            points: vec![self.point.clone()],
            readings: self.readings.clone(),
            ..Default::default()
        }
    }

    pub(crate) fn trends(&self, variant: &str) -> Trends {
        let request = TrendRequest {
            facts: Some(self.facts()),
            files: self.files.clone(),
            variant: variant.into(),
            lids: vec![LID.into()],
        };
        Trend.trend(&request).unwrap()
    }

    pub(crate) fn phrase(&self, variant: &str) -> String {
        self.trends(variant).phrases.remove(LID).unwrap_or_default()
    }
}

pub(crate) fn file(name: &str, text: &str) -> File {
    File { name: name.into(), text: text.into() }
}

/// The line and code of each diagnostic that checking the file finds.
pub(crate) fn diagnostics(file: &File) -> Vec<String> {
    let checked = Trend.check(&CheckRequest { files: vec![file.clone()] }).unwrap();
    assert_eq!(checked.recognised, [file.name.as_str()]);
    checked
        .diagnostics
        .iter()
        .map(|diagnostic| format!("{} {}", diagnostic.line, diagnostic.code))
        .collect()
}
