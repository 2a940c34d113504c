//! Screens a point's readings: gives each value a quality, and works out the [`Evidence`].
//!
//! Suspect values stay in the hydrograph, and are listed so that the forecaster is told of them.
//! Rejected values are left out of it.

use std::collections::BTreeMap;

use freshet_codes::Time;

use crate::{
    Criteria, Evidence, Forecast, GaugeKind, Hydrograph, Level, Limits, Measure, Observation,
    Office, Point, Quality, Reading, ReadingsSnapshot, Review, Reviews, Sample, SeriesId,
    SuspectReason, Suspects, TimeWindows,
    forecast::ChosenForecast,
    plausibility::{Checks, assess_quality},
    series::is_observation,
    source::{ObservedSeries, Sources},
};

/// A point's readings after the quality checks and the forecasters' reviews are applied.
#[derive(Debug, Clone, PartialEq)]
pub struct Screened {
    /// What the readings show.
    pub evidence: Evidence,
    /// The observed series with each value's quality, including the rejected values.
    pub observed: Vec<Sample>,
    /// The forecast series with each value's quality, including the rejected values. It is given
    /// even if it is overtaken.
    pub forecast: Vec<Sample>,
    /// When the newest forecast in `forecast` was made.
    pub forecast_issued: Option<Time>,
    /// The series that `observed` comes from.
    pub observed_series: Option<SeriesId>,
    /// The series that `forecast` comes from.
    pub forecast_series: Option<SeriesId>,
    /// What the series that are not in use show, in plain words.
    pub source_notes: Vec<String>,
    /// What a draft made from these readings must remember of them.
    pub snapshot: ReadingsSnapshot,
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
        let criteria = Criteria::for_point(office, point);
        let screen = Screen {
            point,
            windows: TimeWindows::for_point(office, point, now),
            criteria,
            limits: Limits::for_point(point),
            fresh_from: now - criteria.fresh_for,
            counted: readings.iter().map(|&reading| reviews.apply(reading)).collect(),
            reviews: readings.iter().filter_map(|reading| reviews.for_reading(reading)).collect(),
        };
        let observations =
            screen.counted.iter().filter(|it| is_observation(point, it, screen.windows));
        let sources = Sources::new(point, observations, screen.fresh_from);
        let series = sources.in_use();
        let (levels, observed) = match series {
            Some(series) => (series.levels.clone(), screen.observations(&sources, series)),
            None => {
                (Vec::new(), screen.reviewed_observations().filter(Sample::is_rejected).collect())
            }
        };
        let mut evidence = screen.evidence_of_observations(levels, &observed);
        evidence.other_observations = series.map(|it| sources.other_levels(it)).unwrap_or_default();

        let levels = evidence.hydrograph.observed.iter().copied();
        let believed = Vec::from_iter(levels.filter(|level| !evidence.is_suspect(level)));
        let mut chosen =
            ChosenForecast::new(office, point, &screen.counted, &believed, screen.windows);
        let (forecast, forecast_issued) = (screen.forecast_samples(&chosen), chosen.issued);
        let mut source_notes = series.map(|series| sources.notes(series)).unwrap_or_default();
        source_notes.append(&mut chosen.notes);
        let (observed_series, forecast_series) = (series.map(|series| series.id), chosen.series);
        screen.add_forecast(&mut evidence, chosen, &forecast);

        let river = &evidence.hydrograph;
        let forecast_in_use = if evidence.forecast.is_overtaken() { &[][..] } else { &forecast };
        let serials = reviews.for_point(point.lid).iter().map(|review| review.serial);
        let snapshot = ReadingsSnapshot {
            last_review: serials.max().unwrap_or(0),
            suspects: Suspects::from_samples(point, river, &observed, forecast_in_use),
            latest: river.latest().map(|level| (level.time, level.value)),
            peak: river.observed_max().map(|level| (level.time, level.value)),
            stale: evidence.observation.is_stale(),
            ..ReadingsSnapshot::from_readings(readings, screen.windows)
        };
        Self {
            evidence,
            observed,
            forecast,
            forecast_issued,
            observed_series,
            forecast_series,
            source_notes,
            snapshot,
        }
    }
}

/// One point's readings, and what they are screened by.
struct Screen<'a> {
    point: &'a Point,
    windows: TimeWindows,
    criteria: Criteria,
    limits: Limits,
    /// An earlier observation is old.
    fresh_from: Time,
    /// The readings, with the rejected ones marked.
    counted: Vec<Reading>,
    /// The reviews of those readings.
    reviews: Vec<&'a Review>,
}

