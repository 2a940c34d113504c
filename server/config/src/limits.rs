//! The `[limits]` table.

use std::time::Duration;

use serde::{Deserialize, Deserializer, de::Error};

use crate::duration::seconds;

/// Streams and uploads each get a share of the connections, and a lower limit would leave too few.
const MIN_CONNECTIONS: usize = 8;
const MAX_CONNECTIONS: usize = 100_000;

/// What the listener allows its clients.
#[derive(Clone, Copy, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    /// The most connections that may be open at once.
    #[serde(deserialize_with = "connections")]
    pub connections: usize,
    /// How long a client may keep the server waiting.
    #[serde(rename = "patience_seconds", deserialize_with = "seconds")]
    pub client_timeout: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self { connections: 2000, client_timeout: Duration::from_secs(10) }
    }
}

impl Limits {
    /// Lowers the connection limit to half of the files that the process may open. The store and
    /// the targets need the rest.
    pub fn capped_by_open_files(self, open_files: usize) -> Self {
        Self { connections: self.connections.min(open_files / 2).max(MIN_CONNECTIONS), ..self }
    }
}

fn connections<'de, D: Deserializer<'de>>(from: D) -> Result<usize, D::Error> {
    let allowed = MIN_CONNECTIONS..=MAX_CONNECTIONS;
    usize::deserialize(from).ok().filter(|count| allowed.contains(count)).ok_or_else(|| {
        Error::custom(format!("give a number from {MIN_CONNECTIONS} to {MAX_CONNECTIONS}"))
    })
}
