//! What both variants read from the facts: a point's latest observation, then its forecast.

use chrono::{DateTime, TimeDelta, Utc};
pub(crate) use freshet_phrasing::reaches;
use freshet_phrasing::{Clock, LevelFormat, decimal};
use freshet_plugin_sdk::{
    messages::{self, EventFacts, Facts, Location, PointFacts},
    time,
};

use crate::error::Error;

pub(crate) type Time = DateTime<Utc>;

/// A stage or flow at a time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Level {
    pub time: Time,
    pub value: f64,
}

impl Level {
    /// Converts a level from the facts; `None` if it has no time or no finite value.
    fn from_message(level: &messages::Level) -> Option<Self> {
        let time = time::read(level.time)?;
        level.value.is_finite().then_some(Self { time, value: level.value })
    }

    /// The time at which a straight line from this level to `next` is at `value`.
    pub(crate) fn crossing_time(self, value: f64, next: Self) -> Time {
        let share = ((value - self.value) / (next.value - self.value)).clamp(0.0, 1.0);
        let seconds = (next.time - self.time).num_seconds() as f64 * share;
        self.time + TimeDelta::seconds(seconds.round() as i64)
    }
}

/// The rise, crest and fall of a point's H-VTEC line.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hvtec {
    pub rise: Option<Time>,
    pub crest: Option<Time>,
    pub crest_value: Option<f64>,
    pub fall: Option<Time>,
    /// Whether the forecaster changed any of these, in which case the series must not be used.
    pub overridden: bool,
}

impl Hvtec {
    fn from_event(event: &EventFacts) -> Self {
        Self {
            rise: time::read(event.rise),
            crest: time::read(event.crest),
            crest_value: event.crest_value.filter(|value| value.is_finite()),
            fall: time::read(event.fall),
            overridden: event.hydrograph_overridden,
        }
    }
}

/// One point's latest observation, forecast and H-VTEC times.
pub(crate) struct Outlook<'a> {
    pub facts: &'a Facts,
    pub point: &'a PointFacts,
    pub location: &'a Location,
    pub clock: Clock,
    /// The latest observation, if it shows the present, then the forecast.
    pub levels: Vec<Level>,
    /// Whether the first of `levels` is an observation.
    pub has_observation: bool,
    /// The flood stage, or the flood flow at a flow-based point.
    pub flood: Option<f64>,
    pub hvtec: Hvtec,
}

impl<'a> Outlook<'a> {
    /// Collects the outlook of the point `lid`. Fails if the point or the clock is not in the
    /// facts.
    pub(crate) fn for_point(facts: &'a Facts, lid: &str) -> Result<Self, Error> {
        let (point, location) = (facts.points.iter())
            .filter_map(|point| Some((point, point.location.as_ref()?)))
            .find(|(_, location)| location.lid == lid)
            .ok_or_else(|| Error::UnknownPoint(lid.into()))?;
        let is_present = !point.evidence.is_some_and(|evidence| evidence.observation_is_past);
        let current =
            point.observed.iter().rev().find_map(Level::from_message).filter(|_| is_present);
        let forecast = point.forecast.iter().filter_map(Level::from_message);
        Ok(Self {
            facts,
            point,
            location,
            clock: Clock::of(facts, Some(location))?,
            levels: current.into_iter().chain(forecast).collect(),
            has_observation: current.is_some(),
            flood: point.thresholds.and_then(|thresholds| thresholds.flood),
            hvtec: point.event.as_ref().map(Hvtec::from_event).unwrap_or_default(),
        })
    }

    pub(crate) fn forecast(&self) -> &[Level] {
        &self.levels[usize::from(self.has_observation)..]
    }

    /// The action level, which the manual calls the monitor stage.
    pub(crate) fn action(&self) -> Option<f64> {
        self.point.thresholds?.action
    }

    pub(crate) fn by_flow(&self) -> bool {
        self.location.element.starts_with('Q')
    }

    pub(crate) fn in_flood(&self, value: f64) -> bool {
        self.flood.is_some_and(|flood| reaches(value, flood))
    }

    /// Returns `time` if it is in the future.
    pub(crate) fn if_future(&self, time: Option<Time>) -> Option<Time> {
        time.filter(|&time| time > self.clock.now())
    }

    /// Formats a level so that it stays on its own side of each of the point's thresholds.
    pub(crate) fn format_level(&self, value: f64) -> String {
        LevelFormat::new(Some(self.location), Some(self.point), self.by_flow()).write(value)
    }

    /// Whether the product cancels the point's event, or lets it expire.
    pub(crate) fn ends_event(&self) -> bool {
        self.point.event.as_ref().is_some_and(|event| matches!(&*event.action, "CAN" | "EXP"))
    }

    /// Whether the forecast's last value is a crest, though no fall follows it.
    pub(crate) fn ends_at_crest(&self) -> bool {
        self.point.evidence.is_some_and(|evidence| evidence.forecast_ends_at_crest)
    }

    /// Formats a stage to a tenth of a foot, or a flow in whole cfs (to a tenth under 10 cfs).
    pub(crate) fn format_value(&self, value: f64) -> String {
        decimal(value, if self.by_flow() && value.abs() >= 10.0 { 0 } else { 1 })
    }
}
