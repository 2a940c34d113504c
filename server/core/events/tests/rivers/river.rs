//! Makes up a river: the truth, which Freshet never sees.

use std::f64::consts::TAU;

use fastrand::Rng;

/// A time in minutes from the start of a run, or a length of time.
pub(crate) type Minutes = i64;

pub(crate) const HOUR: Minutes = 60;

/// A number from `low` to `high`.
pub(crate) fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low + rng.f64() * (high - low)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    OneCrest,
    TwoCrests,
    /// Stays near flood level, and crosses it again and again.
    Hovering,
    /// Crests just under flood level.
    NearMiss,
}

/// The water from one storm.
#[derive(Debug)]
struct Wave {
    start: f64,
    time_to_crest: f64,
    feet: f64,
}

impl Wave {
    /// A gamma curve, which rises faster than it falls.
    fn at(&self, time: f64) -> f64 {
        let share = ((time - self.start) / self.time_to_crest).max(0.0);
        self.feet * (share * (1.0 - share).exp()).powi(3)
    }
}

/// A river's heights are in feet above flood level, so zero or more is a flood. At a point forecast
/// by flow, a foot stands for a tenth of the flood flow.
#[derive(Debug)]
pub(crate) struct River {
    pub(crate) shape: Shape,
    pub(crate) is_flashy: bool,
    pub(crate) is_flow: bool,
    /// The time between readings, and between the forecaster's looks at what is due.
    pub(crate) step: Minutes,
    pub(crate) first_crest: Minutes,
    /// When the run ends, well after the last flood.
    pub(crate) end: Minutes,
    pub(crate) base: f64,
    waves: Vec<Wave>,
    ripple_period: f64,
}

impl River {
    pub(crate) fn new(rng: &mut Rng) -> Self {
        use Shape::*;
        let shape = [OneCrest, OneCrest, TwoCrests, TwoCrests, Hovering, NearMiss][rng.usize(..6)];
        let is_flashy = rng.bool();
        let hours = if is_flashy { between(rng, 1.5, 6.0) } else { between(rng, 12.0, 30.0) };
        let (time_to_crest, base) = (hours * 60.0, between(rng, -7.0, -2.0));
        let crest = match shape {
            OneCrest | TwoCrests => between(rng, 0.3, 9.0),
            Hovering => between(rng, 1.0, 4.0),
            NearMiss => between(rng, -1.0, -0.1),
        };
        let start = between(rng, 6.0, 18.0) * 60.0;
        let mut waves = vec![Wave { start, time_to_crest, feet: crest - base }];
        let mut last_start = start;
        if matches!(shape, TwoCrests | Hovering) {
            last_start += time_to_crest * between(rng, 1.5, 3.5);
            let feet = between(rng, 0.0, 6.0) - base;
            waves.push(Wave { start: last_start, time_to_crest, feet });
        }
        Self {
            shape,
            is_flashy,
            is_flow: rng.u8(..3) == 0,
            step: if is_flashy { [15, 30][rng.usize(..2)] } else { HOUR },
            first_crest: (start + time_to_crest) as Minutes,
            end: (last_start + 3.0 * time_to_crest) as Minutes + 24 * HOUR,
            base,
            waves,
            ripple_period: between(rng, 3.0, 12.0) * 60.0,
        }
    }

    pub(crate) fn height(&self, time: Minutes) -> f64 {
        let time = time as f64;
        let height = self.base + self.waves.iter().map(|wave| wave.at(time)).sum::<f64>();
        match self.shape {
            Shape::Hovering => height.min(0.3 * (TAU * time / self.ripple_period).sin()),
            _ => height,
        }
    }

    /// Whether the river is in flood at any time from `from` to `to`.
    pub(crate) fn floods(&self, from: Minutes, to: Minutes) -> bool {
        (from..=to).step_by(5).any(|time| self.height(time) >= 0.0)
    }

    /// A height as a stage in feet, or a flow in cfs.
    pub(crate) fn level(&self, height: f64) -> f64 {
        if self.is_flow { (10_000.0 + 1000.0 * height).max(0.0) } else { 12.0 + height }
    }
}
