//! The SDK as an adapter's author uses it.

#![allow(clippy::unwrap_used, reason = "tests")]

mod folder;
mod kinds;
#[cfg(unix)]
mod program;
