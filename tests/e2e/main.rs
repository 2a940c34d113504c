//! End-to-end tests against the real command. They are one binary, because linking is slow.
#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    reason = "all of this is test code"
)]

mod access;
mod api;
mod backup;
mod bad_files;
mod concurrency;
mod console;
mod delivery;
mod demo;
mod findings;
mod formats;
mod harness;
mod intake;
mod layout;
mod limits;
mod manual;
mod names;
mod operations;
mod plugins;
mod rain;
mod real_products;
mod released;
mod scenarios;
mod simulation;
mod usage;
