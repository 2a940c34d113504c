//! The levels that a product reports, and whether they are in a higher category than the last.

use freshet_river::FloodCategory;

use crate::{Changes, Event, Flood, ReportedLevels, Situation};

impl Situation<'_> {
    /// Where the river was last seen, and the highest value of the forecast in use.
    pub(crate) fn known_levels(&self) -> ReportedLevels {
        ReportedLevels {
            observed: self.evidence.last_seen().map(|level| level.value),
            forecast: self.river.forecast_max().map(|level| level.value),
        }
    }

    /// The levels that the product reports. With nothing to show the present, those last reported
    /// are carried over. A crest value set by hand replaces the forecast, unless the crest is observed.
    pub(crate) fn reported_levels(
        &self,
        continued: Option<&Event>,
        flood: &Flood,
        by_hand: &Changes,
    ) -> ReportedLevels {
        let is_carried =
            self.is_warning() && self.is_silent() && !self.evidence.forecast.is_overtaken();
        let earlier = continued.filter(|_| is_carried).map(|it| it.reported).unwrap_or_default();
        let known = self.known_levels();
        let mut reported = ReportedLevels {
            observed: known.observed.or(earlier.observed),
            forecast: known.forecast.or(earlier.forecast),
        };
        if by_hand.crest_value.is_some() && !flood.crest.at.is_some_and(|at| at.observed) {
            reported.forecast = by_hand.crest_value;
        }
        reported
    }

    /// Whether the flood has reached a higher category, or the record, since the event's last
    /// product. Both levels are graded by the point's present thresholds.
    pub(crate) fn category_rose(&self, event: &Event, reported: ReportedLevels) -> bool {
        let thresholds = self.point.thresholds();
        let Some(now) = reported.highest() else { return false };
        let is_new_record = |before| thresholds.is_record(now) && !thresholds.is_record(before);
        self.category_before(event).is_some_and(|before| thresholds.category(now) > before)
            || self.level_before(event).is_some_and(is_new_record)
    }

    /// The highest level that the event's last product told of.
    fn level_before(&self, event: &Event) -> Option<f64> {
        let reported = event.reported.highest()?;
        // A forecaster's crest may have coded the flood below what the gauge read.
        let coded = event.flood.crest.value.filter(|_| !self.is_silent());
        Some(coded.map_or(reported, |crest| crest.min(reported)))
    }

    /// The category that the event's last product told of. An imported product reported no levels,
    /// so its severity stands for it.
    pub(crate) fn category_before(&self, event: &Event) -> Option<FloodCategory> {
        let graded = self.level_before(event).map(|level| self.point.thresholds().category(level));
        graded.or(event.flood.category())
    }
}
