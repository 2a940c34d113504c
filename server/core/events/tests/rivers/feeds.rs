//! Makes up what the office is told of a river: readings and forecasts, with their failures.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::river::{HOUR, Minutes, River, between};

/// A message from the gauge. A later one for the same time is a revision.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Report {
    pub(crate) arrives: Minutes,
    pub(crate) time: Minutes,
    /// `None` withdraws the reading.
    pub(crate) height: Option<f64>,
    /// Whether the value has nothing to do with the river. Freshet is not told.
    pub(crate) is_spike: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Forecast {
    pub(crate) made: Minutes,
    pub(crate) arrives: Minutes,
    /// Times and heights, in time order.
    pub(crate) values: Vec<(Minutes, f64)>,
}

impl Forecast {
    /// The height on the line between two values; `None` outside the forecast's span.
    pub(crate) fn height(&self, time: Minutes) -> Option<f64> {
        let pair = self.values.windows(2).find(|it| (it[0].0..=it[1].0).contains(&time))?;
        let ((start, from), (end, to)) = (pair[0], pair[1]);
        Some(from + (to - from) * (time - start) as f64 / (end - start) as f64)
    }

    /// The highest that the forecast has the river at `time` or later.
    pub(crate) fn highest_from(&self, time: Minutes) -> Option<f64> {
        let later = self.values.iter().filter(|value| value.0 >= time).map(|value| value.1);
        later.chain(self.height(time)).reduce(f64::max)
    }

    pub(crate) fn floods_from(&self, time: Minutes) -> bool {
        self.highest_from(time).is_some_and(|height| height >= 0.0)
    }
}

/// The data that have reached the office.
#[derive(Debug, Default)]
pub(crate) struct AtHand {
    /// The last report for each time.
    pub(crate) reports: BTreeMap<Minutes, Report>,
    /// In order of their making.
    pub(crate) forecasts: Vec<Forecast>,
}

impl AtHand {
    /// The times and heights of the readings that stand, latest first.
    pub(crate) fn readings(&self) -> impl Iterator<Item = (Minutes, f64)> + Clone {
        self.reports.values().rev().filter_map(|report| Some((report.time, report.height?)))
    }
}

/// Everything that will reach the office in a run.
#[derive(Debug)]
pub(crate) struct Feeds {
    reports: Vec<Report>,
    forecasts: Vec<Forecast>,
}

impl Feeds {
    pub(crate) fn new(rng: &mut Rng, river: &River) -> Self {
        let mut reports = readings(rng, river);
        if rng.u8(..5) < 2 {
            add_spikes(rng, river, &mut reports);
        }
        if rng.u8(..4) == 0 {
            add_revised_stretch(rng, river, &mut reports);
        }
        if rng.bool() {
            add_outage(rng, river, &mut reports);
        }
        let mut feeds = Self { reports, forecasts: forecasts(rng, river) };
        if rng.u8(..5) == 0 {
            feeds.cut_off(rng, river);
        }
        feeds
    }

    /// Stops the gauge and the forecasts for good, near the rise. The forecasts made by then have
    /// the flood too early, so a warning that follows them ends too soon.
    fn cut_off(&mut self, rng: &mut Rng, river: &River) {
        let Some(rise) = (0..river.end).step_by(5).find(|&it| river.floods(it, it)) else { return };
        let (stop, sooner) = (rise + rng.i64(-2 * HOUR..=2 * HOUR), rng.i64(0..=12 * HOUR));
        self.reports.retain(|report| report.arrives < stop);
        self.forecasts.retain(|forecast| forecast.arrives < stop);
        for (time, height) in self.forecasts.iter_mut().flat_map(|it| &mut it.values) {
            *height = rounded(river.height(*time + sooner), 10.0);
        }
    }

    /// Hands over what has arrived by `now`, and returns it.
    pub(crate) fn deliver(
        &mut self,
        now: Minutes,
        at_hand: &mut AtHand,
    ) -> (Vec<Report>, Vec<Forecast>) {
        let reports = Vec::from_iter(self.reports.extract_if(.., |it| it.arrives <= now));
        let forecasts = Vec::from_iter(self.forecasts.extract_if(.., |it| it.arrives <= now));
        at_hand.reports.extend(reports.iter().map(|report| (report.time, *report)));
        at_hand.forecasts.extend(forecasts.iter().cloned());
        at_hand.forecasts.sort_by_key(|forecast| forecast.made);
        (reports, forecasts)
    }
}

fn rounded(height: f64, parts_of_a_foot: f64) -> f64 {
    (height * parts_of_a_foot).round() / parts_of_a_foot
}

/// A time in or near the flood, when a failure matters most.
fn bad_time(rng: &mut Rng, river: &River) -> Minutes {
    let last = if rng.bool() { river.first_crest } else { river.end - 24 * HOUR };
    rng.i64(river.first_crest / 2..=last)
}

