//! How the rainfall watch's figures are shown.

/// The ratio of rainfall to its threshold as a whole percentage. It is rounded down, so that 100%
/// is never shown for a threshold that has not been reached.
pub fn percent_of_threshold(ratio: f64) -> f64 {
    // In floating point 0.29 * 100 is just under 29, which must not become 28.
    (ratio * 100.0 + 1e-6).floor()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_percentage_is_rounded_down_but_not_by_floating_point_error() {
        assert_eq!([0.29, 0.999, 1.0].map(percent_of_threshold), [29.0, 99.0, 100.0]);
    }
}
