//! Which of a point's readings count: those of its own element and sensors, within the time windows.

use freshet_codes::Time;

use crate::{Level, Office, Point, Reading, hours};

/// The spans of time within which a point's readings are used. All bounds are included.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TimeWindows {
    /// Observations end here, and forecast values begin.
    pub now: Time,
    /// The start of the look-back.
    pub observed_from: Time,
    /// The end of the look-forward; the last possible time if the whole forecast counts.
    pub forecast_to: Time,
    /// Forecasts made earlier are too old to use.
    pub issued_from: Time,
}

impl TimeWindows {
    /// The windows at `now`, by the point's own settings or else its office's.
    pub fn for_point(office: &Office, point: &Point, now: Time) -> Self {
        Self {
            now,
            observed_from: now - hours(point.look_back_hours.unwrap_or(office.look_back_hours)),
            forecast_to: (office.look_forward_at(point))
                .map_or(Time::MAX_UTC, |limit| now + hours(limit)),
            issued_from: now - hours(office.forecast_age_hours),
        }
    }
}

/// A reading as a level, if it has a usable value of the point's own element at an instant.
pub(crate) fn level_of(point: &Point, reading: &Reading) -> Option<Level> {
    let value = reading.usable_value().filter(|_| is_of_point(point, reading))?;
    Some(Level { time: reading.time, value, estimated: reading.qualifier == 'E' })
}

fn is_of_point(point: &Point, reading: &Reading) -> bool {
    let parameter = reading.parameter;
    (reading.lid, parameter.element) == (point.lid, point.element)
        && parameter.duration == 0
        && parameter.probability == 'Z'
        && point.takes_from(reading.series())
}

/// Whether a reading is one of the point's observations within the look-back, usable or not.
pub(crate) fn is_observation(point: &Point, reading: &Reading, windows: TimeWindows) -> bool {
    reading.parameter.type_source.is_observed()
        // A day's maximum or minimum is stamped at the day's end, not when it happened.
        && reading.parameter.extremum == 'Z'
        && (windows.observed_from..=windows.now).contains(&reading.time)
        && is_of_point(point, reading)
}

#[cfg(test)]
mod tests {
    use chrono_tz::Tz;

    use super::*;
    use crate::{Element, Hydrograph, Parameter, Reviews, Screened};

    fn hour(hour: i32) -> Time {
        "2031-03-10T00:00:00Z".parse::<Time>().unwrap() + hours(hour.into())
    }

    fn setup() -> (Office, Point) {
        (Office::new("XYZ".parse().unwrap(), "", Tz::UTC), Point::new("MLBZ9".parse().unwrap()))
    }

    fn reading(source: &str, issued: Option<i32>, at: i32, value: f64) -> Reading {
        Reading {
            lid: "MLBZ9".parse().unwrap(),
            parameter: Parameter::instant(Element::STAGE, source.parse().unwrap()),
            sensor: None,
            time: hour(at),
            issued: issued.map(hour),
            value: Some(value),
            qualifier: 'Z',
            revised: false,
        }
    }

    fn hydrograph(office: &Office, point: &Point, readings: &[Reading], now: Time) -> Hydrograph {
        Screened::new(office, point, readings, &Reviews::default(), now).evidence.hydrograph
    }

    fn values(levels: &[Level]) -> Vec<f64> {
        levels.iter().map(|level| level.value).collect()
    }

    #[test]
    fn f12_ranks_are_numbers_and_equal_ranks_go_to_the_freshest_source() {
        let (office, mut point) = setup();
        let readings = [
            reading("RG", None, -2, 1.0),
            reading("RP", None, -1, 2.0),
            reading("RR", None, -73, 3.0),
        ];
        let observed =
            |point: &Point| values(&hydrograph(&office, point, &readings, hour(0)).observed);
        assert_eq!(observed(&point), [2.0]);
        let ranks = [("RR", 1), ("RG", 3), ("RP", 12)];
        point.source_ranks = ranks.map(|(source, rank)| (source.parse().unwrap(), rank)).into();
        assert_eq!(observed(&point), [1.0]);
    }

    #[test]
    fn later_stale_bad_and_probabilistic_values_are_left_out() {
        let (mut office, point) = setup();
        office.look_forward_hours = Some(72.0);
        let mut probabilistic = reading("FF", Some(-1), 12, 6.0);
        probabilistic.parameter.probability = '9';
        let readings = [
            reading("RG", None, 0, 1.0),
            reading("RG", None, 1, 2.0),
            Reading { qualifier: 'B', ..reading("RG", None, -1, 3.0) },
            Reading { value: None, ..reading("RG", None, -2, 0.0) },
            reading("FF", Some(1), 6, 4.0),
            reading("FF", Some(-73), 6, 5.0),
            reading("FF", Some(-1), 73, 5.0),
            reading("CZ", Some(-1), 6, 5.0),
            probabilistic,
        ];
        let river = hydrograph(&office, &point, &readings, hour(0));
        assert_eq!((values(&river.observed), values(&river.forecast)), (vec![1.0], vec![]));
    }

    #[test]
    fn flows_are_in_cfs() {
        let (office, mut point) = setup();
        point.element = Element::FLOW;
        let mut flow = reading("RG", None, 0, 1.005);
        flow.parameter.element = Element::FLOW;
        let river = hydrograph(&office, &point, &[flow], hour(0));
        assert_eq!(values(&river.observed), [1005.0]);
    }

    /// The hours that an older forecast adds to a newer one covering hours 12 to 36.
    fn added(from: i32, to: i32, merge: bool, keep_tail: bool) -> Vec<f64> {
        let (mut office, mut point) = setup();
        (office.keep_forecast_tail, point.use_latest_forecast) = (keep_tail, !merge);
        let newer = (12..=36).step_by(6).map(|at| reading("FF", Some(-1), at, 0.0));
        let older = (from..=to).step_by(6).map(|at| reading("FF", Some(-7), at, at.into()));
        let readings: Vec<_> = newer.chain(older).collect();
        let river = hydrograph(&office, &point, &readings, hour(0));
        assert!(river.forecast.is_sorted_by_key(|level| level.time));
        values(&river.forecast).into_iter().filter(|&value| value > 0.0).collect()
    }

    #[test]
    fn f12_an_older_forecast_fills_in_around_the_newest() {
        assert!(added(6, 48, false, true).is_empty());
        assert!(added(18, 30, true, true).is_empty());
        assert_eq!(added(6, 48, true, true), [6.0, 42.0, 48.0]);
        assert_eq!(added(12, 48, true, true), [42.0, 48.0]);

        assert_eq!(added(6, 48, true, false), [6.0]);
        assert!(added(12, 48, true, false).is_empty());
        assert_eq!(added(24, 48, true, false), [42.0, 48.0]);
    }
}
