//! The inputs to a recommendation: one point, its hydrograph and its latest event.

use freshet_codes::{Significance, Time, whole_minute};
use freshet_river::{Hydrograph, Office, Point};

use crate::{Event, Ledger};

/// Everything that decides one point's codes for one significance (warning, watch or advisory).
#[derive(Debug, Clone, Copy)]
pub struct Situation<'a> {
    pub(crate) office: &'a Office,
    pub(crate) point: &'a Point,
    pub(crate) river: &'a Hydrograph,
    pub(crate) significance: Significance,
    pub(crate) previous: Option<&'a Event>,
    pub(crate) now: Time,
}

impl<'a> Situation<'a> {
    /// Gathers a point's situation at `now`, taking its latest event of that significance from the
    /// ledger.
    pub fn new(
        office: &'a Office,
        point: &'a Point,
        river: &'a Hydrograph,
        ledger: &'a Ledger,
        significance: Significance,
        now: Time,
    ) -> Self {
        let previous = ledger.latest(point.lid, significance);
        Self { office, point, river, significance, previous, now: whole_minute(now) }
    }

    pub(crate) fn flood_level(&self) -> Option<f64> {
        self.point.thresholds().flood_level()
    }

    /// Whether there is an observation or a forecast, and a flood level to compare it with.
    pub(crate) fn has_data_and_flood_level(&self) -> bool {
        !self.river.is_empty() && self.flood_level().is_some()
    }
}
