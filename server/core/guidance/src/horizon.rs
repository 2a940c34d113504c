//! How far in time the data behind a check reach.

use freshet_codes::Time;
use serde::{Deserialize, Serialize};

/// How far in time some data reach. Comparing horizons tells new rain from the same rain checked
/// again.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct DataHorizon {
    /// The end of the newest observation or the issue of the newest forecast, whichever is later.
    pub known: Option<Time>,
    /// The end of the last forecast period.
    pub forecast_to: Option<Time>,
}

impl DataHorizon {
    /// Whether these data reach further than `other`, in either respect.
    pub(crate) fn goes_beyond(self, other: Self) -> bool {
        self.known > other.known || self.forecast_to > other.forecast_to
    }
}
