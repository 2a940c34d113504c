//! What a draft remembers of a point's readings. It is stored with the draft as JSON.

use freshet_codes::Time;
use serde::{Deserialize, Serialize};

use crate::{
    Hydrograph, Level, Point, Quality, Reading, Review, Sample, SuspectReason, TimeWindows,
};

/// A summary of a point's readings at drafting: how recent they were, whatever their source, and
/// which were suspect. Comparing it with the stored readings shows what has changed since.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct ReadingsSnapshot {
    /// The time of the last observation from any source.
    #[serde(rename = "observed")]
    pub last_observed: Time,
    /// When the last forecast from any source was made.
    #[serde(rename = "issued")]
    pub last_forecast_issued: Time,
    /// The start of the look-back.
    #[serde(rename = "from")]
    pub look_back_start: Time,
    /// The serial of the point's last [`Review`]; 0 if there was none.
    #[serde(rename = "review")]
    pub last_review: i64,
    /// The values that were suspect.
    pub suspects: Suspects,
    /// The time and value of the latest observation, kept so that a revision of it is noticed.
    pub latest: Option<(Time, f64)>,
    /// The time and value of the highest observation, kept so that a revision of it is noticed.
    pub peak: Option<(Time, f64)>,
    /// Whether the latest observation was too old, or there was none.
    pub stale: bool,
    /// The store's count of changes to the gauge's readings. A draft of 0.2.0 has none.
    #[serde(default)]
    pub serial: Option<i64>,
}

impl ReadingsSnapshot {
    /// A snapshot with only its times filled in. With no observation or no forecast, the time is
    /// the start of that window.
    pub(crate) fn from_readings(readings: &[Reading], windows: TimeWindows) -> Self {
        let observed = readings.iter().filter(|reading| reading.issued.is_none());
        Self {
            last_observed: observed
                .map(|reading| reading.time)
                .fold(windows.observed_from, Time::max),
            last_forecast_issued: readings
                .iter()
                .filter(|reading| reading.time >= windows.now)
                .filter_map(|reading| reading.issued)
                .fold(windows.issued_from, Time::max),
            look_back_start: windows.observed_from,
            last_review: 0,
            suspects: Suspects::default(),
            latest: None,
            peak: None,
            stale: false,
            serial: None,
        }
    }
}

/// An implausible value that is still used.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Suspect {
    /// The time that the value was observed at, or is forecast for.
    pub time: Time,
    /// The stage in feet, or the flow in cfs.
    pub value: f64,
    /// Why the value is suspect.
    #[serde(rename = "doubt")]
    pub reason: SuspectReason,
}

/// A point's suspect values, by the part that they play in a product.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Suspects {
    /// The latest observation, if it is suspect.
    pub latest: Option<Suspect>,
    /// The highest observation, if it is suspect, in flood and not the latest.
    pub peak: Option<Suspect>,
    /// The highest forecast value if it is suspect, or else the last suspect one, since a low value
    /// can hide the crest.
    pub forecast_peak: Option<Suspect>,
    /// The last of the remaining suspect values, preferring an observation.
    pub other: Option<Suspect>,
    /// How many suspect values remain, counting `other`.
    pub others: usize,
}

impl Suspect {
    /// Whether a review is of this value.
    pub fn is_reviewed_by(&self, review: &Review) -> bool {
        (self.time, self.value) == (review.time, review.value)
    }
}

impl Suspects {
    /// Whether a review is of `latest`, `peak`, `forecast_peak` or `other`.
    pub fn any_reviewed_by(&self, review: &Review) -> bool {
        let named = [self.latest, self.peak, self.forecast_peak, self.other];
        named.iter().flatten().any(|suspect| suspect.is_reviewed_by(review))
    }

    /// Sorts the suspect samples of both series by the part that they play in a product.
    pub(crate) fn from_samples(
        point: &Point,
        river: &Hydrograph,
        observed: &[Sample],
        forecast: &[Sample],
    ) -> Self {
        let suspects = |samples: &[Sample]| -> Vec<Suspect> {
            let suspect = |sample: &Sample| match sample.quality {
                Quality::Suspect(reason) => {
                    Some(Suspect { time: sample.time, value: sample.value, reason })
                }
                _ => None,
            };
            samples.iter().filter_map(suspect).collect()
        };
        let take = |suspects: &mut Vec<Suspect>, level: Option<Level>| {
            let time = level?.time;
            Some(suspects.remove(suspects.iter().position(|suspect| suspect.time == time)?))
        };
        let (mut observed, mut forecast) = (suspects(observed), suspects(forecast));
        let peak = river.observed_max().filter(|peak| point.thresholds().in_flood(peak.value));
        Self {
            latest: take(&mut observed, river.latest()),
            peak: take(&mut observed, peak),
            forecast_peak: take(&mut forecast, river.forecast_max()).or_else(|| forecast.pop()),
            other: observed.last().or(forecast.last()).copied(),
            others: observed.len() + forecast.len(),
        }
    }
}
