//! One value from a gauge or a forecast, keyed as SHEF keys it.

use freshet_codes::{Lid, Time, identifier};

use crate::{Measure, Sensor};

identifier!(
    /// A SHEF physical element, such as `HG`.
    Element, 2, "a SHEF physical element (two letters, such as HG)",
    |code| code.len() == 2 && code.iter().all(u8::is_ascii_uppercase)
);

impl Element {
    /// River stage.
    pub const STAGE: Self = Self(*b"HG");
    /// River discharge.
    pub const FLOW: Self = Self(*b"QR");

    /// Whether the element is a discharge, which SHEF gives in thousands of cfs.
    pub fn is_flow(self) -> bool {
        // The other Q elements are depths, volumes, percentages and speeds.
        matches!(self.0, [b'Q', second] if !b"BCEFVZ".contains(&second))
    }

    /// Whether the element's values are treated as stages or flows.
    pub fn measure(self) -> Measure {
        if self.is_flow() { Measure::Flow } else { Measure::Stage }
    }
}

identifier!(
    /// A SHEF type and source, such as `RG` or `FF`.
    TypeSource, 2, "a SHEF type and source (two characters, such as RG)",
    |code| code.len() == 2 && code.iter().all(u8::is_ascii_alphanumeric)
);

impl TypeSource {
    /// Whether the values are read from a gauge, or processed from such readings.
    pub fn is_observed(self) -> bool {
        matches!(self.0[0], b'R' | b'P')
    }

    /// Whether the values are a forecast. A contingency forecast does not count.
    pub fn is_forecast(self) -> bool {
        self.0[0] == b'F'
    }

    /// Whether the values are a forecast or a contingency forecast, of which every issuance is
    /// kept.
    pub fn has_issuances(self) -> bool {
        matches!(self.0[0], b'F' | b'C')
    }
}

/// A full SHEF parameter code.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Parameter {
    /// What is measured.
    pub element: Element,
    /// SHEF's duration number: 0 for an instant, 1003 for three hours.
    pub duration: u16,
    /// Where the value comes from.
    pub type_source: TypeSource,
    /// SHEF's extremum code: `Z` for none, and `X` for a forecast crest.
    pub extremum: char,
    /// SHEF's probability code: `Z` for none.
    pub probability: char,
}

impl Parameter {
    /// An ordinary value at an instant, such as `HGIRGZZ`.
    pub fn instant(element: Element, type_source: TypeSource) -> Self {
        Self { element, duration: 0, type_source, extremum: 'Z', probability: 'Z' }
    }
}

/// One value of any element at any location.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Reading {
    /// The gauge.
    pub lid: Lid,
    /// The SHEF parameter code, which says what kind of value this is.
    pub parameter: Parameter,
    /// The sensor, if the source tells several apart under one parameter code.
    pub sensor: Option<Sensor>,
    /// The time that the value is for; for a period, its end.
    pub time: Time,
    /// When a forecast was made. The store uses its clock for one that does not say.
    pub issued: Option<Time>,
    /// The value in SHEF's English units, so flows are in thousands of cfs. `None` means that it
    /// was reported as missing.
    pub value: Option<f64>,
    /// SHEF's data qualifier; `Z` for none.
    pub qualifier: char,
    /// Whether this is a revision, which replaces a stored value. Otherwise the first value is
    /// kept.
    pub revised: bool,
}

impl Reading {
    /// The value, with flows in cfs, unless it is missing or marked bad or rejected.
    pub fn usable_value(&self) -> Option<f64> {
        let value = self.value.filter(|_| !matches!(self.qualifier, 'B' | 'R'))?;
        // Rounding keeps 1.005 kcfs from becoming 1004.9999999999999 cfs.
        Some(if self.parameter.element.is_flow() { (value * 1e6).round() / 1e3 } else { value })
    }
}
