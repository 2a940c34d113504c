//! A point's series with each value judged, and the suspect ones that a forecaster must hear of.

use std::collections::{BTreeMap, BTreeSet};

use freshet_codes::Time;
use serde::{Deserialize, Serialize};

use crate::{
    Doubt, Hydrograph, Level, Limits, Office, Point, Quality, Reading, Review, Reviews, Sample,
    Seen, TypeSource, Windows, hours,
};

/// A value that counts, though it is hard to believe.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Suspect {
    /// When it holds.
    pub time: Time,
    /// In feet or cfs.
    pub value: f64,
    /// What is wrong with it.
    pub doubt: Doubt,
}

/// A point's suspect values, by the part that they play in a product.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Suspects {
    /// The latest observation.
    pub latest: Option<Suspect>,
    /// The highest observation, if it is an earlier one and in flood.
    pub peak: Option<Suspect>,
    /// The highest forecast value or, failing that, any: a low one can hide the crest.
    pub forecast_peak: Option<Suspect>,
    /// The last of the rest, and how many they are.
    pub other: Option<Suspect>,
    /// Counting `other`.
    pub others: usize,
}

/// What a point's readings come to once they are checked and the forecasters' verdicts applied.
#[derive(Debug, Clone, PartialEq)]
pub struct Screened {
    /// With the suspect values, and without the rejected ones.
    pub hydrograph: Hydrograph,
    /// The same series, with the rejected values among them.
    pub observed: Vec<Sample>,
    /// Likewise.
    pub forecast: Vec<Sample>,
    /// What a draft made from them must remember.
    pub seen: Seen,
    /// Whether the latest observation is too old, or there is none.
    pub stale: bool,
}

impl Screened {
    /// Screens a point's readings, which are of its element and within its [`Windows`].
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
        let verdicts = || readings.iter().filter_map(|reading| reviews.of(reading));
        // An older forecast's verdicts matter only while some of it is in use.
        let oldest = hydrograph.forecast_issued.filter(|_| point.use_latest_forecast);
        let of_forecast =
            verdicts().filter(|review| review.issued.is_some() && review.issued >= oldest);
        let of_observed = verdicts().filter(|review| review.issued.is_none());

        let limits = Limits::of(point);
        let mut observed = judge(&hydrograph.observed, limits, of_observed.map(|it| it.sample()));
        let fresh_from = now - hours(point.stale_hours.unwrap_or(office.stale_hours));
        let stale = hydrograph.current().is_none_or(|latest| latest.time < fresh_from);
        if let Some(latest) = hydrograph.current()
            && let Some(sample) = observed
                .iter_mut()
                .rfind(|it| it.time == latest.time && it.quality == Quality::Good)
        {
            // Only one source makes the series, so it is held against the others here.
            let floods = |level: &Level| point.thresholds().in_flood(level.value);
            let jumps = Limits { change_per_hour: limits.change_per_hour, ..Limits::default() };
            let contradicts = |other: &Level| {
                jumps.doubt(latest, Some(*other)).is_some()
                    || stale && other.time >= fresh_from && floods(other) != floods(&latest)
            };
            if let Some(other) =
                latest_by_source(office, point, &counted, now).into_iter().find(contradicts)
            {
                let minutes = (other.time - latest.time).num_minutes();
                sample.quality =
                    Quality::Suspect(Doubt::OtherSource { value: other.value, minutes });
            }
        }
        // A forecast's steps are long, and were a hydrologist's choice.
        let limits = Limits { change_per_hour: None, ..limits };
        let forecast = judge(&hydrograph.forecast, limits, of_forecast.map(|it| it.sample()));