impl Screen<'_> {
    /// The observations of the series in use, with their quality.
    fn observations(&self, sources: &Sources<'_>, series: &ObservedSeries) -> Vec<Sample> {
        let own = self.counted.iter().filter(|it| it.series() == series.id);
        let is_flow =
            self.point.measure() == Measure::Flow && self.limits.change_per_hour.is_none();
        let checks = Checks {
            limits: self.limits,
            confirm: self.criteria.confirm,
            flood_flow: self.point.thresholds().flood_level().filter(|_| is_flow),
            stays_above_zero: self.stays_above_zero(),
            marked: marks(own.filter(|it| is_observation(self.point, it, self.windows))),
        };
        let mut samples = assess_quality(&series.levels, &checks, self.reviewed_observations());

        // A forecaster who has restored a reading of this series has chosen between the sources.
        let is_vouched_for = |sample: &Sample| {
            matches!(sample.quality, Quality::Restored(_)) && sample.time >= self.fresh_from
        };
        if !samples.iter().any(is_vouched_for)
            && let Some(reason) = sources.doubt(series, self.limits)
            && let Some(sample) = (samples.iter_mut())
                .rfind(|it| it.time == series.latest.time && it.quality == Quality::Good)
        {
            sample.quality = Quality::Suspect(reason);
        }
        samples
    }

    /// Whether a long drop to a stage of zero or less is more likely a fault than the river's doing.
    fn stays_above_zero(&self) -> bool {
        self.point.measure() == Measure::Stage
            && self.point.limits.lowest.is_none()
            && self.point.gauge_kind() != GaugeKind::Tidal
    }

    fn reviewed_observations(&self) -> impl Iterator<Item = Sample> {
        self.reviews.iter().filter(|it| it.issued.is_none()).map(|it| it.sample())
    }

    /// The evidence as it would be with no forecast.
    fn evidence_of_observations(&self, observed: Vec<Level>, samples: &[Sample]) -> Evidence {
        let suspects = samples.iter().filter(|sample| sample.is_suspect());
        let discarded = self.counted.iter().filter(|reading| {
            reading.usable_value().is_none() && is_observation(self.point, reading, self.windows)
        });
        let mut evidence = Evidence {
            hydrograph: Hydrograph { observed, ..Hydrograph::EMPTY },
            has_restored_reading: samples
                .iter()
                .any(|it| matches!(it.quality, Quality::Restored(_))),
            suspect_times: suspects.map(|sample| sample.time).collect(),
            discarded_times: discarded.map(|reading| reading.time).collect(),
            ..Evidence::NONE
        };
        evidence.observation = match evidence.hydrograph.latest() {
            None => Observation::Absent,
            Some(latest) if latest.time < self.fresh_from => Observation::Old(latest),
            Some(latest) if evidence.is_suspect(&latest) => Observation::Suspect(latest),
            Some(latest) => Observation::Fresh(latest),
        };
        evidence.hydrograph.latest_is_past = match evidence.observation {
            Observation::Fresh(_) => false,
            // A suspect reading in flood may be real, and is warned of, unless it is a suspect drop.
            Observation::Suspect(latest) => {
                let is_implausible = samples.iter().any(|sample| {
                    matches!(sample.quality, Quality::Suspect(it) if it.is_of_the_value())
                        && sample.time == latest.time
                });
                is_implausible && evidence.last_seen() != Some(latest)
                    || !self.point.thresholds().in_flood(latest.value)
            }
            Observation::Absent | Observation::Old(_) => true,
        };
        evidence
    }

    /// The forecast's values ahead, with their quality.
    fn forecast_samples(&self, chosen: &ChosenForecast) -> Vec<Sample> {
        // Reviews of an older forecast matter only while some of that forecast is in use.
        let oldest = chosen.issued.filter(|_| self.point.use_latest_forecast);
        let reviewed = self.reviews.iter().filter(|review| {
            review.issued.is_some() && review.issued >= oldest && review.time >= self.windows.now
        });
        // A forecast is not checked for jumps: its steps are long, and a hydrologist chose them.
        let limits = Limits { change_per_hour: None, ..self.limits };
        let is_chosen =
            |it: &&Reading| (Some(it.series()), it.issued) == (chosen.series, chosen.issued);
        let marked = marks(self.counted.iter().filter(is_chosen));
        let checks = Checks {
            limits,
            confirm: self.criteria.confirm,
            flood_flow: None,
            stays_above_zero: self.stays_above_zero(),
            marked,
        };
        assess_quality(&chosen.ahead, &checks, reviewed.map(|it| it.sample()))
    }

    /// Adds what the forecast shows to the evidence of the observations.
    fn add_forecast(&self, evidence: &mut Evidence, chosen: ChosenForecast, samples: &[Sample]) {
        let thresholds = self.point.thresholds();
        evidence.forecast = match chosen.state {
            Forecast::Usable(id) | Forecast::Short(id)
                if samples.iter().any(Sample::is_suspect) =>
            {
                Forecast::Suspect(id)
            }
            state => state,
        };
        let rejections = self.reviews.iter().filter(|review| review.rejected);
        evidence.rejected_forecasts = rejections.filter_map(|review| review.issued).collect();
        evidence.forecast_in_flood_until = chosen.in_flood_until;
        evidence.flood_is_forecast = chosen.ahead.iter().any(|it| thresholds.in_flood(it.value));

        let river = &mut evidence.hydrograph;
        if evidence.forecast.in_use().is_some() {
            // With no observation to show the present, it is read from the forecast.
            let is_needed = |present: &Level| {
                river.latest_is_past
                    && chosen.ahead.first().is_some_and(|it| it.time > present.time)
            };
            river.forecast = chosen.present.filter(is_needed).into_iter().collect();
            river.forecast.extend(chosen.ahead);
            river.marked_crest = chosen.marked_crest;
            evidence.forecast_ends_at_crest = chosen.ends_at_crest;
        }
        let within = river.highest().map(|level| thresholds.category(level.value));
        let beyond = Hydrograph { forecast: chosen.beyond, ..Hydrograph::EMPTY }.forecast_max();
        evidence.beyond_window = beyond.filter(|level| {
            thresholds.in_flood(level.value) && Some(thresholds.category(level.value)) > within
        });
    }
}

