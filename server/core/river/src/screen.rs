//! Screens a point's readings: builds its hydrograph, and gives each value a quality.
//!
//! Suspect values stay in the hydrograph, and are listed so that the forecaster is told of them.
//! Rejected values are left out of it.

use std::collections::{BTreeMap, BTreeSet};

use freshet_codes::Time;

use crate::{
    Hydrograph, Level, Limits, Office, Point, Quality, Reading, ReadingsSnapshot, Reviews, Sample,
    SuspectReason, Suspects, TimeWindows, TypeSource, hours,
};

/// A point's readings after the quality checks and the forecasters' reviews are applied.
#[derive(Debug, Clone, PartialEq)]
pub struct Screened {
    /// The hydrograph, with the suspect values and without the rejected ones.
    pub hydrograph: Hydrograph,
    /// The observed series with each value's quality, including the rejected values.
    pub observed: Vec<Sample>,
    /// The forecast series with each value's quality, including the rejected values.
    pub forecast: Vec<Sample>,
    /// What a draft made from these readings must remember of them.
    pub snapshot: ReadingsSnapshot,
    /// Whether the latest observation is too old, or there is none.
    pub stale: bool,
}

impl Screened {
    /// Screens a point's readings, which are of its element and within its [`TimeWindows`].
    pub fn new(
        office: &Office,
        point: &Point,
        readings: &[Reading],
        reviews: &Reviews,
        now: Time,
    ) -> Self {
        let counted: Vec<Reading> =
            readings.iter().map(|&reading| reviews.apply(reading)).collect();
        let hydrograph = Hydrograph::from_readings(office, point, &counted, now);
        let applicable_reviews =
            || readings.iter().filter_map(|reading| reviews.for_reading(reading));
        // Reviews of an older forecast matter only while some of that forecast is in use.
        let oldest = hydrograph.forecast_issued.filter(|_| point.use_latest_forecast);
        let of_forecast = applicable_reviews()
            .filter(|review| review.issued.is_some() && review.issued >= oldest);
        let of_observed = applicable_reviews().filter(|review| review.issued.is_none());

        let limits = Limits::for_point(point);
        let mut observed =
            assess_quality(&hydrograph.observed, limits, of_observed.map(|it| it.sample()));
        let fresh_from = now - hours(point.stale_hours.unwrap_or(office.stale_hours));
        let stale = hydrograph.current().is_none_or(|latest| latest.time < fresh_from);
        if let Some(latest) = hydrograph.current()
            && let Some(sample) = observed
                .iter_mut()
                .rfind(|it| it.time == latest.time && it.quality == Quality::Good)
        {
            // The series comes from one source, so its latest value is compared with the other
            // sources here.
            let floods = |level: &Level| point.thresholds().in_flood(level.value);
            let jumps = Limits { change_per_hour: limits.change_per_hour, ..Limits::default() };
            let contradicts = |other: &Level| {
                jumps.suspect_reason(latest, Some(*other)).is_some()
                    || stale && other.time >= fresh_from && floods(other) != floods(&latest)
            };
            if let Some(other) =
                latest_by_source(office, point, &counted, now).into_iter().find(contradicts)
            {
                let minutes = (other.time - latest.time).num_minutes();
                sample.quality =
                    Quality::Suspect(SuspectReason::OtherSource { value: other.value, minutes });
            }
        }
        // A forecast is not checked for jumps: its steps are long, and a hydrologist chose them.
        let limits = Limits { change_per_hour: None, ..limits };
        let forecast =
            assess_quality(&hydrograph.forecast, limits, of_forecast.map(|it| it.sample()));

        let snapshot = ReadingsSnapshot {
            last_review: reviews
                .for_point(point.lid)
                .iter()
                .map(|review| review.serial)
                .max()
                .unwrap_or(0),
            suspects: Suspects::from_samples(point, &hydrograph, &observed, &forecast),
            latest: hydrograph.current().map(|level| (level.time, level.value)),
            peak: hydrograph.observed_max().map(|level| (level.time, level.value)),
            stale,
            ..ReadingsSnapshot::from_readings(readings, TimeWindows::for_point(office, point, now))
        };
        Self { hydrograph, observed, forecast, snapshot, stale }
    }
}

/// Each source's latest observation, if there are several sources.
fn latest_by_source(office: &Office, point: &Point, readings: &[Reading], now: Time) -> Vec<Level> {
    let observed = || readings.iter().filter(|reading| reading.issued.is_none());
    let sources: BTreeSet<_> = observed().map(|reading| reading.parameter.type_source).collect();
    let latest = |source: &TypeSource| {
        let own: Vec<Reading> =
            observed().filter(|it| it.parameter.type_source == *source).copied().collect();
        Hydrograph::from_readings(office, point, &own, now).current()
    };
    if sources.len() > 1 { sources.iter().filter_map(latest).collect() } else { Vec::new() }
}

