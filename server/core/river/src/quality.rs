//! The quality of a reading, and the limits that make one suspect.
//!
//! A suspect reading still counts, since it may be a real flash rise. Only a forecaster's
//! rejection takes a reading out.

use freshet_codes::Time;
use serde::{Deserialize, Serialize};

use crate::{Element, GaugeKind, Level, Limits, Measure, Point, Reading, Thresholds};

/// The default upper limit of a stage, in feet over the point's highest threshold.
const MAX_FEET_ABOVE: f64 = 30.0;
/// The default lower limit of a stage, in feet under flood stage.
const MAX_FEET_BELOW: f64 = 100.0;
/// The default limit on a stage's rise or fall.
const MAX_FEET_PER_HOUR: f64 = 10.0;
/// The default upper limit of a flow, as a multiple of the point's highest threshold.
const MAX_FLOW_MULTIPLE: f64 = 20.0;

/// What is wrong with a suspect reading.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SuspectReason {
    /// The value is over this upper limit.
    Above(f64),
    /// The value is under this lower limit.
    Below(f64),
    /// The value is too far from the last trusted reading, which was `from`.
    Jump { from: f64, minutes: i64, most_per_hour: f64 },
    /// The value disagrees with another source's latest reading, made `minutes` later (earlier, if
    /// negative).
    OtherSource { value: f64, minutes: i64 },
    /// The value is next to nothing, and the last trusted reading was `from`.
    Collapse { from: f64 },
    /// The value's source has flagged it.
    Flagged,
    /// The value was marked as questionable, by its source or when it was stored.
    Questionable,
}

impl SuspectReason {
    /// Describes the reason for a message, such as `above the highest believable level, 45.0 ft`.
    pub fn describe(self, measure: Measure) -> String {
        let level = |level| measure.describe(level);
        match self {
            Self::Above(limit) => format!("above the highest believable level, {}", level(limit)),
            Self::Below(limit) => format!("below the lowest believable level, {}", level(limit)),
            Self::Jump { from, minutes, most_per_hour } => format!(
                "a jump from {} in {minutes} min, where {} an hour is believable",
                level(from),
                level(most_per_hour)
            ),
            Self::OtherSource { value, minutes } => format!(
                "at odds with another source, which read {} {} min {}",
                level(value),
                minutes.abs(),
                if minutes > 0 { "later" } else { "earlier" }
            ),
            Self::Collapse { from } => {
                format!("a drop from {} to almost nothing, as from a failed sensor", level(from))
            }
            Self::Flagged => "flagged by its source, as for ice or faulty equipment".into(),
            Self::Questionable => {
                "questionable: marked so by its source, or else cut off, dated ahead or on a \
                 doubtful datum"
                    .into()
            }
        }
    }

    /// The reason that a reading's own qualifier gives, if any.
    pub(crate) fn from_qualifier(qualifier: char) -> Option<Self> {
        match qualifier {
            Reading::FLAGGED => Some(Self::Flagged),
            Reading::QUESTIONABLE => Some(Self::Questionable),
            _ => None,
        }
    }

    /// Whether the doubt is about the value itself, so that a repeat of the value shares it.
    pub(crate) fn is_of_the_value(self) -> bool {
        matches!(self, Self::Above(_) | Self::Below(_) | Self::Jump { .. } | Self::Collapse { .. })
    }
}

/// How far a reading is trusted. The text of a rejected or restored one says who decided, and why.
#[derive(Debug, Clone, PartialEq)]
pub enum Quality {
    /// The reading passed every check.
    Good,
    /// The reading is implausible, but is still used.
    Suspect(SuspectReason),
    /// A forecaster has rejected the reading, so it is not used.
    Rejected(String),
    /// A forecaster has confirmed that the reading is real.
    Restored(String),
}

/// A level with its quality, as shown to a forecaster.
#[derive(Debug, Clone, PartialEq)]
pub struct Sample {
    /// The time that the level was observed at, or is forecast for.
    pub time: Time,
    /// The stage in feet, or the flow in cfs.
    pub value: f64,
    /// How far the level is trusted.
    pub quality: Quality,
}

