//! The plugin, tested through the calls that the server makes.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, reason = "test helpers")]

mod calls;
mod cases;
mod conformance;
mod fixture;
mod properties;
mod truthful;