/// The level that a long series' first reading is compared with: the median of its first five. A
/// short series has none.
fn initial_baseline(levels: &[Level]) -> Option<Level> {
    const MIN_LENGTH: usize = 24;
    let mut first = levels.get(..MIN_LENGTH)?[..5].to_vec();
    first.sort_by(|a, b| a.value.total_cmp(&b.value));
    Some(first[2])
}

/// Gives each level its quality, and puts the rejected samples back among them in time order.
fn assess_quality(
    levels: &[Level],
    limits: Limits,
    reviewed: impl Iterator<Item = Sample>,
) -> Vec<Sample> {
    let mut reviewed: BTreeMap<_, _> =
        reviewed.map(|sample| ((sample.time, sample.value.to_bits()), sample)).collect();
    let (mut samples, mut trusted) =
        (Vec::<Sample>::with_capacity(levels.len()), initial_baseline(levels));
    for &level in levels {
        let quality = match reviewed.remove(&(level.time, level.value.to_bits())) {
            Some(Sample { quality: restored @ Quality::Restored(_), .. }) => restored,
            _ => match samples.last() {
                // A sensor that is stuck on a bad value does not make it true by repeating it.
                Some(Sample { value, quality: stuck @ Quality::Suspect(_), .. })
                    if *value == level.value =>
                {
                    stuck.clone()
                }
                _ => limits.suspect_reason(level, trusted).map_or(Quality::Good, Quality::Suspect),
            },
        };
        if !matches!(quality, Quality::Suspect(_)) {
            trusted = Some(level);
        }
        samples.push(Sample { time: level.time, value: level.value, quality });
    }
    samples.extend(reviewed.into_values().filter(|it| matches!(it.quality, Quality::Rejected(_))));
    samples.sort_by_key(|sample| sample.time);
    samples
}

#[cfg(test)]
mod tests {
    use chrono::TimeDelta;
    use chrono_tz::Tz;

    use super::*;
    use crate::{Element, Parameter, Review, downsample};

    fn now() -> Time {
        "2031-03-10T12:00:00Z".parse().unwrap()
    }

    /// A point that floods at 12 ft, with limits of 0 to 40 ft and 3 ft an hour.
    fn point() -> Point {
        let mut point = Point::new("MLBZ9".parse().unwrap());
        point.stages.flood = Some(12.0);
        point.limits =
            Limits { lowest: Some(0.0), highest: Some(40.0), change_per_hour: Some(3.0) };
        point
    }

    /// Half-hourly observations that end now.
    fn observed(values: &[f64]) -> Vec<Reading> {
        let reading = |(index, &value): (usize, &f64)| Reading {
            lid: point().lid,
            parameter: Parameter::instant(Element::STAGE, "RG".parse().unwrap()),
            time: now() - TimeDelta::minutes(30 * (values.len() - 1 - index) as i64),
            issued: None,
            value: Some(value),
            qualifier: 'Z',
            revised: false,
        };
        values.iter().enumerate().map(reading).collect()
    }

    fn review(reading: Reading, rejected: bool) -> Review {
        Review {
            lid: reading.lid,
            element: Element::STAGE,
            issued: reading.issued,
            time: reading.time,
            value: reading.value.unwrap(),
            rejected,
            serial: 1,
            author: "kim".into(),
            reason: "phoned".into(),
        }
    }

    fn screen(point: &Point, readings: &[Reading], reviews: Vec<Review>) -> Screened {
        let office = Office::new("XYZ".parse().unwrap(), "", Tz::UTC);
        Screened::new(&office, point, readings, &Reviews::new(reviews), now())
    }

    fn marks(samples: &[Sample]) -> String {
        let mark = |sample: &Sample| match sample.quality {
            Quality::Good => '.',
            Quality::Suspect(SuspectReason::Above(_)) => 'A',
            Quality::Suspect(SuspectReason::Below(_)) => 'B',
            Quality::Suspect(SuspectReason::Jump { .. }) => 'J',
            Quality::Suspect(SuspectReason::OtherSource { .. }) => 'S',
            Quality::Rejected(_) => 'x',
            Quality::Restored(_) => '+',
        };
        samples.iter().map(mark).collect()
    }

