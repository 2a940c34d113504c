//! `[limits]`.

use std::time::Duration;

use serde::{Deserialize, Deserializer, de::Error};

use super::targets::seconds;

/// With fewer, there would be no place for a stream or an upload.
const FEWEST_CONNECTIONS: usize = 8;
const MOST_CONNECTIONS: usize = 100_000;

#[derive(Clone, Copy, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Limits {
    #[serde(deserialize_with = "connections")]
    pub(crate) connections: usize,
    /// How long a client may keep the server waiting.
    #[serde(rename = "patience_seconds", deserialize_with = "seconds")]
    pub(crate) patience: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self { connections: 2000, patience: Duration::from_secs(10) }
    }
}

impl Limits {
    /// Leaves half of the files that the process may open to the store and the targets.
    pub(crate) fn within(self, open_files: usize) -> Self {
        Self { connections: self.connections.min(open_files / 2).max(FEWEST_CONNECTIONS), ..self }
    }
}

fn connections<'de, D: Deserializer<'de>>(from: D) -> Result<usize, D::Error> {
    let allowed = FEWEST_CONNECTIONS..=MOST_CONNECTIONS;
    usize::deserialize(from).ok().filter(|count| allowed.contains(count)).ok_or_else(|| {
        Error::custom(format!("give a number from {FEWEST_CONNECTIONS} to {MOST_CONNECTIONS}"))
    })
}
