//! Makes up a river, with readings and forecasts that often lie a hair from a threshold.

use chrono::{DateTime, TimeDelta, Utc};
use chrono_tz::Tz;
use fastrand::Rng;

pub(super) type Time = DateTime<Utc>;

pub(super) const ZONE: Tz = Tz::America__Chicago;

/// A gauge's reference data, in feet or cfs.
#[derive(Debug)]
pub(super) struct River {
    pub is_flow: bool,
    /// Action, flood, moderate, major and record.
    pub thresholds: [f64; 5],
    pub bankfull: f64,
    pub impact: f64,
}

/// What the office knows when it drafts a product.
#[derive(Debug)]
pub(super) struct Data {
    pub now: Time,
    pub observed: Vec<(Time, f64)>,
    /// Made at `now`. A single value is a forecast of the crest alone.
    pub forecast: Vec<(Time, f64)>,
    pub is_crest_marked: bool,
}

impl River {
    /// A river, and its data at each of a dozen times.
    pub(super) fn new(seed: u64) -> (Self, Vec<Data>) {
        let rng = &mut Rng::with_seed(seed);
        let is_flow = rng.u8(..3) == 0;
        // Heights are in hundredths of a foot, and a flow is 100 cfs for each.
        let level =
            |height: i64| if is_flow { height as f64 * 100.0 } else { height as f64 / 100.0 };
        let mut odd = |height: i64| height + if rng.u8(..3) == 0 { rng.i64(1..10) } else { 0 };
        let marks = [1000, 1200, 1400, 1600, 1750, 1100, 1300].map(&mut odd);
        let [thresholds @ .., bankfull, impact] = marks.map(level);
        let near_a_mark = |rng: &mut Rng, height: f64| {
            let near = marks.into_iter().find(|&mark| (mark as f64 - height).abs() < 30.0);
            level(near.filter(|_| rng.bool()).map_or(height as i64, |mark| mark + rng.i64(-6..=6)))
        };

        let start = DateTime::UNIX_EPOCH + TimeDelta::hours(rng.i64(535_000..543_000));
        let at = |hour: i64| start + TimeDelta::hours(hour);
        let base = rng.i64(800..1150) as f64;
        let waves = [-30..-10, 15..50, 50..110].map(|hours| {
            let height = if rng.u8(..4) == 0 { 0 } else { rng.i64(50..900) };
            (rng.i64(hours) as f64, rng.i64(8..30) as f64, height as f64)
        });
        let above_base = |hour: i64| -> f64 {
            let wave = |&(crest, width, height): &(f64, f64, f64)| {
                height * (-((hour as f64 - crest) / width).powi(2)).exp()
            };
            waves.iter().map(wave).sum()
        };
        let readings = Vec::from_iter(
            (-48..200).step_by(2).map(|it| (at(it), near_a_mark(rng, base + above_base(it)))),
        );

        let mut hour = 0;
        let steps = (0..12).map(|_| {
            hour += rng.i64(2..16);
            let now = at(hour) + TimeDelta::minutes(rng.i64(0..60));
            let last_read = if rng.u8(..10) == 0 { at(hour - 20) } else { now };
            let observed = readings.iter().filter(|it| (at(hour - 60)..=last_read).contains(&it.0));
            let (error, length) = (0.5 + rng.f64(), [0, 3, 6, 12, 12, 30][rng.usize(..6)]);
            let mut forecast = Vec::from_iter((1..=length).map(|step| {
                let (ahead, trust) = (hour + 6 * step, 1.0 / step as f64);
                let height = base + above_base(ahead) * (trust + error * (1.0 - trust));
                (at(ahead), near_a_mark(rng, height))
            }));
            let crest = forecast.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1));
            let is_crest_only = crest.is_some() && rng.u8(..6) == 0;
            forecast.retain(|level| !is_crest_only || Some(*level) == crest);
            let is_crest_marked = is_crest_only && rng.bool();
            Data { now, observed: observed.copied().collect(), forecast, is_crest_marked }
        });
        let steps = steps.collect();
        (Self { is_flow, thresholds, bankfull, impact }, steps)
    }
}
