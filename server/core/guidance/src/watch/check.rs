//! One rule applied to one area.

use std::fmt;

use freshet_codes::{Finding, Time};
use serde::{Deserialize, Serialize};

use crate::rounded;

/// The ratio of any rain to guidance of zero.
const MOST_RATIO: f64 = 99.0;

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

/// What a rule's amounts and thresholds are in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Inches,
    Millimetres,
    MdrSum,
}

impl Unit {
    /// Such as `2.31 in`, `58.7 mm` or `15`.
    pub fn write(self, amount: f64) -> String {
        match self {
            Self::Inches => format!("{:.2} in", rounded(amount, 2)),
            Self::Millimetres => format!("{:.1} mm", rounded(amount, 1)),
            Self::MdrSum => format!("{amount:.0}"),
        }
    }
}

/// How far some data go, which tells new rain from the same rain looked at again.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Newest {
    /// The end of the newest observation, or the issue of the newest forecast.
    pub known: Option<Time>,
    /// The end of the last forecast period.
    pub forecast_to: Option<Time>,
}

impl Newest {
    pub(super) fn goes_beyond(self, other: Self) -> bool {
        self.known > other.known || self.forecast_to > other.forecast_to
    }
}

/// An amount against its thresholds.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Check {
    pub rule: Rule,
    /// When the observed period ends.
    pub end: Time,
    /// How far its data go.
    pub newest: Newest,
    /// `None` is missing, not dry.
    pub amount: Option<f64>,
    /// The guidance, the action value, or an accumulation's first threshold.
    pub threshold: Option<f64>,
    /// The amount over the threshold.
    pub ratio: Option<f64>,
    /// How many alert levels are reached.
    pub level: u8,
    /// What is missing or stale.
    pub notes: Vec<Finding>,
}

impl Check {
    /// Such as `2.31 in against 2.00 in`.
    pub fn summary(&self) -> String {
        let write = |value: Option<f64>| value.map(|value| self.rule.unit().write(value));
        let amount = write(self.amount).unwrap_or("missing".into());
        match write(self.threshold) {
            Some(threshold) => format!("{amount} against {threshold}"),
            None => format!("{amount}, with no guidance"),
        }
    }

    /// `levels` are the amounts at which each alert level begins. No rain reaches none.
    pub(super) fn new(
        rule: Rule,
        (end, newest): (Time, Newest),
        amount: Option<f64>,
        threshold: Option<f64>,
        levels: &[f64],
        notes: Vec<Finding>,
    ) -> Self {
        let wet = amount.filter(|&amount| amount > 0.0);
        let reached = |&&level: &&f64| wet.is_some_and(|wet| freshet_river::reaches(wet, level));
        let ratio =
            amount.and(threshold).map(|of| wet.map_or(0.0, |wet| (wet / of).min(MOST_RATIO)));
        let level = u8::try_from(levels.iter().filter(reached).count()).unwrap_or(u8::MAX);
        Self { rule, end, newest, amount, threshold, ratio, level, notes }
    }
}
