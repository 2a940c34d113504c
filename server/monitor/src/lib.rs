//! The workers that watch. Each runs while the server serves, and outlasts any failure.

pub mod health;
mod metrics;
mod rain;
mod store;

pub use metrics::sample_metrics;
pub use rain::watch_rainfall;
pub use store::{check_store, watch_store};
