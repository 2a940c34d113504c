//! Converting between stage and flow.

use serde::{Deserialize, Serialize};

/// A rating table: stages in feet and their flows in cfs, both strictly ascending.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Rating(Vec<(f64, f64)>);

impl Rating {
    /// Keeps the rows that rise in both stage and flow. `None` if that leaves fewer than two.
    pub fn new(mut rows: Vec<(f64, f64)>) -> Option<Self> {
        rows.retain(|(stage, flow)| stage.is_finite() && flow.is_finite() && *flow >= 0.0);
        rows.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        rows.dedup_by(|next, kept| next.0 <= kept.0 || next.1 <= kept.1);
        (rows.len() >= 2).then_some(Self(rows))
    }

    /// Each stage with its flow.
    pub fn rows(&self) -> &[(f64, f64)] {
        &self.0
    }

    /// The flow at a stage.
    pub fn flow(&self, stage: f64) -> Option<f64> {
        self.interpolate(stage, |row| row).filter(|flow| *flow >= 0.0)
    }

    /// The stage at a flow.
    pub fn stage(&self, flow: f64) -> Option<f64> {
        self.interpolate(flow, |(stage, flow)| (flow, stage)).filter(|_| flow >= 0.0)
    }

    /// Interpolates linearly between rows, and extrapolates from the pair at each end. `axes` turns
    /// a row into its `(x, y)`.
    fn interpolate(&self, x: f64, axes: fn((f64, f64)) -> (f64, f64)) -> Option<f64> {
        let above = self.0.partition_point(|&row| axes(row).0 < x).min(self.0.len() - 1).max(1);
        let ((x0, y0), (x1, y1)) = (axes(*self.0.get(above - 1)?), axes(*self.0.get(above)?));
        Some(y0 + (y1 - y0) * (x - x0) / (x1 - x0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rating_is_linear_between_and_beyond_its_rows() {
        let rows = vec![(4.0, 500.0), (2.0, 100.0), (4.0, 510.0), (6.0, 1500.0)];
        let rating = Rating::new(rows).unwrap();
        assert_eq!(
            [3.0, 7.0, 1.0].map(|stage| rating.flow(stage)),
            [Some(300.0), Some(2000.0), None]
        );
        assert_eq!([1000.0, -1.0].map(|flow| rating.stage(flow)), [Some(5.0), None]);
        assert_eq!(Rating::new(vec![(2.0, 100.0)]), None);
    }
}
