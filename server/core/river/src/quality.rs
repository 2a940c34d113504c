//! How far each of a point's readings is believed.
//!
//! A suspect reading still counts, since it may be a real flash rise. Only a forecaster's
//! rejection takes a reading out.

use freshet_codes::{Lid, Time};
use serde::{Deserialize, Serialize};

use crate::{Element, Level, Limits, Measure, Point, Reading, Thresholds};

/// How far a stage may lie over a point's highest threshold, and under its flood stage.
const FEET_ABOVE: f64 = 30.0;
const FEET_BELOW: f64 = 100.0;
const FEET_PER_HOUR: f64 = 10.0;
/// How many times a point's highest threshold a flow may be.
const TIMES_ABOVE: f64 = 20.0;

/// A forecaster's verdict on one value. Another value for the same time is not covered by it.
#[derive(Debug, Clone, PartialEq)]
pub struct Review {
    /// The gauge.
    pub lid: Lid,
    /// What the value is of.
    pub element: Element,
    /// When the forecast was made; unset for an observation.
    pub issued: Option<Time>,
    /// When the value holds.
    pub time: Time,
    /// As [`Reading::usable_value`] gives it.
    pub value: f64,
    /// False vouches for the value.
    pub rejected: bool,
    /// Greater than that of the point's earlier reviews.
    pub serial: i64,
    /// Who passed it.
    pub author: String,
    /// Why, in their words.
    pub reason: String,
}

impl Review {
    /// The value as this verdict leaves it.
    pub fn sample(&self) -> Sample {
        let note = |verb| format!("{verb} by {}: {}", self.author, self.reason);
        let quality = match self.rejected {
            true => Quality::Rejected(note("rejected")),
            false => Quality::Restored(note("restored")),
        };
        Sample { time: self.time, value: self.value, quality }
    }
}

/// Verdicts, in an order that lets a reading find its own quickly.
#[derive(Debug, Clone, Default)]
pub struct Reviews(Vec<Review>);

impl Reviews {
    /// From verdicts in any order.
    pub fn new(mut reviews: Vec<Review>) -> Self {
        reviews.sort_by_key(|review| (review.lid, review.time));
        Self(reviews)
    }

    /// Those of one point.
    pub fn at(&self, lid: Lid) -> &[Review] {
        let from = &self.0[self.0.partition_point(|review| review.lid < lid)..];
        &from[..from.partition_point(|review| review.lid == lid)]
    }

    /// The verdict on a reading, if there is one.
    pub fn of(&self, reading: &Reading) -> Option<&Review> {
        let all = self.at(reading.lid);
        let from = &all[all.partition_point(|review| review.time < reading.time)..];
        from.iter().take_while(|review| review.time == reading.time).find(|review| {
            (review.element, review.issued) == (reading.parameter.element, reading.issued)
                && reading.usable_value() == Some(review.value)
        })
    }

    /// The reading, with SHEF's qualifier R if it was rejected.
    pub fn apply(&self, reading: Reading) -> Reading {
        match self.of(&reading) {
            Some(review) if review.rejected => Reading { qualifier: 'R', ..reading },
            _ => reading,
        }
    }
}

/// What is wrong with a suspect reading.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Doubt {
    /// Over this limit.
    Above(f64),
    /// Under this limit.
    Below(f64),
    /// Too far from the last reading that was believed.
    Jump { from: f64, minutes: i64, most_per_hour: f64 },
    /// At odds with the latest reading of another source, made so many minutes later.
    OtherSource { value: f64, minutes: i64 },
}

impl Doubt {
    /// Such as `above the highest believable level, 45.0 ft`.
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
        }
    }
}

/// How far a reading is believed. The text says who decided, and why.
#[derive(Debug, Clone, PartialEq)]
pub enum Quality {
    /// Nothing speaks against it.
    Good,
    /// It counts, but is hard to believe.
    Suspect(Doubt),
    /// A forecaster has taken it out.
    Rejected(String),
    /// A forecaster has vouched for it.
    Restored(String),
}

/// A level as a forecaster is shown it.
#[derive(Debug, Clone, PartialEq)]
pub struct Sample {
    /// When it holds.
    pub time: Time,
    /// In feet or cfs.
    pub value: f64,
    /// How far it is believed.
    pub quality: Quality,
}

impl Limits {
    /// A point's own limits and, for those it lacks, wide ones that catch only gross faults.
    pub(crate) fn of(point: &Point) -> Self {
        let thresholds = point.thresholds();
        let Thresholds { flood, moderate, major, record, .. } = *thresholds;
        let top = [flood, moderate, major, record].into_iter().flatten().reduce(f64::max);
        let usual = match point.measure() {
            Measure::Flow => Self { highest: top.map(|top| top * TIMES_ABOVE), ..Self::default() },
            Measure::Stage => Self {
                // A reservoir may well be drawn down further.
                lowest: (thresholds.flood_level().map(|flood| flood - FEET_BELOW))
                    .filter(|_| point.element == Element::STAGE),
                highest: top.map(|top| top + FEET_ABOVE),
                change_per_hour: Some(FEET_PER_HOUR),
            },
        };
        Self {
            lowest: point.limits.lowest.or(usual.lowest),
            highest: point.limits.highest.or(usual.highest),
            change_per_hour: point.limits.change_per_hour.or(usual.change_per_hour),
        }
    }

    /// What is wrong with a level, given the last one that was believed.
    pub(crate) fn doubt(self, level: Level, believed: Option<Level>) -> Option<Doubt> {
        let exceeds = |value, limit| !crate::reaches(limit, value);
        let above = self.highest.filter(|&limit| exceeds(level.value, limit)).map(Doubt::Above);
        let below = self.lowest.filter(|&limit| exceeds(limit, level.value)).map(Doubt::Below);
        above.or(below).or_else(|| {
            let (before, most_per_hour) = believed.zip(self.change_per_hour)?;
            let minutes = (level.time - before.time).num_minutes().abs();
            // An hour's change may all come within minutes.
            let allowed = most_per_hour * minutes.max(60) as f64 / 60.0;
            let jump = Doubt::Jump { from: before.value, minutes, most_per_hour };
            exceeds((level.value - before.value).abs(), allowed).then_some(jump)
        })
    }
}

/// About `most` of some samples: the ends, each stretch's high and low, and all that are marked.
pub fn thin(samples: &[Sample], most: usize) -> Vec<&Sample> {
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