    #[test]
    fn a_reading_is_checked_against_the_limits_and_the_last_trusted_one() {
        for (values, wanted) in [
            (&[5.0, 8.0, 11.0, 14.0][..], "...."),
            (&[5.0, 20.0, 5.1, 5.2], ".J.."),
            (&[5.0, 41.0, -0.1, 5.0], ".AB."),
            (&[39.0, 40.0], ".."),
            (&[14.0, 4.0], ".J"),
            // Six feet is believable after two hours.
            (&[5.0, 11.0, 11.1, 11.1, 11.0, 11.2], ".JJJ.."),
            (&[5.0, 11.0, 11.0, 11.0, 11.0, 11.0], ".JJJJJ"),
        ] {
            assert_eq!(marks(&screen(&point(), &observed(values), vec![]).observed), wanted);
        }
    }

    #[test]
    fn a_spike_at_the_start_of_the_look_back_is_still_suspect() {
        let mut values = [5.0; 24];
        values[0] = 30.0;
        assert_eq!(
            marks(&screen(&point(), &observed(&values), vec![]).observed),
            format!("J{}", ".".repeat(23))
        );
    }

    #[test]
    fn the_latest_reading_is_compared_with_the_other_sources() {
        let with = |point: &Point, value, hours_old| {
            let mut other = observed(&[value])[0];
            other.parameter.type_source = "RP".parse().unwrap();
            other.time -= TimeDelta::hours(hours_old);
            let mut gauge = observed(&[19.0, 19.5]);
            gauge.iter_mut().for_each(|reading| reading.time -= TimeDelta::minutes(5));
            marks(&screen(point, &[gauge, vec![other]].concat(), vec![]).observed)
        };
        assert_eq!([with(&point(), 1.9, 0), with(&point(), 19.6, 0)], ["S", "."]);
        let mut ranked = point();
        ranked.source_ranks.insert("RP".parse().unwrap(), 1);
        assert_eq!([with(&ranked, 5.0, 48), with(&ranked, 15.0, 48)], ["S", "."]);
    }

    #[test]
    fn a_point_with_no_limits_has_wide_ones() {
        let point = Point { limits: Limits::default(), ..point() };
        let readings = observed(&[5.0, 15.0, 25.1, 42.1, -88.1]);
        assert_eq!(marks(&screen(&point, &readings, vec![]).observed), "..JAB");
    }

    #[test]
    fn a_suspect_reading_counts_and_is_named_by_its_part() {
        let screened = screen(&point(), &observed(&[5.0, 30.0, 5.0, 0.5, 5.0, 20.0]), vec![]);
        assert_eq!(screened.hydrograph.current().unwrap().value, 20.0);
        let Suspects { latest, peak, forecast_peak, other, others } = screened.snapshot.suspects;
        let values = [latest, peak, forecast_peak, other].map(|found| found.map(|it| it.value));
        assert_eq!((values, others), ([Some(20.0), Some(30.0), None, Some(0.5)], 1));
    }

    #[test]
    fn a_review_covers_only_the_value_reviewed() {
        let readings = observed(&[5.0, 20.0, 21.0]);
        let restored = screen(&point(), &readings, vec![review(readings[1], false)]);
        assert_eq!(marks(&restored.observed), ".+.");

        let rejection = vec![review(readings[2], true)];
        let rejected = screen(&point(), &readings, rejection.clone());
        assert_eq!(marks(&rejected.observed), ".Jx");
        assert_eq!(rejected.hydrograph.current().unwrap().value, 20.0);
        let revised = screen(&point(), &observed(&[5.0, 5.0, 6.0]), rejection);
        assert_eq!(marks(&revised.observed), "...");
    }

    #[test]
    fn a_gauge_is_stale_once_its_latest_observation_is_too_old() {
        let stale = |point: &Point, minutes| {
            let time = now() - TimeDelta::minutes(minutes);
            screen(point, &[Reading { time, ..observed(&[5.0])[0] }], vec![]).stale
        };
        assert!(!stale(&point(), 360) && stale(&point(), 361));
        assert!(!stale(&Point { stale_hours: Some(26.0), ..point() }, 1500));
        assert!(screen(&point(), &[], vec![]).stale);
    }

    #[test]
    fn downsampling_keeps_the_ends_the_crest_and_the_suspect_values() {
        let mut values = [5.0; 100];
        (values[31], values[32], values[70]) = (41.0, 7.0, 4.0);
        let samples = screen(&point(), &observed(&values), vec![]).observed;
        let kept = downsample(&samples, 10);
        assert!(kept.len() <= 13 && kept.is_sorted_by_key(|sample| sample.time));
        assert!([0, 31, 32, 70, 99].iter().all(|&index| kept.contains(&&samples[index])));
    }
}
