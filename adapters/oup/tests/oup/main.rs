//! Tests of delivering an official user product, as a file and through `handleOUP.pl`.

#![allow(clippy::unwrap_used, reason = "tests")]

mod files;
#[cfg(unix)]
mod handle_oup;
