//! The values of keys that end in `_seconds`.

use std::time::Duration;

use serde::{Deserialize, Deserializer, de::Error};

/// Reads a number of seconds, from a millisecond to a day.
pub(crate) fn seconds<'de, D: Deserializer<'de>>(from: D) -> Result<Duration, D::Error> {
    let seconds =
        f64::deserialize(from).ok().filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or_else(|| Error::custom("give a number of seconds above 0, and at most 86400"))
}
