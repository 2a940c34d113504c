//! Rounds a stage or flow so that it stays on its own side of every threshold.

use freshet_plugin_sdk::messages::{Location, PointFacts};

use crate::decimal;

/// The tolerance with which the server grades a level.
const TOLERANCE: f64 = 0.0001;

/// Whether `value` is at or above `threshold`, as the server's flood categories judge it.
pub fn reaches(value: f64, threshold: f64) -> bool {
    value > threshold - TOLERANCE
}

/// Writes one gauge's stages, or its flows.
///
/// A stage has one decimal, and a flow none from 10 cfs up. Where that would round a stage across a
/// threshold it has two, so 17.96 feet is not printed as a moderate stage of 18.0.
#[derive(Clone, Debug, PartialEq)]
pub struct LevelFormat {
    is_flow: bool,
    /// The levels of the categories, the record, bankfull and the chosen impacts.
    thresholds: Vec<f64>,
}

impl LevelFormat {
    /// The format for the flows or the stages of a gauge, which need not be a forecast point.
    pub fn new(location: Option<&Location>, point: Option<&PointFacts>, is_flow: bool) -> Self {
        let mut thresholds = Vec::new();
        if let Some(location) = location {
            let Location { flood_flow, flood_stage, action_stage, bankfull_stage, .. } = *location;
            match is_flow {
                true => thresholds.push(flood_flow),
                false => thresholds.extend([flood_stage, action_stage, bankfull_stage]),
            }
            let categories = point.and_then(|point| point.thresholds);
            if let Some(it) = categories.filter(|_| location.element.starts_with('Q') == is_flow) {
                thresholds.extend([it.action, it.flood, it.moderate, it.major, it.record]);
            }
        }
        if let Some(point) = point.filter(|point| point.compared_by_flow == is_flow) {
            thresholds.extend(point.impacts.iter().map(|impact| Some(impact.value)));
        }
        let thresholds = thresholds.into_iter().flatten().filter(|it| it.is_finite()).collect();
        Self { is_flow, thresholds }
    }

    /// Writes `value` for a sentence, without its unit: `17.96` or `138,000`.
    pub fn write(&self, value: f64) -> String {
        let mut text = self.digits(value);
        if self.is_flow && value.is_finite() {
            let first = usize::from(text.starts_with('-'));
            let mut at = text.find('.').unwrap_or(text.len());
            while at > first + 3 {
                at -= 3;
                text.insert(at, ',');
            }
        }
        text
    }

    /// Writes `value` for a table, with no thousands separators.
    pub fn digits(&self, value: f64) -> String {
        let finest = self.most_places(value);
        let usual = if self.is_flow { finest } else { 1 };
        if self.contradicted(value, usual).is_none() {
            return decimal(value, usual);
        }
        let Some(threshold) = self.contradicted(value, finest) else {
            return decimal(value, finest);
        };
        // The level is within the last digit of the threshold, so it takes the nearest figure on its side.
        let places = self.most_places(threshold);
        let step = if reaches(value, threshold) { 0.0 } else { 0.1f64.powi(places as i32) };
        decimal(rounded(threshold, places) - step, places)
    }

    fn most_places(&self, value: f64) -> usize {
        if self.is_flow { usize::from(value.abs() < 10.0) } else { 2 }
    }

    /// A threshold that `value`, once rounded to `places`, would seem to be on the wrong side of, or
    /// that it equals and would seem to differ from.
    fn contradicted(&self, value: f64, places: usize) -> Option<f64> {
        let printed = rounded(value, places);
        self.thresholds.iter().copied().find(|&threshold| {
            let shown = rounded(threshold, self.most_places(threshold));
            reaches(printed, shown) != reaches(value, threshold)
                || (value - threshold).abs() < TOLERANCE && printed != shown
        })
    }
}

fn rounded(value: f64, places: usize) -> f64 {
    decimal(value, places).parse().unwrap_or(value)
}
