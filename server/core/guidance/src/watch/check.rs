//! The result of applying one rule to one area.

use std::fmt;

use freshet_codes::{Finding, Time};
use serde::{Deserialize, Serialize};

use crate::{DataHorizon, format::rounded};

/// The cap on a check's ratio, which is also the ratio of any rain to guidance of zero.
const MAX_RATIO: f64 = 99.0;

/// The three kinds of rule.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Rule {
    Guidance { hours: u32 },
    Mdr,
    Accumulation { name: String },
}

impl Rule {
    pub fn unit(&self) -> Unit {
        match self {
            Self::Guidance { .. } => Unit::Inches,
            Self::Mdr => Unit::MdrSum,
            Self::Accumulation { .. } => Unit::Millimetres,
        }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Guidance { hours } => write!(f, "{hours}-hour rainfall"),
            Self::Mdr => f.write_str("3-hour MDR sum"),
            Self::Accumulation { name } => write!(f, "accumulation {name}"),
        }
    }
}

/// The unit of a rule's amounts and thresholds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Inches,
    Millimetres,
    MdrSum,
}

impl Unit {
    /// Formats an amount in this unit, such as `2.31 in`, `58.7 mm` or `15`.
    pub fn format(self, amount: f64) -> String {
        match self {
            Self::Inches => format!("{:.2} in", rounded(amount, 2)),
            Self::Millimetres => format!("{:.1} mm", rounded(amount, 1)),
            Self::MdrSum => format!("{amount:.0}"),
        }
    }
}

/// An amount of rain, or an MDR sum, compared with a rule's thresholds.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Check {
    pub rule: Rule,
    /// When the observed period ends.
    pub end: Time,
    /// How far the data behind the amount reach.
    #[serde(rename = "newest")]
    pub horizon: DataHorizon,
    /// The amount, in the rule's unit. `None` is missing, not dry.
    pub amount: Option<f64>,
    /// The guidance, the action value, or an accumulation's first threshold.
    pub threshold: Option<f64>,
    /// The amount divided by the threshold.
    pub ratio: Option<f64>,
    /// How many alert levels are reached.
    pub level: u8,
    /// Notes on data that are missing or stale.
    pub notes: Vec<Finding>,
    /// Which guidance gave the threshold, if the area has gridded guidance.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub guidance_source: Option<String>,
}

impl Check {
    /// The amount and the threshold in words, such as `2.31 in against 2.00 in`.
    pub fn summary(&self) -> String {
        let format = |value: Option<f64>| value.map(|value| self.rule.unit().format(value));
        let amount = format(self.amount).unwrap_or("missing".into());
        let source = self.guidance_source.as_ref().map_or(String::new(), |it| format!(" ({it})"));
        match format(self.threshold) {
            Some(threshold) => format!("{amount} against {threshold}{source}"),
            None => format!("{amount}, with no guidance"),
        }
    }

    /// Compares `amount` with `levels`, the amounts at which each alert level begins. An amount of
    /// zero reaches no level, even a level of zero.
    pub(super) fn new(
        rule: Rule,
        (end, horizon): (Time, DataHorizon),
        amount: Option<f64>,
        threshold: Option<f64>,
        levels: &[f64],
        notes: Vec<Finding>,
    ) -> Self {
        let wet = amount.filter(|&amount| amount > 0.0);
        let reached = |&&level: &&f64| wet.is_some_and(|wet| freshet_river::reaches(wet, level));
        let ratio =
            amount.and(threshold).map(|of| wet.map_or(0.0, |wet| (wet / of).min(MAX_RATIO)));
        let level = u8::try_from(levels.iter().filter(reached).count()).unwrap_or(u8::MAX);
        Self { rule, end, horizon, amount, threshold, ratio, level, notes, guidance_source: None }
    }
}
