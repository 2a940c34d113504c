//! The `[limits]` table.

use std::{fmt::Display, ops::RangeInclusive, time::Duration};

use serde::{Deserialize, Deserializer, de::Error};

use crate::duration::seconds;

/// Streams and uploads each get a share of the connections, and a lower limit would leave too few.
const MIN_CONNECTIONS: usize = 8;
const MAX_CONNECTIONS: usize = 100_000;
const MAX_PER_MINUTE: u32 = 100_000_000;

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
    /// The most calls and page requests that one address may make in a minute.
    #[serde(deserialize_with = "per_minute")]
    pub calls_per_minute: u32,
    /// The most wrong tokens that one address may try in a minute.
    #[serde(deserialize_with = "per_minute")]
    pub failed_sign_ins_per_minute: u32,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            connections: 2000,
            client_timeout: Duration::from_secs(10),
            calls_per_minute: 120_000,
            failed_sign_ins_per_minute: 600,
        }
    }
}

impl Limits {
    /// Lowers the connection limit to half of the files that the process may open. The store and
    /// the targets need the rest.
    pub fn capped_by_open_files(self, open_files: usize) -> Self {
        Self { connections: self.connections.min(open_files / 2).max(MIN_CONNECTIONS), ..self }
    }

    /// The limits of the public feed's own port. It has a quarter as many connections, which leaves
    /// the store and the targets enough files.
    pub fn for_feed(self) -> Self {
        Self { connections: (self.connections / 4).max(MIN_CONNECTIONS), ..self }
    }
}

fn connections<'de, D: Deserializer<'de>>(from: D) -> Result<usize, D::Error> {
    within(from, MIN_CONNECTIONS..=MAX_CONNECTIONS)
}

fn per_minute<'de, D: Deserializer<'de>>(from: D) -> Result<u32, D::Error> {
    within(from, 1..=MAX_PER_MINUTE)
}

fn within<'de, D: Deserializer<'de>, T: Deserialize<'de> + PartialOrd + Display>(
    from: D,
    allowed: RangeInclusive<T>,
) -> Result<T, D::Error> {
    T::deserialize(from).ok().filter(|count| allowed.contains(count)).ok_or_else(|| {
        Error::custom(format!("give a number from {} to {}", allowed.start(), allowed.end()))
    })
}
