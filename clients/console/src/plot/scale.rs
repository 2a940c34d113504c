//! Converts times and levels to coordinates in a plot.

use freshet_proto::v1::{Quality, Sample, Series};

/// A linear mapping of the values `low..high` to the coordinates `from..to`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scale {
    pub(super) low: f64,
    pub(super) high: f64,
    from: f64,
    to: f64,
}

impl Scale {
    /// A scale that spans `values`, and at least `min_span`. `margin` is the fraction of the span
    /// added at each end.
    pub(super) fn spanning(
        values: impl IntoIterator<Item = f64>,
        min_span: f64,
        margin: f64,
        (from, to): (f64, f64),
    ) -> Self {
        let ends =
            values.into_iter().filter(|value| value.abs() < 1e12).map(|value| (value, value));
        let (low, high) = ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        let (middle, half) = (low.midpoint(high), (high - low).max(min_span) * (0.5 + margin));
        Self { low: middle - half, high: middle + half, from, to }
    }

    pub(super) fn contains(self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// A value's coordinate, to a tenth of a pixel. A value off the scale is put at its edge.
    pub(super) fn coordinate(self, value: f64) -> f64 {
        let share = ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0);
        ((self.from + share * (self.to - self.from)) * 10.0).round() / 10.0
    }

    /// Round values to label the scale with, at most eight of them.
    pub(super) fn ticks(self) -> Vec<f64> {
        let min_step = (self.high - self.low) / 7.0;
        let power = 10f64.powf(min_step.log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|times| times * power);
        let step = steps.into_iter().find(|step| *step >= min_step).unwrap_or(10.0 * power);
        let first = (self.low / step).ceil();
        let ticks = (0..8).map(|index| (first + f64::from(index)) * step);
        ticks.filter(|tick| self.contains(*tick)).collect()
    }
}

pub(super) fn seconds(sample: &Sample) -> f64 {
    sample.time.unwrap_or_default().seconds as f64
}

pub(super) fn is_not_rejected(sample: &&Sample) -> bool {
    sample.quality() != Quality::Rejected
}

/// A series' observed samples, then its forecast ones.
pub(super) fn samples(series: &Series) -> impl Iterator<Item = &Sample> {
    series.observed.iter().chain(&series.forecast)
}

/// An SVG path through the samples that are not rejected. A lone sample shows as a dot.
pub(super) fn path(samples: &[Sample], x: Scale, y: Scale) -> String {
    let place = |sample: &Sample| {
        format!("{} {}", x.coordinate(seconds(sample)), y.coordinate(sample.value))
    };
    let places: Vec<String> = samples.iter().filter(is_not_rejected).map(place).collect();
    if places.is_empty() { String::new() } else { format!("M{}h0", places.join("L")) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scale_has_round_ticks_and_clamps_values_beyond_it() {
        let scale = Scale::spanning([9.0, 21.0], 1.0, 0.0, (300.0, 0.0));
        assert_eq!(scale.ticks(), [10.0, 12.0, 14.0, 16.0, 18.0, 20.0]);
        assert_eq!([9.0, 15.0, 99.0].map(|level| scale.coordinate(level)), [300.0, 150.0, 0.0]);
    }

    #[test]
    fn a_flat_river_or_none_still_has_a_scale() {
        assert_eq!(Scale::spanning([4.0, f64::NAN], 2.0, 0.0, (0.0, 100.0)).coordinate(4.0), 50.0);
        assert_eq!(Scale::spanning([], 2.0, 0.0, (0.0, 100.0)).coordinate(1.0), 100.0);
    }
}
