//! Which gauges are asked for first.

use freshet_codes::Time;
use freshet_river::{Evidence, Measure, Point, reaches};

/// A stage this far under flood stage is near flood.
const NEAR_FEET: f64 = 2.0;
/// A flow of this share of flood flow is near flood.
const NEAR_SHARE: f64 = 0.75;

/// A gauge's claim to be asked for before others that are due.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Priority {
    /// Whether the point has a live event, or its river is in or near flood or forecast to be.
    pub is_urgent: bool,
    /// The time of the latest observation. The oldest goes first among equals, so that restarts do
    /// not favour the same gauges each time.
    pub last_observed: Option<Time>,
}

impl Priority {
    /// The priority of a point. A river that was last seen high is urgent, however long ago.
    pub fn of(point: &Point, evidence: &Evidence, has_live_event: bool) -> Self {
        let levels = [evidence.last_seen(), evidence.hydrograph.forecast_max()];
        let is_high = levels.iter().flatten().any(|level| is_near_flood(point, level.value));
        Self {
            is_urgent: has_live_event || is_high || evidence.flood_is_forecast,
            last_observed: evidence.hydrograph.latest().map(|level| level.time),
        }
    }

    /// The priority of a gauge that serves two points.
    pub fn merge(self, other: Self) -> Self {
        Self {
            is_urgent: self.is_urgent || other.is_urgent,
            last_observed: self.last_observed.min(other.last_observed),
        }
    }
}

fn is_near_flood(point: &Point, level: f64) -> bool {
    let near = point.thresholds().flood_level().map(|flood| match point.measure() {
        Measure::Stage => flood - NEAR_FEET,
        Measure::Flow => flood * NEAR_SHARE,
    });
    point.thresholds().reaches_action(level) || near.is_some_and(|near| reaches(level, near))
}

#[cfg(test)]
mod tests {
    use freshet_river::{Element, Level};

    use super::*;

    #[test]
    fn a_point_is_urgent_under_an_event_or_when_seen_or_forecast_near_flood() {
        let is_urgent = |point: &Point, observed: f64, forecast: f64, has_live_event| {
            let mut evidence = Evidence::NONE;
            evidence.hydrograph.observed.push(Level::new(Time::UNIX_EPOCH, observed));
            evidence.hydrograph.forecast.push(Level::new(Time::UNIX_EPOCH, forecast));
            Priority::of(point, &evidence, has_live_event).is_urgent
        };
        let mut point = Point::new("ALDI4".parse().unwrap());
        assert!(!is_urgent(&point, 99.0, 99.0, false));
        (point.stages.flood, point.flows.flood) = (Some(20.0), Some(4000.0));
        assert!(!is_urgent(&point, 17.9, 17.9, false));
        assert!(is_urgent(&point, 3.0, 3.0, true));
        assert!(is_urgent(&point, 18.0, 3.0, false) && is_urgent(&point, 3.0, 18.0, false));
        point.stages.action = Some(15.0);
        assert!(is_urgent(&point, 15.0, 3.0, false));
        point.element = Element::FLOW;
        assert!(is_urgent(&point, 3000.0, 0.0, false) && !is_urgent(&point, 2990.0, 0.0, false));
    }
}
