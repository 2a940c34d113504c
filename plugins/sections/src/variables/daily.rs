//! The values of a table of levels by day.

use chrono::TimeDelta;
use freshet_plugin_sdk::{messages::Level, time};

use super::value::{Unit, Value, text};
use crate::scope::Scope;

impl Scope<'_> {
    /// The highest forecast on the date that is `days` times 24 hours from now. The date is the
    /// office's, as is that of the `<Day...>` variable at the head of the column.
    pub(super) fn highest_forecast_on_day(&self, days: i64) -> Option<Value> {
        let date = |time| self.product.clock.local(time).date_naive();
        let wanted = date(self.now() + TimeDelta::days(days));
        let is_on_day = |level: &&Level| {
            time::read(level.time).is_some_and(|time| time >= self.now() && date(time) == wanted)
        };
        let on_day = self.point?.forecast.iter().filter(is_on_day);
        self.level_with_estimate(on_day.max_by(|a, b| a.value.total_cmp(&b.value)).copied())
    }

    /// A sentence that gives the units of the points' levels, as the format `L` prints them.
    pub(super) fn level_units(&self) -> Option<Value> {
        let has = |unit| self.points.iter().any(|point| self.at_point(point).unit() == unit);
        text(match (has(Unit::Feet), has(Unit::Cfs)) {
            (true, true) => "Stages are in feet, with tenths. Whole numbers are flows in cfs.",
            (false, true) => "Flows are in cubic feet per second (cfs).",
            _ => "Stages are in feet.",
        })
    }
}