        let seen = Seen {
            review: reviews.at(point.lid).iter().map(|review| review.serial).max().unwrap_or(0),
            suspects: Suspects::among(point, &hydrograph, &observed, &forecast),
            latest: hydrograph.current().map(|level| (level.time, level.value)),
            peak: hydrograph.observed_max().map(|level| (level.time, level.value)),
            stale,
            ..Seen::among(readings, Windows::of(office, point, now))
        };
        Self { hydrograph, observed, forecast, seen, stale }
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

/// What a long series' first reading is held against: the middle one of its first five.
fn opening(levels: &[Level]) -> Option<Level> {
    const LONG: usize = 24;
    let mut first = levels.get(..LONG)?[..5].to_vec();
    first.sort_by(|a, b| a.value.total_cmp(&b.value));
    Some(first[2])
}

/// Each level's quality, with the rejected samples put back among them.
fn judge(levels: &[Level], limits: Limits, reviewed: impl Iterator<Item = Sample>) -> Vec<Sample> {
    let mut reviewed: BTreeMap<_, _> =
        reviewed.map(|sample| ((sample.time, sample.value.to_bits()), sample)).collect();
    let (mut samples, mut believed) = (Vec::<Sample>::with_capacity(levels.len()), opening(levels));
    for &level in levels {
        let quality = match reviewed.remove(&(level.time, level.value.to_bits())) {
            Some(Sample { quality: vouched @ Quality::Restored(_), .. }) => vouched,
            _ => match samples.last() {
                // A sensor that is stuck on a bad value does not make it true by repeating it.
                Some(Sample { value, quality: stuck @ Quality::Suspect(_), .. })
                    if *value == level.value =>
                {
                    stuck.clone()
                }
                _ => limits.doubt(level, believed).map_or(Quality::Good, Quality::Suspect),
            },
        };
        if !matches!(quality, Quality::Suspect(_)) {
            believed = Some(level);
        }
        samples.push(Sample { time: level.time, value: level.value, quality });
    }
    samples.extend(reviewed.into_values().filter(|it| matches!(it.quality, Quality::Rejected(_))));
    samples.sort_by_key(|sample| sample.time);
    samples
}

impl Suspect {
    /// Whether a verdict is on this value.
    pub fn is_settled_by(&self, review: &Review) -> bool {
        (self.time, self.value) == (review.time, review.value)
    }
}

impl Suspects {
    /// Whether a verdict is on one of those named.
    pub fn include(&self, review: &Review) -> bool {
        let named = [self.latest, self.peak, self.forecast_peak, self.other];
        named.iter().flatten().any(|suspect| suspect.is_settled_by(review))
    }

    fn among(point: &Point, river: &Hydrograph, observed: &[Sample], forecast: &[Sample]) -> Self {
        let suspects = |samples: &[Sample]| -> Vec<Suspect> {
            let suspect = |sample: &Sample| match sample.quality {
                Quality::Suspect(doubt) => {
                    Some(Suspect { time: sample.time, value: sample.value, doubt })
                }
                _ => None,
            };
            samples.iter().filter_map(suspect).collect()
        };
        let take = |suspects: &mut Vec<Suspect>, level: Option<Level>| {
            let time = level?.time;
            Some(suspects.remove(suspects.iter().position(|suspect| suspect.time == time)?))
        };
        let (mut observed, mut forecast) = (suspects(observed), suspects(forecast));
        let peak = river.observed_max().filter(|peak| point.thresholds().in_flood(peak.value));
        Self {
            latest: take(&mut observed, river.current()),
            peak: take(&mut observed, peak),
            forecast_peak: take(&mut forecast, river.forecast_max()).or_else(|| forecast.pop()),
            other: observed.last().or(forecast.last()).copied(),
            others: observed.len() + forecast.len(),
        }
    }
}

#[cfg(test)]
mod tests {
    use chrono::TimeDelta;
    use chrono_tz::Tz;

    use super::*;
    use crate::{Element, Parameter, thin};

    fn now() -> Time {
        "2031-03-10T12:00:00Z".parse().unwrap()
    }

    /// Floods at 12 ft, and is believed from 0 to 40 ft at 3 ft an hour.
    fn point() -> Point {
        let mut point = Point::new("MLBZ9".parse().unwrap());
        point.stages.flood = Some(12.0);
        point.limits =
            Limits { lowest: Some(0.0), highest: Some(40.0), change_per_hour: Some(3.0) };
        point
    }

    /// Half-hourly, up to now.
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
            Quality::Suspect(Doubt::Above(_)) => 'A',
            Quality::Suspect(Doubt::Below(_)) => 'B',
            Quality::Suspect(Doubt::Jump { .. }) => 'J',
            Quality::Suspect(Doubt::OtherSource { .. }) => 'S',
            Quality::Rejected(_) => 'x',
            Quality::Restored(_) => '+',
        };
        samples.iter().map(mark).collect()
    }

    #[test]
    fn a_reading_is_held_against_the_limits_and_the_last_one_believed() {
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
    fn the_latest_reading_is_held_against_the_other_sources() {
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
        let Suspects { latest, peak, forecast_peak, other, others } = screened.seen.suspects;
        let values = [latest, peak, forecast_peak, other].map(|found| found.map(|it| it.value));
        assert_eq!((values, others), ([Some(20.0), Some(30.0), None, Some(0.5)], 1));
    }

    #[test]
    fn a_verdict_covers_only_the_value_judged() {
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
    fn thinning_keeps_the_ends_the_crest_and_the_marks() {
        let mut values = [5.0; 100];
        (values[31], values[32], values[70]) = (41.0, 7.0, 4.0);
        let samples = screen(&point(), &observed(&values), vec![]).observed;
        let kept = thin(&samples, 10);
        assert!(kept.len() <= 13 && kept.is_sorted_by_key(|sample| sample.time));
        assert!([0, 31, 32, 70, 99].iter().all(|&index| kept.contains(&&samples[index])));
    }
}
