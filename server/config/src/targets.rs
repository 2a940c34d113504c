//! The tables `[delivery]` and `[targets.NAME]`.

use std::time::Duration;

use freshet_outbox::{Route, non_empty_list};
use serde::Deserialize;

use crate::duration::seconds;

/// The settings that apply to every target.
#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Delivery {
    /// How long a delivery may be pending before the forecaster is told.
    #[serde(rename = "late_after_seconds", deserialize_with = "seconds")]
    pub late_after: Duration,
}

impl Default for Delivery {
    fn default() -> Self {
        Self { late_after: Duration::from_secs(60) }
    }
}

/// One place that products are delivered to.
#[derive(Clone, Deserialize)]
#[serde(default, expecting = "a table such as [targets.NAME]")]
pub struct Target {
    /// The kind of adapter that delivers to the target. By default it is the target's name.
    pub kind: Option<String>,
    /// Whether products are queued for the target.
    pub enabled: bool,
    /// How long one attempt to deliver may take.
    #[serde(rename = "time_limit_seconds", deserialize_with = "seconds")]
    pub time_limit: Duration,
    /// A product goes to the target if any of these routes takes it.
    #[serde(deserialize_with = "non_empty_list")]
    pub routes: Vec<Route>,
    /// Whether the target only keeps products, and so gets outdated ones too.
    pub is_archive: bool,
    /// The table's other keys, which the adapter reads.
    #[serde(flatten)]
    pub options: toml::Table,
}

impl Target {
    /// The keys that every kind of target has.
    pub const KEYS: [&str; 5] = ["kind", "enabled", "time_limit_seconds", "routes", "is_archive"];
}

impl Default for Target {
    fn default() -> Self {
        Self {
            kind: None,
            enabled: true,
            time_limit: Duration::from_secs(30),
            routes: vec![Route::default()],
            is_archive: false,
            options: toml::Table::new(),
        }
    }
}
