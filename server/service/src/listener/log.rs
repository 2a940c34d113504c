//! Warnings that a client can cause at will.

use std::time::{Duration, Instant};

const WARN_INTERVAL: Duration = Duration::from_secs(60);

/// Logs a warning at most once in [`WARN_INTERVAL`], so that a flood of requests cannot fill the log.
#[derive(Default)]
pub(super) struct RateLimitedLog(Option<Instant>);

impl RateLimitedLog {
    pub(super) fn warn(&mut self, message: std::fmt::Arguments) {
        if self.0.is_none_or(|last| last.elapsed() >= WARN_INTERVAL) {
            self.0 = Some(Instant::now());
            tracing::warn!("{message}");
        }
    }
}