/// True readings but for a little noise. Some gauges lag, and some send in batches.
fn readings(rng: &mut Rng, river: &River) -> Vec<Report> {
    let lag = if rng.u8(..4) == 0 { rng.i64(15..=3 * HOUR) } else { 0 };
    let batch = if rng.u8(..6) == 0 { rng.i64(1..=4) * HOUR } else { 1 };
    let reading = |time: Minutes| Report {
        arrives: time + (-time).rem_euclid(batch) + lag,
        time,
        height: Some(rounded(river.height(time) + between(rng, -0.02, 0.02), 100.0)),
        is_spike: false,
    };
    (-6 * HOUR..=river.end).step_by(river.step as usize).map(reading).collect()
}

/// Spoils a few lone readings. Some are later put right or withdrawn.
fn add_spikes(rng: &mut Rng, river: &River, reports: &mut Vec<Report>) {
    for _ in 0..rng.u8(1..=3) {
        let time = bad_time(rng, river);
        let Some(report) = reports.iter_mut().find(|it| it.time >= time) else { continue };
        let (sound, height) = (*report, river.height(report.time));
        let spike = match rng.u8(..4) {
            0 => height + between(rng, 11.0, 50.0),
            1 => height + between(rng, 1.0, 6.0),
            2 => between(rng, -0.8, -0.05),
            _ => -12.0,
        };
        *report = Report { height: Some(rounded(spike, 100.0)), is_spike: true, ..sound };
        if !sound.is_spike && rng.bool() {
            let (arrives, is_withdrawn) = (sound.arrives + rng.i64(15..=6 * HOUR), rng.bool());
            let height = sound.height.filter(|_| !is_withdrawn);
            reports.push(Report { arrives, height, ..sound });
        }
    }
}

/// Shifts some hours of readings, and revises them all later.
fn add_revised_stretch(rng: &mut Rng, river: &River, reports: &mut Vec<Report>) {
    let (from, shift) = (bad_time(rng, river), between(rng, -0.6, 0.6));
    let to = from + rng.i64(HOUR..=6 * HOUR);
    let revised = to + rng.i64(7 * HOUR..=12 * HOUR);
    let mut revisions = Vec::new();
    for report in reports.iter_mut().filter(|it| (from..to).contains(&it.time) && !it.is_spike) {
        revisions.push(Report { arrives: revised.max(report.arrives), ..*report });
        report.height = report.height.map(|height| rounded(height + shift, 100.0));
    }
    reports.extend(revisions);
}

/// Stops the gauge, for good or for a time. One that comes back may send what it has logged.
fn add_outage(rng: &mut Rng, river: &River, reports: &mut Vec<Report>) {
    let from = bad_time(rng, river);
    let to = if rng.u8(..3) == 0 { Minutes::MAX } else { from + rng.i64(2 * HOUR..=36 * HOUR) };
    let is_lost = |report: &Report| (from..to).contains(&report.time);
    if rng.bool() {
        reports.retain(|report| !is_lost(report));
    }
    for report in reports.iter_mut().filter(|report| is_lost(report)) {
        report.arrives = report.arrives.max(to);
    }
}

/// No forecast, one, a series that stops, or a full series. They may be short, late or wrong.
fn forecasts(rng: &mut Rng, river: &River) -> Vec<Forecast> {
    let last = match rng.u8(..6) {
        0 => return Vec::new(),
        1 => 0,
        2 => bad_time(rng, river),
        _ => river.end,
    };
    let every = [6, 12, 24][rng.usize(..3)] * HOUR;
    let step = if river.is_flashy { [1, 3][rng.usize(..2)] * HOUR } else { 6 * HOUR };
    let span = [12, 24, 72, 120][rng.usize(..4)] * HOUR;
    let (are_late, are_wrong) = (rng.u8(..3) == 0, rng.u8(..3) != 0);
    let timing_error = if river.is_flashy { 4 * HOUR } else { 12 * HOUR };
    let forecast = |made: Minutes| {
        let (scale, sooner) = match rng.u8(..4) {
            _ if !are_wrong => (1.0, 0),
            // Made as if it would not rain.
            0 => (0.0, 0),
            1 => (between(rng, 0.5, 1.5), 0),
            2 => (1.0, rng.i64(-timing_error..=timing_error)),
            _ => (between(rng, 0.9, 1.1), rng.i64(-HOUR..=HOUR)),
        };
        let height = |time| river.base + scale * (river.height(time + sooner) - river.base);
        let times = (1..=span / step).map(|count| made + count * step);
        Forecast {
            made,
            arrives: made + if are_late { rng.i64(0..=8 * HOUR) } else { 0 },
            values: times.map(|time| (time, rounded(height(time), 10.0))).collect(),
        }
    };
    (0..=last).step_by(every as usize).map(forecast).collect()
}
