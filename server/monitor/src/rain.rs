//! The timer of the rainfall watch. New data start a cycle by themselves; this covers quiet times.

use std::time::Duration;

use freshet_engine::{Engine, rain};

const POLL_INTERVAL: Duration = Duration::from_secs(15);

/// Runs each office's rainfall watch at its own update interval, for ever.
pub async fn watch_rainfall(engine: &Engine) {
    loop {
        if let Err(error) = rain::run_due_cycles(engine).await {
            tracing::warn!("the rainfall watch will be run again: {error}");
        }
        tokio::time::sleep(POLL_INTERVAL).await;
    }
}
