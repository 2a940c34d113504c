//! The H-VTEC description of a flood, and how it is read from a hydrograph.

use freshet_codes::{Cause, HVtec, Lid, Record, Severity, Significance, Time, whole_minute};
use freshet_river::{FloodCategory, Hydrograph, Measure, Office, Point, reaches};
use serde::{Deserialize, Serialize};

/// The time of a rise, crest or fall, and whether it was observed or forecast.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct FloodTime {
    /// The time, cut to a whole minute.
    pub time: Time,
    /// False if the time is only forecast.
    pub observed: bool,
}

impl FloodTime {
    pub(crate) fn observed(time: Time) -> Self {
        Self { time: whole_minute(time), observed: true }
    }

    fn forecast(time: Time) -> Self {
        Self { time: whole_minute(time), observed: false }
    }

    /// A time given by a person or another system, which counts as observed unless it is after
    /// `now`.
    pub(crate) fn external(time: Time, now: Time) -> Self {
        Self { time: whole_minute(time), observed: time <= now }
    }
}

/// An event's highest level. It need not be a peak: a forecast still rising crests at its end.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Crest {
    /// When the river crests; `None` if that is unknown, as while it rises with no forecast.
    pub at: Option<FloodTime>,
    /// The stage or flow. It is unknown for an imported product, whose H-VTEC gives only the time.
    pub value: Option<f64>,
}

/// What the H-VTEC line says, and what must be remembered to write the next one.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Flood {
    /// The category of the crest.
    pub severity: Severity,
    /// The immediate cause.
    pub cause: Cause,
    /// How the crest compares with the flood of record.
    pub record: Record,
    /// When the river rises to flood level.
    pub rise: Option<FloodTime>,
    /// The event's highest level.
    pub crest: Crest,
    /// When the river falls below flood level for good.
    pub fall: Option<FloodTime>,
}

impl Flood {
    /// The fixed H-VTEC codes of a watch, an advisory or a point with no event, none of which has a
    /// rise, crest or fall.
    pub(crate) fn without_times(significance: Significance, cause: Cause) -> Self {
        let watch = significance == Significance::Watch;
        Self {
            severity: if watch { Severity::NotGiven } else { Severity::None },
            cause,
            record: Record::NotApplicable,
            rise: None,
            crest: Crest::default(),
            fall: None,
        }
    }

    /// Finds the rise, crest and fall in a hydrograph, leaving severity and record status unknown.
    /// `river` must hold no flood that came before the event.
    pub(crate) fn from_hydrograph(river: &Hydrograph, flood_level: Option<f64>) -> Self {
        let crest = match (river.observed_max(), river.forecast_max()) {
            (Some(observed), Some(forecast)) if forecast.value > observed.value => {
                Some((FloodTime::forecast(forecast.time), forecast.value))
            }
            (Some(observed), _) => Some((FloodTime::observed(observed.time), observed.value)),
            (None, forecast) => {
                forecast.map(|level| (FloodTime::forecast(level.time), level.value))
            }
        };
        // The event's rise is the first one. If the data begin in flood, that rise is unknown.
        let first = river.observed.first().or(river.forecast.first());
        let from_below = |flood: &f64| first.is_some_and(|level| !reaches(level.value, *flood));
        let rise = flood_level.filter(from_below).and_then(|flood| {
            let forecast = || river.forecast_rise(flood).map(FloodTime::forecast);
            river.first_observed_rise(flood).map(FloodTime::observed).or_else(forecast)
        });
        let fall = flood_level.and_then(|flood| {
            // A past fall says nothing of a river that is forecast to flood again.
            let more_to_come = river.highest().is_some_and(|level| reaches(level.value, flood));
            if more_to_come {
                river.forecast_fall(flood).map(FloodTime::forecast)
            } else {
                river.observed_fall(flood).map(FloodTime::observed)
            }
        });
        let at = crest.map(|crest| crest.0).filter(|_| !river.has_not_crested());
        Self {
            severity: Severity::Unknown,
            cause: Cause::Rain,
            record: Record::Unknown,
            rise,
            crest: Crest { at, value: crest.map(|crest| crest.1) },
            fall,
        }
    }

    /// Sets the severity and record status from the crest value.
    pub(crate) fn graded(self, office: &Office, point: &Point) -> Self {
        let thresholds = point.thresholds();
        let crest = self.crest.value;
        let severity = match crest.filter(|_| thresholds.flood_level().is_some()) {
            Some(crest) => match thresholds.category(crest) {
                FloodCategory::BelowFlood => Severity::None,
                FloodCategory::Minor => Severity::Minor,
                FloodCategory::Moderate => Severity::Moderate,
                FloodCategory::Major => Severity::Major,
            },
            None => Severity::Unknown,
        };
        let near = match point.measure() {
            Measure::Stage => office.near_record_feet,
            Measure::Flow => office.near_record_cfs,
        };
        let record = match crest.zip(thresholds.record) {
            Some((crest, record)) if reaches(crest, record - near) => Record::NearOrAbove,
            Some(_) => Record::NotExpected,
            None => Record::Unknown,
        };
        Self { severity, record, ..self }
    }

    /// The category that the severity code names.
    pub fn category(&self) -> Option<FloodCategory> {
        match self.severity {
            Severity::None => Some(FloodCategory::BelowFlood),
            Severity::Minor => Some(FloodCategory::Minor),
            Severity::Moderate => Some(FloodCategory::Moderate),
            Severity::Major => Some(FloodCategory::Major),
            Severity::NotGiven | Severity::Unknown => None,
        }
    }

    /// Whether the river has been seen in flood, rather than only forecast to be.
    pub fn has_been_observed(&self) -> bool {
        let crest = self.crest.at.filter(|_| self.category() > Some(FloodCategory::BelowFlood));
        [self.rise, crest, self.fall].into_iter().flatten().any(|time| time.observed)
    }

    /// The H-VTEC line for this flood. A crest below flood level is remembered, but written as
    /// zeros.
    pub fn h_vtec(&self, lid: Lid) -> HVtec {
        let time = |flood_time: Option<FloodTime>| flood_time.map(|flood_time| flood_time.time);
        HVtec {
            lid,
            severity: self.severity,
            cause: self.cause,
            rise: time(self.rise),
            crest: time(self.crest.at).filter(|_| self.severity != Severity::None),
            fall: time(self.fall),
            record: self.record,
        }
    }
}
