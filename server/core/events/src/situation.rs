//! The one value that a point's recommendation, reason and codes all come from.

use freshet_codes::{Significance, Time, whole_minute};
use freshet_river::{Criteria, Evidence, Hydrograph, Level, Office, Point};

use crate::{Event, Ledger};

/// Everything that decides one point's codes for one significance (warning, watch or advisory): the
/// evidence of the river, the latest event and the time.
#[derive(Debug, Clone, Copy)]
pub struct Situation<'a> {
    pub(crate) office: &'a Office,
    pub(crate) point: &'a Point,
    pub(crate) criteria: Criteria,
    pub(crate) evidence: &'a Evidence,
    /// The hydrograph of `evidence`.
    pub(crate) river: &'a Hydrograph,
    pub(crate) significance: Significance,
    pub(crate) previous: Option<&'a Event>,
    /// Whether a warning is live at the point, whatever the significance.
    pub(crate) is_warned: bool,
    pub(crate) now: Time,
}

impl<'a> Situation<'a> {
    /// Gathers a point's situation at `now`, taking its latest event of that significance from the
    /// ledger.
    pub fn new(
        office: &'a Office,
        point: &'a Point,
        evidence: &'a Evidence,
        ledger: &'a Ledger,
        significance: Significance,
        now: Time,
    ) -> Self {
        Self {
            office,
            point,
            criteria: Criteria::for_point(office, point),
            evidence,
            river: &evidence.hydrograph,
            significance,
            previous: ledger.latest(point.lid, significance),
            is_warned: ledger
                .latest(point.lid, Significance::Warning)
                .is_some_and(|it| it.is_live(now)),
            now: whole_minute(now),
        }
    }

    pub(crate) fn is_warning(&self) -> bool {
        self.significance == Significance::Warning
    }

    /// The point's latest event, if it is live.
    pub(crate) fn live_event(&self) -> Option<&'a Event> {
        self.previous.filter(|event| event.is_live(self.now))
    }

    pub(crate) fn flood_level(&self) -> Option<f64> {
        self.point.thresholds().flood_level()
    }

    /// Whether there is an observation or a forecast, and a flood level to compare it with.
    pub(crate) fn has_data_and_flood_level(&self) -> bool {
        !self.river.is_empty() && self.flood_level().is_some()
    }

    /// Whether there is a level, and it reaches flood level.
    pub(crate) fn is_in_flood(&self, level: Option<Level>) -> bool {
        level.is_some_and(|level| self.point.thresholds().in_flood(level.value))
    }

    /// Whether the present observation or any value of the forecast in use reaches flood level.
    pub(crate) fn is_or_will_be_in_flood(&self) -> bool {
        self.is_in_flood(self.river.highest())
    }

    /// Whether there is a forecast that the river has not overtaken, with a value ahead.
    pub(crate) fn has_forecast(&self) -> bool {
        self.evidence.forecast.in_use().is_some()
    }

    /// Whether neither an observation nor a forecast shows the present.
    pub(crate) fn is_silent(&self) -> bool {
        self.river.highest().is_none()
    }

    /// Whether the gauge was last seen in flood. Beyond the look-back, the event's last product tells.
    pub(crate) fn was_last_seen_in_flood(&self, event: &Event) -> bool {
        let earlier = event.basis.and_then(|basis| basis.last_seen).or(event.reported.observed);
        let level = self.evidence.last_seen().map(|level| level.value).or(earlier);
        level.is_some_and(|level| self.point.thresholds().in_flood(level))
    }

    /// Whether `end` is within the final period of a warning.
    pub(crate) fn is_near(&self, end: Time) -> bool {
        end <= self.now + self.criteria.final_period
    }
}