/// The doubts that some readings' own qualifiers raise, by time.
fn marks<'a>(readings: impl Iterator<Item = &'a Reading>) -> BTreeMap<Time, SuspectReason> {
    readings
        .filter_map(|it| Some((it.time, SuspectReason::from_qualifier(it.qualifier)?)))
        .collect()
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
            sensor: None,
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
            Quality::Suspect(SuspectReason::Jump { .. } | SuspectReason::Collapse { .. }) => 'J',
            Quality::Suspect(SuspectReason::OtherSource { .. }) => 'S',
            Quality::Suspect(SuspectReason::Flagged | SuspectReason::Questionable) => 'Q',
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
            // A rise is believed once it is borne out, and a drop only as time passes.
            (&[5.0, 11.0, 11.1, 11.1, 11.0, 11.2], "......"),
            (&[5.0, 11.0, 16.0], "..J"),
            (&[11.0, 5.0, 4.9, 4.9, 5.0, 4.8], ".JJJ.."),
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
    fn a_point_with_no_limits_has_wide_ones() {
        let point = Point { limits: Limits::default(), ..point() };
        let readings = observed(&[5.0, 15.0, 25.1, 42.1, -88.1]);
        assert_eq!(marks(&screen(&point, &readings, vec![]).observed), "..JAB");
    }

    #[test]
    fn a_suspect_reading_counts_and_is_named_by_its_part() {
        let screened = screen(&point(), &observed(&[5.0, 30.0, 5.0, 0.5, 5.0, 20.0]), vec![]);
        assert_eq!(screened.evidence.hydrograph.latest().unwrap().value, 20.0);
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
        assert_eq!(rejected.evidence.hydrograph.latest().unwrap().value, 20.0);
        let revised = screen(&point(), &observed(&[5.0, 5.0, 6.0]), rejection);
        assert_eq!(marks(&revised.observed), "...");
    }

    #[test]
    fn a_gauge_is_stale_once_its_latest_observation_is_too_old() {
        let stale = |point: &Point, minutes| {
            let time = now() - TimeDelta::minutes(minutes);
            screen(point, &[Reading { time, ..observed(&[5.0])[0] }], vec![])
                .evidence
                .observation
                .is_stale()
        };
        assert!(!stale(&point(), 360) && stale(&point(), 361));
        assert!(!stale(&Point { stale_hours: Some(26.0), ..point() }, 1500));
        assert!(screen(&point(), &[], vec![]).evidence.observation.is_stale());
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
