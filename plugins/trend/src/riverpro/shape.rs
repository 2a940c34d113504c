//! Reducing a series to the two, three or four points that stand for it (manual E.6 a and b).

use crate::outlook::reaches;

/// A series' representative points, as indexes into it.
#[derive(Debug)]
pub(super) struct Shape {
    /// In order, from the first value to the last. A lone value is both.
    pub points: Vec<usize>,
    pub form: Form,
    /// Whether all of them lie within the change threshold of one another.
    pub minor: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    TwoPoints,
    /// Three points, about a maximum.
    Peak,
    /// Three points, about a minimum.
    Trough,
    FourPoints,
}

/// Whether a change of `amount` is more than steady.
pub(super) fn significant(amount: f64, threshold: f64) -> bool {
    amount > 0.0 && reaches(amount, threshold)
}

/// Where the series turns: its peaks and troughs in order. A flat one counts at its first value.
pub(super) fn turns(values: &[f64]) -> Vec<usize> {
    let moves: Vec<(usize, bool)> = (1..values.len())
        .filter(|&index| values[index] != values[index - 1])
        .map(|index| (index, values[index] > values[index - 1]))
        .collect();
    moves.windows(2).filter(|pair| pair[0].1 != pair[1].1).map(|pair| pair[0].0).collect()
}

impl Shape {
    /// `values` is not empty. `limits` are the levels whose crossings must all be told.
    pub(super) fn of(values: &[f64], threshold: f64, limits: &[f64]) -> Self {
        let last = values.len() - 1;
        let turns = turns(values);
        let is_peak = |index: &usize| values[*index] > values[index - 1];
        let mut max = highest(values, turns.iter().copied().filter(is_peak));
        let mut min = lowest(values, turns.iter().copied().filter(|index| !is_peak(index)));
        let (low, high) = range(values);
        let minor = !significant(high - low, threshold);

        // The manual calls any shape minor whose two turns are close, though it be a wiggle on
        // the way to a flood. Such a turn counts only if it goes beyond both ends.
        if let (Some(peak), Some(trough), false) = (max, min, minor)
            && !significant(values[peak] - values[trough], threshold)
        {
            max = max.filter(|_| values[peak] > values[0].max(values[last]));
            min = min.filter(|_| values[trough] < values[0].min(values[last]));
        }

        let mut points: Vec<usize> = [0].into_iter().chain(max).chain(min).chain([last]).collect();
        points.sort_unstable();
        let mut form = match (max, min) {
            (None, None) => Form::TwoPoints,
            (Some(_), None) => Form::Peak,
            (None, Some(_)) => Form::Trough,
            (Some(_), Some(_)) => Form::FourPoints,
        };

        // Four points cannot hold two floods, and the second must not go untold.
        let hidden: Vec<usize> = (points.windows(2))
            .filter_map(|ends| {
                let top = highest(values, ends[0] + 1..ends[1])?;
                let passed = |index: usize| {
                    limits.iter().filter(|&&limit| reaches(values[index], limit)).count()
                };
                (!minor && passed(top) > passed(ends[0]).max(passed(ends[1]))).then_some(top)
            })
            .collect();
        if !hidden.is_empty() {
            points.extend(hidden);
            points.sort_unstable();
            form = Form::FourPoints;
        }
        Self { points, form, minor }
    }
}

/// The lowest and the highest value.
pub(super) fn range(values: &[f64]) -> (f64, f64) {
    values
        .iter()
        .fold((f64::MAX, f64::MIN), |(low, high), &value| (low.min(value), high.max(value)))
}

/// The earliest of the highest.
pub(super) fn highest(values: &[f64], among: impl Iterator<Item = usize>) -> Option<usize> {
    among.reduce(|best, index| if values[index] > values[best] { index } else { best })
}

fn lowest(values: &[f64], among: impl Iterator<Item = usize>) -> Option<usize> {
    among.reduce(|best, index| if values[index] < values[best] { index } else { best })
}
