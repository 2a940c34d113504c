//! The surfaces that elevations are measured from.

use serde::{Deserialize, Serialize};

/// A vertical datum. One place's elevations on the two differ by up to several feet.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum VerticalDatum {
    /// The National Geodetic Vertical Datum of 1929.
    Ngvd29,
    /// The North American Vertical Datum of 1988.
    Navd88,
}

impl VerticalDatum {
    /// The datum's abbreviation, such as `NAVD88`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ngvd29 => "NGVD29",
            Self::Navd88 => "NAVD88",
        }
    }
}
