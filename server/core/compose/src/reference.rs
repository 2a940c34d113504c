//! What a draft remembers of a point's reference data. It is stored with the draft as JSON.

use freshet_codes::{Polygon, Ugc};
use freshet_events::{difference, list_areas};
use freshet_river::{Point, Thresholds};
use serde::{Deserialize, Serialize};

/// The reference data that a point's codes and wording rest on.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PointReference {
    thresholds: Thresholds,
    counties: Vec<Ugc>,
    zones: Vec<Ugc>,
    polygon: Option<Polygon>,
}

impl PointReference {
    /// A point's reference data as it now stands.
    pub fn of(point: &Point) -> Self {
        Self {
            thresholds: *point.thresholds(),
            counties: point.counties.clone(),
            zones: point.zones.clone(),
            polygon: point.polygon.clone(),
        }
    }

    /// Describes each threshold that `point` has since changed, and that `text` prints. The flood
    /// level always counts, as nearly every sentence rests on it.
    pub fn printed_threshold_changes(&self, point: &Point, text: &str) -> Vec<String> {
        let measure = point.measure();
        let named = |it: &Thresholds| {
            [
                ("action", it.action),
                ("flood", it.flood_level()),
                ("moderate", it.moderate),
                ("major", it.major),
                ("record", it.record),
            ]
        };
        let describe = |level: Option<f64>| level.map_or("unset".into(), |it| measure.describe(it));
        let pairs = named(&self.thresholds).into_iter().zip(named(point.thresholds()));
        let changed = pairs.filter(|((name, old), (_, new))| {
            old != new && (*name == "flood" || old.is_some_and(|old| prints_number(text, old)))
        });
        let described = changed.filter_map(|((name, old), (_, new))| {
            difference(&format!("the {name} {}", measure.name()), describe(old), describe(new))
        });
        described.collect()
    }

    /// Describes how `point` has since changed the counties or zones that are among `printed`.
    pub fn printed_area_changes(&self, point: &Point, printed: &[Ugc]) -> Vec<String> {
        let lists = [(&self.counties, &point.counties), (&self.zones, &point.zones)].into_iter();
        let used = lists.filter(|(old, _)| old.iter().any(|area| printed.contains(area)));
        used.filter_map(|(old, new)| {
            difference("the list of areas", list_areas(old), list_areas(new))
        })
        .collect()
    }
}

/// Whether the text has this number, to the nearest tenth.
fn prints_number(text: &str, number: f64) -> bool {
    let words = text.split_whitespace().map(|word| word.replace(',', ""));
    let parse = |word: String| word.trim_end_matches(|c: char| !c.is_ascii_digit()).parse().ok();
    words.filter_map(parse).any(|printed: f64| (printed - number).abs() < 0.051)
}
