//! A decoded radar observation.

use freshet_codes::Time;
use serde::{Deserialize, Serialize};

/// One radar's observation.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Report {
    pub site: String,
    pub time: Time,
    pub content: Content,
}

/// What a report says.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Content {
    /// The boxes that have an echo. A box that is not listed has none.
    Echoes(Vec<Echo>),
    /// The radar was not available.
    NoData,
    /// The report could not be decoded, for this reason. The report is kept so that MSGMDR can list
    /// it.
    Undecodable(String),
}

/// The highest intensity level in one box.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Echo {
    /// How many boxes south of the radar's own box this one is.
    pub south: i8,
    /// How many boxes east of the radar's own box this one is.
    pub east: i8,
    /// The level, from 0 to 6; `None` for an echo too far off to measure.
    pub level: Option<u8>,
}
