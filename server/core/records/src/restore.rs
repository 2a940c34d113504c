//! What a store keeps of its own past: restores, and the clock. Both are stored as JSON, so a new
//! field needs a default.

use freshet_codes::Time;
use serde::{Deserialize, Serialize};

/// The last time that an office's records were put back to an earlier state.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Restore {
    /// The number of the last product that the earlier state had.
    pub last_number: i64,
    /// When later products were searched for; `None` until that is done.
    pub searched: Option<Time>,
    /// How many later products were found and stored.
    pub recovered: usize,
    /// How many more are known to have gone out, though their text was not found.
    pub unread: usize,
    /// Whether the office's numbers have since been vouched for.
    pub checked: bool,
}

/// How far the clock can be believed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct ClockRecord {
    /// The last time at which the clock was believed.
    pub believed: Time,
    /// When the clock was first seen far ahead of that, if it has been.
    pub jumped_to: Option<Time>,
}
