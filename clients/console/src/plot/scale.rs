//! From times and levels to places in a picture.

use freshet_proto::v1::{Quality, Sample, Series};

/// A straight mapping of `low..high` on to `from..to`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scale {
    pub(super) low: f64,
    pub(super) high: f64,
    from: f64,
    to: f64,
}

impl Scale {
    /// Spans `values`, or `least` if that is more, with this share of the span to spare at each end.
    pub(super) fn over(
        values: impl IntoIterator<Item = f64>,
        least: f64,
        spare: f64,
        (from, to): (f64, f64),
    ) -> Self {
        let ends =
            values.into_iter().filter(|value| value.abs() < 1e12).map(|value| (value, value));
        let (low, high) = ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        let (middle, half) = (low.midpoint(high), (high - low).max(least) * (0.5 + spare));
        Self { low: middle - half, high: middle + half, from, to }
    }

    pub(super) fn holds(self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// To a tenth of a pixel. What is off the scale goes to its edge.
    pub(super) fn place(self, value: f64) -> f64 {
        let share = ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0);
        ((self.from + share * (self.to - self.from)) * 10.0).round() / 10.0
    }

    /// Round values, at most eight of them.
    pub(super) fn ticks(self) -> Vec<f64> {
        let least = (self.high - self.low) / 7.0;
        let power = 10f64.powf(least.log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|times| times * power);
        let step = steps.into_iter().find(|step| *step >= least).unwrap_or(10.0 * power);
        let first = (self.low / step).ceil();
        let ticks = (0..8).map(|index| (first + f64::from(index)) * step);
        ticks.filter(|tick| self.holds(*tick)).collect()
    }
}

pub(super) fn seconds(sample: &Sample) -> f64 {
    sample.time.unwrap_or_default().seconds as f64
}

pub(super) fn counts(sample: &&Sample) -> bool {
    sample.quality() != Quality::Rejected
}

pub(super) fn samples(series: &Series) -> impl Iterator<Item = &Sample> {
    series.observed.iter().chain(&series.forecast)
}

/// The line through the samples that count. A lone one shows as a dot.
pub(super) fn path(samples: &[Sample], x: Scale, y: Scale) -> String {
    let place = |sample: &Sample| format!("{} {}", x.place(seconds(sample)), y.place(sample.value));
    let places: Vec<String> = samples.iter().filter(counts).map(place).collect();
    if places.is_empty() { String::new() } else { format!("M{}h0", places.join("L")) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scale_has_round_ticks_and_pins_what_is_off_it() {
        let scale = Scale::over([9.0, 21.0], 1.0, 0.0, (300.0, 0.0));
        assert_eq!(scale.ticks(), [10.0, 12.0, 14.0, 16.0, 18.0, 20.0]);
        assert_eq!([9.0, 15.0, 99.0].map(|level| scale.place(level)), [300.0, 150.0, 0.0]);
    }

    #[test]
    fn a_flat_river_or_none_still_has_a_scale() {
        assert_eq!(Scale::over([4.0, f64::NAN], 2.0, 0.0, (0.0, 100.0)).place(4.0), 50.0);
        assert_eq!(Scale::over([], 2.0, 0.0, (0.0, 100.0)).place(1.0), 100.0);
    }
}
