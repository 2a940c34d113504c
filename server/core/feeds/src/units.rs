//! Units of stage and flow, and the checks that every reader makes on a number.

use freshet_river::Measure;

/// A unit of stage or flow.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Unit {
    pub(crate) measure: Measure,
    /// The number of feet or cfs in one of this unit.
    size: f64,
}

impl Unit {
    pub(crate) const FEET: Self = Self { measure: Measure::Stage, size: 1.0 };
    pub(crate) const CFS: Self = Self { measure: Measure::Flow, size: 1.0 };

    /// The unit with a name such as `ft` or `m3/s`, in any letter case.
    pub(crate) fn from_name(name: &str) -> Option<Self> {
        // A vertical datum may follow the unit, as in "ft MSL".
        let (measure, size) = match name.split_whitespace().next()?.to_ascii_lowercase().as_str() {
            "ft" | "feet" => (Measure::Stage, 1.0),
            "m" | "meters" | "metres" => (Measure::Stage, 1.0 / 0.3048),
            "cm" => (Measure::Stage, 1.0 / 30.48),
            "inches" => (Measure::Stage, 1.0 / 12.0),
            "cfs" | "ft3/s" | "ft^3/s" => (Measure::Flow, 1.0),
            "kcfs" => (Measure::Flow, 1000.0),
            "cms" | "m3/s" | "m^3/s" => (Measure::Flow, 1.0 / 0.3048_f64.powi(3)),
            _ => return None,
        };
        Some(Self { measure, size })
    }

    /// Converts to feet or cfs, the units of reference data. Rounding removes the floating-point
    /// error of scaling.
    pub(crate) fn to_feet_or_cfs(self, number: f64) -> f64 {
        (number * self.size * 1e6).round() / 1e6
    }

    /// Converts to feet or kcfs, the units of readings.
    pub(crate) fn to_feet_or_kcfs(self, number: f64) -> f64 {
        match self.measure {
            Measure::Stage => self.to_feet_or_cfs(number),
            Measure::Flow => (number * self.size * 1e6).round() / 1e9,
        }
    }
}

/// Whether a number is finite and small enough to be a stage or a flow in some unit.
pub(crate) fn is_plausible(number: f64) -> bool {
    number.abs() < 1e12
}

/// Returns the number, unless it is a missing-value marker such as -9999. Only runs of nines count
/// as markers, because real stages and flows can be negative. A marker that a tool has converted to
/// other units is left to the point's lower limit, which makes it suspect.
pub(crate) fn unless_missing(number: f64) -> Option<f64> {
    let is_marker =
        number <= -999.0 && number.to_string().bytes().all(|byte| b"-9.".contains(&byte));
    (!is_marker).then_some(number)
}
