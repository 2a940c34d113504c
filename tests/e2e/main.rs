//! End-to-end tests against the real command. They are one binary, because linking is slow.
#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    reason = "all of this is test code"
)]

mod api;
mod bad_files;
mod concurrency;
mod delivery;
mod demo;
mod formats;
mod harness;
mod manual;
mod plugins;
mod real_products;
mod scenarios;
mod simulation;
mod usage;
