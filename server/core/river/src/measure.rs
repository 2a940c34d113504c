//! Stage and flow, and how messages print them.

use serde::{Deserialize, Serialize};

/// The two ways of saying how high a river is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Measure {
    /// The height of the water, in feet.
    Stage,
    /// The discharge, in cubic feet a second.
    Flow,
}

impl Measure {
    /// `stage` or `flow`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Stage => "stage",
            Self::Flow => "flow",
        }
    }

    /// Formats a level with its unit, such as `17.0 ft`, keeping the digits needed to tell it from
    /// a threshold.
    pub fn describe(self, level: f64) -> String {
        match self {
            Self::Stage => {
                let hundredths = format!("{level:.2}");
                format!("{} ft", hundredths.strip_suffix('0').unwrap_or(&hundredths))
            }
            Self::Flow => format!("{level:.0} cfs"),
        }
    }
}
