//! The data that a product's codes rested on, so that the next product can tell what has changed.
//! It is stored as JSON.

use freshet_codes::Time;
use freshet_river::ForecastId;
use serde::{Deserialize, Serialize};

/// An observation's time and value.
pub(crate) type Observed = (Time, f64);

/// The readings and the forecast behind an event's codes. An event that was imported, or stored by
/// 0.2.0, has none.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Basis {
    /// The forecast in use.
    pub forecast: Option<ForecastId>,
    /// The time of the latest observation.
    pub latest: Option<Time>,
    /// The level at which the river was last seen, kept after its reading leaves the look-back.
    pub last_seen: Option<f64>,
    /// The readings on either side of an observed rise.
    pub rise: Option<[Observed; 2]>,
    /// The reading that gave the crest its value.
    pub crest: Option<Observed>,
    /// The value of the latest observation, if it was suspect. It stays so while the gauge repeats
    /// it, even once the jump to it has left the look-back.
    pub suspect: Option<f64>,
}
