//! What is known of a river, and how far it can be relied on.

use freshet_codes::{Time, whole_minute};
use serde::{Deserialize, Serialize};

use crate::{Hydrograph, Level};

/// The state of a point's latest observation. A rejected or withdrawn reading is no observation.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Observation {
    /// There is none within the look-back.
    #[default]
    Absent,
    /// It is older than `stale_hours`, and says nothing of the present.
    Old(Level),
    /// It is recent but implausible. It can raise a warning, and cannot lower one.
    Suspect(Level),
    /// It is recent and believed.
    Fresh(Level),
}

impl Observation {
    /// The observation, if it is fresh.
    pub fn fresh(self) -> Option<Level> {
        match self {
            Self::Fresh(level) => Some(level),
            _ => None,
        }
    }

    /// Whether the gauge has sent nothing within `stale_hours`.
    pub fn is_stale(self) -> bool {
        matches!(self, Self::Absent | Self::Old(_))
    }
}

/// Tells one forecast from another, and from a revision of itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct ForecastId {
    /// When the forecast was made.
    pub issued: Time,
    /// A checksum of its values.
    pub checksum: u32,
}

/// The state of a point's forecast.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Forecast {
    /// None has been made within `forecast_age_hours`, or none reaches into the look-forward.
    #[default]
    Absent,
    /// The time of its last value has passed.
    RunOut,
    /// The river has risen above it, so it promises nothing until a new one comes.
    Overtaken {
        /// When the forecast was made.
        issued: Time,
        /// The first observation that overtook it.
        by: Level,
        /// What it had forecast for the time of that observation.
        expected: f64,
    },
    /// It has an implausible value ahead. It is used, but cannot end a warning.
    Suspect(ForecastId),
    /// It is far shorter than the one before, so it is taken as an amendment, and any flood in that
    /// one is kept. It is used, but cannot end a warning.
    Short(ForecastId),
    /// It has a value ahead, and can be relied on.
    Usable(ForecastId),
}

impl Forecast {
    /// The forecast whose values are in the hydrograph, if there is one.
    pub fn in_use(self) -> Option<ForecastId> {
        match self {
            Self::Suspect(id) | Self::Short(id) | Self::Usable(id) => Some(id),
            _ => None,
        }
    }

    /// When the forecast was made, if it is usable.
    pub fn usable_since(self) -> Option<Time> {
        match self {
            Self::Usable(id) => Some(id.issued),
            _ => None,
        }
    }

    /// Whether the river has overtaken the forecast.
    pub fn is_overtaken(self) -> bool {
        matches!(self, Self::Overtaken { .. })
    }
}

/// Everything that a point's readings and forecasts show at one time. Recommendations, reasons,
/// wording and status all start from this value.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Evidence {
    /// The state of the latest observation.
    pub observation: Observation,
    /// The state of the forecast.
    pub forecast: Forecast,
    /// The observations, and the forecast if it is in use.
    pub hydrograph: Hydrograph,
    /// The last time, up to now, at which the newest forecast had the river in flood.
    pub forecast_in_flood_until: Option<Time>,
    /// Whether the newest forecast has the river in flood ahead, even if it is overtaken.
    pub flood_is_forecast: bool,
    /// Whether the last value of the forecast in use is a crest: it is marked as one, or it is the
    /// only value that was issued.
    pub forecast_ends_at_crest: bool,
    /// The highest forecast value beyond the look-forward, if it is in a higher flood category than
    /// anything within it.
    pub beyond_window: Option<Level>,
    /// Whether a forecaster has vouched for any of the observations.
    pub has_restored_reading: bool,
    /// The times of the suspect observations, in order.
    pub(crate) suspect_times: Vec<Time>,
    /// The times of the observations that were rejected, or reported as bad or missing.
    pub(crate) discarded_times: Vec<Time>,
    /// The observations of the series that are not in use.
    pub(crate) other_observations: Vec<Level>,
    /// When each forecast value that a forecaster has rejected was made.
    pub(crate) rejected_forecasts: Vec<Time>,
}

impl Evidence {
    /// The evidence at a point with no data.
    pub const NONE: Self = Self {
        observation: Observation::Absent,
        forecast: Forecast::Absent,
        hydrograph: Hydrograph::EMPTY,
        forecast_in_flood_until: None,
        flood_is_forecast: false,
        forecast_ends_at_crest: false,
        beyond_window: None,
        has_restored_reading: false,
        suspect_times: Vec::new(),
        discarded_times: Vec::new(),
        other_observations: Vec::new(),
        rejected_forecasts: Vec::new(),
    };

    /// Whether one of the hydrograph's observations is suspect.
    pub fn is_suspect(&self, observation: &Level) -> bool {
        self.suspect_times.binary_search(&observation.time).is_ok()
    }

    /// Where the river was last seen: the latest observation, passing over a suspect drop.
    pub fn last_seen(&self) -> Option<Level> {
        let believed = self.hydrograph.observed.iter().rfind(|level| !self.is_suspect(level));
        let latest = self.hydrograph.latest()?;
        Some(believed.filter(|believed| believed.value > latest.value).map_or(latest, |it| *it))
    }

    /// Whether the reading that was `value` at `time` has since been rejected, revised or withdrawn.
    /// One that has only passed out of the look-back has not. With no `value`, any reading will do.
    pub fn is_reading_gone(&self, time: Time, value: Option<f64>) -> bool {
        let is_then = |other: Time| whole_minute(other) == whole_minute(time);
        let is_it = |it: &Level| is_then(it.time) && value.is_none_or(|value| it.value == value);
        // The series in use may have changed since.
        if self.other_observations.iter().any(is_it) {
            return false;
        }
        let mut then = self.hydrograph.observed.iter().filter(|it| is_then(it.time)).peekable();
        match then.peek() {
            Some(_) => value.is_some_and(|value| then.all(|level| level.value != value)),
            None => self.discarded_times.iter().any(|&discarded| is_then(discarded)),
        }
    }

    /// Whether a forecaster has rejected any value of the forecast made at `issued`.
    pub fn is_forecast_rejected(&self, issued: Time) -> bool {
        self.rejected_forecasts.contains(&issued)
    }

    /// Whether the first reading at or after `time` has been rejected or withdrawn.
    pub fn is_next_reading_discarded(&self, time: Time) -> bool {
        let observed = &self.hydrograph.observed;
        let next = observed.iter().map(|level| level.time).find(|&it| it >= time);
        let reaches_back = observed.first().is_some_and(|first| first.time <= time);
        let is_next = |it: &Time| *it >= time && next.is_none_or(|next| *it < next);
        reaches_back && self.discarded_times.iter().any(is_next)
    }
}
