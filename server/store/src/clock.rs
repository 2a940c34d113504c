//! The store's clock: the real one, or that of a replay.

use std::sync::Arc;

use chrono::{SubsecRound, Utc};
use freshet_codes::Time;

/// The system's time in milliseconds since 1970. Leases and peers run on it even in a replay.
pub(crate) fn real_time_ms() -> i64 {
    Utc::now().timestamp_millis()
}

/// Where the present time comes from.
#[derive(Clone, Default)]
pub struct Clock {
    replay: Option<Arc<dyn Fn() -> Time + Send + Sync>>,
}

impl Clock {
    /// The system's clock.
    pub fn real() -> Self {
        Self::default()
    }

    /// A clock that reads whatever `now` says.
    pub fn replay(now: impl Fn() -> Time + Send + Sync + 'static) -> Self {
        Self { replay: Some(Arc::new(now)) }
    }

    /// Whether this is a replay's clock, and not the system's.
    pub fn is_replay(&self) -> bool {
        self.replay.is_some()
    }

    /// The present time, to the second.
    pub fn now(&self) -> Time {
        self.replay.as_ref().map_or_else(Utc::now, |now| now()).trunc_subsecs(0)
    }
}
