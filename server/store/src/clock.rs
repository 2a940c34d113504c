//! The store's clock: the real one, or that of a replay.

use std::sync::Arc;

use chrono::{SubsecRound, Utc};
use freshet_codes::Time;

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

    /// Whether it is not the system's clock.
    pub fn is_replay(&self) -> bool {
        self.replay.is_some()
    }

    /// To the second.
    pub fn now(&self) -> Time {
        self.replay.as_ref().map_or_else(Utc::now, |now| now()).trunc_subsecs(0)
    }
}
