//! Reducing a series to the two, three or four points that stand for it (manual E.6 a and b).

use crate::outlook::reaches;

/// A series' representative points, as indexes into it.
#[derive(Debug)]
pub(super) struct Shape {
    /// The indexes in order, always including the first and the last. A series of one value has
    /// index 0 twice.
    pub points: Vec<usize>,
    pub form: Form,
    /// Whether the range of the whole series is less than a significant change.
    pub minor: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    TwoPoints,
    /// Three points, with a maximum in the middle.
    Peak,
    /// Three points, with a minimum in the middle.
    Trough,
    /// A maximum and a minimum between the ends, or more points if there is a second flood.
    FourPoints,
}

/// Whether `amount` is a positive change of at least `threshold`.
pub(super) fn significant(amount: f64, threshold: f64) -> bool {
    amount > 0.0 && reaches(amount, threshold)
}

/// The indexes of the series' peaks and troughs, in order. A flat one counts at its first value.
pub(super) fn turning_points(values: &[f64]) -> Vec<usize> {
    let moves: Vec<(usize, bool)> = (1..values.len())
        .filter(|&index| values[index] != values[index - 1])
        .map(|index| (index, values[index] > values[index - 1]))
        .collect();
    moves.windows(2).filter(|pair| pair[0].1 != pair[1].1).map(|pair| pair[0].0).collect()
}

impl Shape {
    /// Finds the shape of `values`, which must not be empty. `limits` are the flood and action
    /// levels: a further peak is kept if dropping it would hide a rise through one of them.
    pub(super) fn from_values(values: &[f64], threshold: f64, limits: &[f64]) -> Self {
        let last = values.len() - 1;
        let turning_points = turning_points(values);
        let is_peak = |index: &usize| values[*index] > values[index - 1];
        let mut max = highest(values, turning_points.iter().copied().filter(is_peak));
        let mut min =
            lowest(values, turning_points.iter().copied().filter(|index| !is_peak(index)));
        let (low, high) = range(values);
        let minor = !significant(high - low, threshold);

        // The manual calls a shape minor whenever its peak and trough are close, even if they are a
        // small dip on the way to a flood. Here such a turn is kept only if it goes beyond both
        // ends.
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

        // Four points cannot describe two floods, so add any peak that would otherwise be left out.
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

/// The index in `among` with the highest value, and the earliest if several are equal.
pub(super) fn highest(values: &[f64], among: impl Iterator<Item = usize>) -> Option<usize> {
    among.reduce(|best, index| if values[index] > values[best] { index } else { best })
}

fn lowest(values: &[f64], among: impl Iterator<Item = usize>) -> Option<usize> {
    among.reduce(|best, index| if values[index] < values[best] { index } else { best })
}
