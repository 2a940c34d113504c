//! What the fuzz targets ask of each kind of reader, beyond never panicking.
//!
//! Files are told apart by content, so a target reaches its parser by putting that format's
//! opening before the input.

pub mod feeds;
pub mod rainfall;

use freshet_codes::Time;

fn now() -> Time {
    "2024-06-01T12:30:00Z".parse().unwrap()
}