impl Sample {
    /// Whether the level is implausible, and no forecaster has reviewed it.
    pub fn is_suspect(&self) -> bool {
        matches!(self.quality, Quality::Suspect(_))
    }

    /// Whether a forecaster has rejected the level.
    pub fn is_rejected(&self) -> bool {
        matches!(self.quality, Quality::Rejected(_))
    }
}

impl Limits {
    /// A point's own limits and, for those it lacks, wide ones that catch only gross faults.
    pub(crate) fn for_point(point: &Point) -> Self {
        let thresholds = point.thresholds();
        let Thresholds { flood, moderate, major, record, .. } = *thresholds;
        let top = [flood, moderate, major, record].into_iter().flatten().reduce(f64::max);
        let default = match point.measure() {
            Measure::Flow => {
                // Only a tide is expected to turn a river back.
                let is_tidal = point.gauge_kind() == GaugeKind::Tidal;
                Self {
                    lowest: if is_tidal { top.map(|top| -top) } else { Some(0.0) },
                    highest: top.map(|top| top * MAX_FLOW_MULTIPLE),
                    change_per_hour: None,
                }
            }
            Measure::Stage => Self {
                lowest: thresholds.flood_level().map(|flood| match point.element {
                    // A reservoir may well be drawn down further than a river falls.
                    Element::POOL => (flood - MAX_FEET_BELOW).min(flood / 2.0),
                    _ => flood - MAX_FEET_BELOW,
                }),
                highest: top.map(|top| top + MAX_FEET_ABOVE),
                change_per_hour: Some(MAX_FEET_PER_HOUR),
            },
        };
        Self {
            lowest: point.limits.lowest.or(default.lowest),
            highest: point.limits.highest.or(default.highest),
            change_per_hour: point.limits.change_per_hour.or(default.change_per_hour),
        }
    }

    /// Why a level is suspect, if it is outside the limits or too far from the last `trusted`
    /// level.
    pub(crate) fn suspect_reason(
        self,
        level: Level,
        trusted: Option<Level>,
    ) -> Option<SuspectReason> {
        let exceeds = |value, limit| !crate::reaches(limit, value);
        let above =
            self.highest.filter(|&limit| exceeds(level.value, limit)).map(SuspectReason::Above);
        let below =
            self.lowest.filter(|&limit| exceeds(limit, level.value)).map(SuspectReason::Below);
        above.or(below).or_else(|| {
            let (before, most_per_hour) = trusted.zip(self.change_per_hour)?;
            let minutes = (level.time - before.time).num_minutes().abs();
            // An hour's change may all come within minutes.
            let allowed = most_per_hour * minutes.max(60) as f64 / 60.0;
            let jump = SuspectReason::Jump { from: before.value, minutes, most_per_hour };
            exceeds((level.value - before.value).abs(), allowed).then_some(jump)
        })
    }
}

/// Reduces a series to about `most` samples. Keeps the first, the last, each stretch's highest and
/// lowest, and every sample that is suspect, rejected or restored.
pub fn downsample(samples: &[Sample], most: usize) -> Vec<&Sample> {
    if samples.len() <= most {
        return samples.iter().collect();
    }
    let all: Vec<(usize, &Sample)> = samples.iter().enumerate().collect();
    let mut kept = Vec::new();
    for stretch in all.chunks(samples.len().div_ceil((most / 2).max(1))) {
        let counted = || stretch.iter().filter(|(_, sample)| sample.quality == Quality::Good);
        let by_value =
            |a: &&(usize, &Sample), b: &&(usize, &Sample)| a.1.value.total_cmp(&b.1.value);
        let extremes = [counted().min_by(by_value), counted().max_by(by_value)];
        let extremes = extremes.map(|found| found.map(|(index, _)| *index));
        let wanted = stretch.iter().filter(|(index, sample)| {
            sample.quality != Quality::Good
                || extremes.contains(&Some(*index))
                || [0, samples.len() - 1].contains(index)
        });
        kept.extend(wanted.map(|(_, sample)| *sample));
    }
    kept
}
