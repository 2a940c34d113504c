//! What both variants read from the facts: a point's latest observation, then its forecast.

use chrono::{DateTime, TimeDelta, Utc};
use freshet_phrasing::{Clock, decimal};
use freshet_plugin_sdk::{
    Failure,
    messages::{self, EventFacts, Facts, Location, PointFacts},
    time,
};

pub(crate) type Time = DateTime<Utc>;

/// Whether `value` is at or above `level`, with the allowance that the server's categories make.
pub(crate) fn reaches(value: f64, level: f64) -> bool {
    value > level - 0.0001
}

/// A stage or flow at a time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Level {
    pub time: Time,
    pub value: f64,
}

impl Level {
    fn read(level: &messages::Level) -> Option<Self> {
        let time = time::read(level.time)?;
        level.value.is_finite().then_some(Self { time, value: level.value })
    }

    /// When a straight line from here to `next` is at `value`.
    pub(crate) fn passes(self, value: f64, next: Self) -> Time {
        let share = ((value - self.value) / (next.value - self.value)).clamp(0.0, 1.0);
        let seconds = (next.time - self.time).num_seconds() as f64 * share;
        self.time + TimeDelta::seconds(seconds.round() as i64)
    }
}

/// The story that a point's H-VTEC line tells.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Codes {
    pub rise: Option<Time>,
    pub crest: Option<Time>,
    pub crest_value: Option<f64>,
    pub fall: Option<Time>,
    /// The forecaster changed them, so the series no longer count.
    pub overridden: bool,
}

impl Codes {
    fn read(event: &EventFacts) -> Self {
        Self {
            rise: time::read(event.rise),
            crest: time::read(event.crest),
            crest_value: event.crest_value.filter(|value| value.is_finite()),
            fall: time::read(event.fall),
            overridden: event.hydrograph_overridden,
        }
    }
}

/// Where one point's river is going.
pub(crate) struct Outlook<'a> {
    pub facts: &'a Facts,
    pub point: &'a PointFacts,
    pub location: &'a Location,
    pub clock: Clock,
    /// The latest observation, if any, then the forecast.
    pub levels: Vec<Level>,
    /// Whether the first level is an observation.
    pub observed: bool,
    pub flood: Option<f64>,
    pub codes: Codes,
}

impl<'a> Outlook<'a> {
    pub(crate) fn of(facts: &'a Facts, lid: &str) -> Result<Self, Failure> {
        let (point, location) = (facts.points.iter())
            .filter_map(|point| Some((point, point.location.as_ref()?)))
            .find(|(_, location)| location.lid == lid)
            .ok_or_else(|| format!("{lid} is not a point in this product"))?;
        let current = point.observed.iter().rev().find_map(Level::read);
        let forecast = point.forecast.iter().filter_map(Level::read);
        Ok(Self {
            facts,
            point,
            location,
            clock: Clock::of(facts, Some(location))?,
            levels: current.into_iter().chain(forecast).collect(),
            observed: current.is_some(),
            flood: point.thresholds.and_then(|thresholds| thresholds.flood),
            codes: point.event.as_ref().map(Codes::read).unwrap_or_default(),
        })
    }

    pub(crate) fn forecast(&self) -> &[Level] {
        &self.levels[usize::from(self.observed)..]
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

    /// `time`, unless it has passed.
    pub(crate) fn ahead(&self, time: Option<Time>) -> Option<Time> {
        time.filter(|&time| time > self.clock.now())
    }

    /// A stage to a tenth of a foot, or a flow in whole cfs unless it is a trickle.
    pub(crate) fn figure(&self, value: f64) -> String {
        decimal(value, if self.by_flow() && value.abs() >= 10.0 { 0 } else { 1 })
    }
}
