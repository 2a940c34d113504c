//! One value from a gauge or a forecast, keyed as SHEF keys it.

use std::fmt;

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
    /// The elevation of a lake or reservoir.
    pub const POOL: Self = Self(*b"HP");
    /// The total discharge of a dam.
    pub const TOTAL_FLOW: Self = Self(*b"QT");

    /// Whether the element is a height of water, such as a stage, a pool or a tailwater.
    pub fn is_height(self) -> bool {
        self.0[0] == b'H'
    }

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
    /// A reading whose means of reporting is not stated.
    pub const ANY_READING: Self = Self(*b"RZ");

    /// Whether the values are the forecast that a river forecast centre publishes, rather than a
    /// model's run or one made without rain.
    pub fn is_public_forecast(self) -> bool {
        matches!(&self.0, b"FF" | b"FE")
    }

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

/// One of a gauge's series of values at an instant. It prints as `HGIRG`, or as `HGIRZ:69512` if it
/// has a sensor.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct SeriesId {
    /// What is measured.
    pub element: Element,
    /// Where the values come from.
    pub type_source: TypeSource,
    /// The sensor, if the source tells several apart.
    pub sensor: Option<Sensor>,
}

impl SeriesId {
    /// The name with no more than 8 characters of the sensor's id, for a table or a sentence.
    pub fn short_name(self) -> String {
        format!("{:.14}", self.to_string())
    }

    /// Whether `name` is this series' name, whole or with only the start of the sensor's id.
    pub fn is_called(self, name: &str) -> bool {
        let (own, name) = (self.to_string(), name.to_ascii_uppercase());
        own == name || name.contains(':') && own.starts_with(&name)
    }
}

impl fmt::Display for SeriesId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}I{}", self.element, self.type_source)?;
        self.sensor.map_or(Ok(()), |sensor| write!(f, ":{sensor}"))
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
    /// SHEF's qualifier for a value that its sensor or source has flagged.
    pub const FLAGGED: char = 'F';
    /// SHEF's qualifier for a questionable value. A later value for the same time replaces it.
    pub const QUESTIONABLE: char = 'Q';

    /// The series that the reading belongs to.
    pub fn series(&self) -> SeriesId {
        let Parameter { element, type_source, .. } = self.parameter;
        SeriesId { element, type_source, sensor: self.sensor }
    }

    /// The value, with flows in cfs, unless it is missing or marked bad or rejected.
    pub fn usable_value(&self) -> Option<f64> {
        let value = self.value.filter(|_| !matches!(self.qualifier, 'B' | 'R'))?;
        // Rounding keeps 1.005 kcfs from becoming 1004.9999999999999 cfs.
        Some(if self.parameter.element.is_flow() { (value * 1e6).round() / 1e3 } else { value })
    }
}
