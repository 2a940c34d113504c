//! Choosing a point's observed and forecast series from its readings.

use std::{cmp::Reverse, collections::BTreeMap};

use freshet_codes::Time;

use crate::{Hydrograph, Level, Office, Point, Reading, TypeSource, hours};

/// The spans of time within which a point's readings are used. All bounds are included.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TimeWindows {
    /// Observations end here, and forecast values begin.
    pub now: Time,
    /// The start of the look-back.
    pub observed_from: Time,
    /// The end of the look-forward.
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
            forecast_to: now + hours(point.look_forward_hours.unwrap_or(office.look_forward_hours)),
            issued_from: now - hours(office.forecast_age_hours),
        }
    }
}

/// The values of a forecast that were issued at one time.
#[derive(Default)]
struct Issuance {
    levels: BTreeMap<Time, Level>,
    marked_crest: Option<Level>,
}

impl Hydrograph {
    /// Builds a hydrograph from the best observed source and the best forecast source among
    /// `readings`. Sources are never mixed within a series.
    pub(crate) fn from_readings(
        office: &Office,
        point: &Point,
        readings: &[Reading],
        now: Time,
    ) -> Self {
        let windows = TimeWindows::for_point(office, point, now);
        let mut observed: BTreeMap<TypeSource, BTreeMap<Time, Level>> = BTreeMap::new();
        let mut forecasts: BTreeMap<TypeSource, BTreeMap<Time, Issuance>> = BTreeMap::new();

        for reading in readings {
            let Reading { parameter, time, .. } = *reading;
            let wanted = reading.lid == point.lid
                && parameter.element == point.element
                && parameter.duration == 0
                && parameter.probability == 'Z';
            let Some(value) = reading.usable_value().filter(|_| wanted) else { continue };
            let level = Level { time, value, estimated: reading.qualifier == 'E' };
            let source = parameter.type_source;

            if source.is_observed() {
                // A day's maximum or minimum is stamped at the day's end, not when it happened.
                if parameter.extremum == 'Z' && (windows.observed_from..=now).contains(&time) {
                    observed.entry(source).or_default().insert(time, level);
                }
            } else if let Some(issued) = reading.issued
                && source.is_forecast()
                && matches!(parameter.extremum, 'Z' | 'X')
                && (windows.issued_from..=now).contains(&issued)
                && (now..=windows.forecast_to).contains(&time)
            {
                let issuance = forecasts.entry(source).or_default().entry(issued).or_default();
                issuance.add(level, parameter.extremum == 'X');
            }
        }

        let observed = best_source(point, observed).into_values().collect();
        let issuances = best_source(point, forecasts);
        let newest = issuances.last_key_value();
        Self {
            observed,
            forecast_issued: newest.map(|(issued, _)| *issued),
            marked_crest: newest.and_then(|(_, issuance)| issuance.marked_crest),
            forecast: merge(
                issuances.into_values().rev().take(if point.use_latest_forecast {
                    1
                } else {
                    usize::MAX
                }),
                office.keep_forecast_tail,
            ),
        }
    }
}

impl Issuance {
    /// Adds a forecast value. Of two for one time the higher is kept, and of marked crests the
    /// earliest.
    fn add(&mut self, level: Level, is_crest: bool) {
        let kept = self.levels.entry(level.time).or_insert(level);
        if level.value > kept.value {
            *kept = level;
        }
        if is_crest && self.marked_crest.is_none_or(|first| level.time < first.time) {
            self.marked_crest = Some(level);
        }
    }
}

/// The entries of the best-ranked source. Between equal ranks, the source with the latest entry
/// wins.
fn best_source<T>(
    point: &Point,
    sources: BTreeMap<TypeSource, BTreeMap<Time, T>>,
) -> BTreeMap<Time, T> {
    let best = sources.into_iter().min_by_key(|(source, entries)| {
        let rank = point.source_ranks.get(source).copied().unwrap_or(u32::MAX);
        (rank, Reverse(entries.keys().next_back().copied()))
    });
    best.map(|(_, entries)| entries).unwrap_or_default()
}

/// Merges forecasts into one series. Keeps the newest issuance whole, and takes from each older one
/// what lies outside the span so far.
fn merge(newest_first: impl Iterator<Item = Issuance>, keep_tail: bool) -> Vec<Level> {
    let mut merged: Vec<Level> = Vec::new();
    for issuance in newest_first {
        let older = || issuance.levels.values().copied();
        let (Some(first), Some(last)) = (merged.first().copied(), merged.last().copied()) else {
            merged.extend(older());
            continue;
        };
        if keep_tail || older().all(|level| level.time > first.time) {
            merged.extend(older().filter(|level| level.time > last.time));
        }
        merged.splice(..0, older().filter(|level| level.time < first.time));
    }
    merged
}

#[cfg(test)]
mod tests {
    use chrono_tz::Tz;

    use super::*;
    use crate::{Element, Parameter};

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
            time: hour(at),
            issued: issued.map(hour),
            value: Some(value),
            qualifier: 'Z',
            revised: false,
        }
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
        let observed = |point: &Point| {
            values(&Hydrograph::from_readings(&office, point, &readings, hour(0)).observed)
        };
        assert_eq!(observed(&point), [2.0]);
        let ranks = [("RR", 1), ("RG", 3), ("RP", 12)];
        point.source_ranks = ranks.map(|(source, rank)| (source.parse().unwrap(), rank)).into();
        assert_eq!(observed(&point), [1.0]);
    }

    #[test]
    fn later_stale_bad_and_probabilistic_values_are_left_out() {
        let (office, point) = setup();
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
        let river = Hydrograph::from_readings(&office, &point, &readings, hour(0));
        assert_eq!((values(&river.observed), values(&river.forecast)), (vec![1.0], vec![]));
    }

    #[test]
    fn flows_are_in_cfs() {
        let (office, mut point) = setup();
        point.element = Element::FLOW;
        let mut flow = reading("RG", None, 0, 1.005);
        flow.parameter.element = Element::FLOW;
        let river = Hydrograph::from_readings(&office, &point, &[flow], hour(0));
        assert_eq!(values(&river.observed), [1005.0]);
    }

    /// The hours that an older forecast adds to a newer one covering hours 12 to 36.
    fn added(from: i32, to: i32, merge: bool, keep_tail: bool) -> Vec<f64> {
        let (mut office, mut point) = setup();
        (office.keep_forecast_tail, point.use_latest_forecast) = (keep_tail, !merge);
        let newer = (12..=36).step_by(6).map(|at| reading("FF", Some(-1), at, 0.0));
        let older = (from..=to).step_by(6).map(|at| reading("FF", Some(-7), at, at.into()));
        let readings: Vec<_> = newer.chain(older).collect();
        let river = Hydrograph::from_readings(&office, &point, &readings, hour(0));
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
