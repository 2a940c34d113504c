//! The `evidence` table of an office or a point. It is stored as JSON.

use serde::{Deserialize, Serialize};

/// The criteria that an office or a point sets for itself, as in its `evidence` table. Each is
/// described on [`Criteria`](crate::Criteria).
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[allow(missing_docs)]
pub struct CriteriaSettings {
    pub hold_hours: Option<f64>,
    pub margin_feet: Option<f64>,
    pub margin_percent: Option<f64>,
    pub overtaken_feet: Option<f64>,
    pub overtaken_percent: Option<f64>,
    pub lead_hours: Option<f64>,
    pub final_hours: Option<f64>,
    pub small_move_minutes: Option<f64>,
    pub confirm_minutes: Option<f64>,
}
