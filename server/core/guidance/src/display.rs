//! What a forecaster is shown of the rainfall watch between its cycles.

use chrono::TimeDelta;
use freshet_codes::{Finding, Time};
use freshet_grids::Rainfall;

use crate::{AreaStatus, Config, RainMap, rain_map};

/// How long grids of rain or guidance and radar reports are kept: longer than the longest accumulation looks back.
pub const RAINFALL_KEPT_FOR: TimeDelta = TimeDelta::days(7);
/// The number of cells along a map's longer side.
const MAP_SIDE: usize = 120;

impl Config {
    /// The notes that every area has, and a warning if the cycle that `ran` then is overdue for another.
    pub fn common_notes(&self, areas: &[AreaStatus], ran: Time, now: Time) -> Vec<Finding> {
        let mut common = areas.first().map(|first| first.notes.clone()).unwrap_or_default();
        common.retain(|note| areas.iter().all(|area| area.notes.contains(note)));
        common.extend(self.settings.overdue_warning(ran, now));
        common
    }

    /// Whether a new cycle is due at `now`, given when the last one ran.
    pub fn is_cycle_due(&self, last: Option<Time>, now: Time) -> bool {
        last.map(|last| self.settings.update_start(last)) != Some(self.settings.update_start(now))
    }

    /// The earliest time whose rain can appear on a map of the `minutes` up to `until`.
    pub fn map_start(&self, until: Time, minutes: u32) -> Time {
        self.oldest_current(until) - TimeDelta::minutes(minutes.into())
    }

    /// The map of the rain in the `minutes` up to `until`. If every grid is too old to stand for
    /// that time, the map shows no rain amounts.
    pub fn current_map(&self, rainfall: &[Rainfall], until: Time, minutes: u32) -> Option<RainMap> {
        let is_current = rainfall.iter().any(|grid| grid.end >= self.oldest_current(until));
        rain_map(self, if is_current { rainfall } else { &[] }, until, minutes, MAP_SIDE)
    }

    /// The earliest end of a grid that still counts as current at `now`.
    fn oldest_current(&self, now: Time) -> Time {
        now - TimeDelta::minutes(self.settings.late_minutes.into())
    }
}
