//! Statistics that reduce the rain in an area's cells to one number.

use std::{fmt, str::FromStr};

use freshet_codes::Error as CodeError;

/// How an area's cells are reduced to one amount. Written `mean`, `median`, `max`, `Q90` or
/// `Q25km`.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Statistic {
    #[default]
    Mean,
    Median,
    Max,
    /// A percentile of the cells, by nearest rank.
    Quantile(f64),
    /// The amount reached over this many square kilometres.
    SquareKm(f64),
}

impl Statistic {
    /// Computes the statistic over cells, each given as its millimetres and its square kilometres.
    /// `None` if there are no cells.
    pub fn of(self, cells: impl IntoIterator<Item = (f64, f64)>) -> Option<f64> {
        let mut cells: Vec<_> = cells.into_iter().collect();
        cells.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (least, count) = (cells.first()?.0, cells.len());
        let percentile = |percent: f64| {
            let rank = (percent * count as f64 / 100.0 - 1e-9).ceil() as usize;
            cells[rank.clamp(1, count) - 1].0
        };
        Some(match self {
            Self::Mean => cells.iter().map(|cell| cell.0).sum::<f64>() / count as f64,
            Self::Median => percentile(50.0),
            Self::Max => percentile(100.0),
            Self::Quantile(percent) => percentile(percent),
            Self::SquareKm(wanted) => {
                let mut covered = 0.0;
                let reached = cells.iter().rev().find(|(_, square_km)| {
                    covered += square_km;
                    freshet_river::reaches(covered, wanted)
                });
                reached.map_or(least, |cell| cell.0)
            }
        })
    }
}

impl FromStr for Statistic {
    type Err = CodeError;

    fn from_str(text: &str) -> Result<Self, CodeError> {
        let number = |digits: &str, max: f64| digits.parse().ok().filter(|n| *n > 0.0 && *n <= max);
        let statistic = match text.to_ascii_lowercase().as_str() {
            "mean" => Some(Self::Mean),
            "median" => Some(Self::Median),
            "max" => Some(Self::Max),
            other => other.strip_prefix('q').and_then(|rest| match rest.strip_suffix("km") {
                Some(digits) => number(digits, 1e7).map(Self::SquareKm),
                None => number(rest, 100.0).map(Self::Quantile),
            }),
        };
        statistic.ok_or_else(|| {
            CodeError::bad_code(text, "mean, median, max, or a quantile like Q90 or Q25km")
        })
    }
}

impl fmt::Display for Statistic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Mean => f.write_str("mean"),
            Self::Median => f.write_str("median"),
            Self::Max => f.write_str("max"),
            Self::Quantile(percent) => write!(f, "Q{percent}"),
            Self::SquareKm(area) => write!(f, "Q{area}km"),
        }
    }
}

freshet_codes::serde_as_text!(Statistic);
