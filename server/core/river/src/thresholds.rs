//! Grading a level into a flood category.

use serde::{Deserialize, Serialize};

/// Whether a level is at or over a threshold. Falling short by a rounding error counts.
pub fn reaches(level: f64, threshold: f64) -> bool {
    level > threshold - 0.0001
}

/// How bad a flood is. The flood of record is a separate matter: it may lie in any category.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FloodCategory {
    /// Under flood level.
    BelowFlood,
    /// At or over flood level.
    Minor,
    /// At or over the moderate threshold.
    Moderate,
    /// At or over the major threshold.
    Major,
}

impl FloodCategory {
    /// The category's name, as messages give it.
    pub fn name(self) -> &'static str {
        match self {
            Self::BelowFlood => "below flood",
            Self::Minor => "minor",
            Self::Moderate => "moderate",
            Self::Major => "major",
        }
    }
}

/// The levels at which each category begins.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Thresholds {
    /// The action level, at which the office starts to watch the river.
    pub action: Option<f64>,
    /// The flood level. Minor flooding begins here too, so that categories and crossings cannot
    /// disagree.
    pub flood: Option<f64>,
    /// Where moderate flooding begins.
    pub moderate: Option<f64>,
    /// Where major flooding begins.
    pub major: Option<f64>,
    /// The flood of record.
    pub record: Option<f64>,
}

impl Thresholds {
    /// Whether a level is at or above the action level, if there is one.
    pub fn reaches_action(&self, level: f64) -> bool {
        self.action.is_some_and(|action| reaches(level, action))
    }

    /// The level from which the river is in flood: the lowest category that is defined.
    pub fn flood_level(&self) -> Option<f64> {
        self.flood.or(self.moderate).or(self.major)
    }

    /// The highest category that a level reaches.
    pub fn category(&self, level: f64) -> FloodCategory {
        [
            (self.major, FloodCategory::Major),
            (self.moderate, FloodCategory::Moderate),
            (self.flood, FloodCategory::Minor),
        ]
        .into_iter()
        .find(|(threshold, _)| threshold.is_some_and(|threshold| reaches(level, threshold)))
        .map_or(FloodCategory::BelowFlood, |(_, category)| category)
    }

    /// Whether a level reaches flood level. Always false if no flood level is defined.
    pub fn in_flood(&self, level: f64) -> bool {
        self.category(level) > FloodCategory::BelowFlood
    }

    /// Whether a level is in flood, and at or over the flood of record.
    pub fn is_record(&self, level: f64) -> bool {
        self.in_flood(level) && self.record.is_some_and(|record| reaches(level, record))
    }
}

#[cfg(test)]
mod tests {
    use super::{FloodCategory::*, *};

    #[test]
    fn undefined_thresholds_are_skipped() {
        let thresholds = Thresholds { flood: Some(12.0), major: Some(18.0), ..Default::default() };
        let graded = [11.9998, 11.99995, 17.9, 18.0].map(|level| thresholds.category(level));
        assert_eq!(graded, [BelowFlood, Minor, Minor, Major]);
    }

    #[test]
    fn a_record_below_flood_stage_is_no_flood() {
        let thresholds = Thresholds { flood: Some(12.0), record: Some(9.0), ..Default::default() };
        assert_eq!((thresholds.category(10.0), thresholds.is_record(10.0)), (BelowFlood, false));
        assert_eq!((thresholds.category(12.0), thresholds.is_record(12.0)), (Minor, true));
    }
}
