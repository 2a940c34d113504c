//! Orders results so that the most threatening comes first.

use crate::totals::Total;

/// Sorts ratios or amounts from highest to lowest, with `None` last.
pub(super) fn highest_first(a: Option<f64>, b: Option<f64>) -> std::cmp::Ordering {
    b.unwrap_or(-1.0).total_cmp(&a.unwrap_or(-1.0))
}

/// The total for which `measure` is greatest, and that amount. The first total wins a tie.
pub(super) fn wettest<'a>(
    totals: Vec<Total<'a>>,
    measure: impl Fn(&Total<'a>) -> Option<f64>,
) -> Option<(Total<'a>, Option<f64>)> {
    let measured = totals.into_iter().map(|total| (measure(&total), total));
    measured.min_by(|a, b| highest_first(a.0, b.0)).map(|(amount, total)| (total, amount))
}
