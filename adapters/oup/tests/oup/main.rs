//! Both ways of delivering an official user product.

#![allow(clippy::unwrap_used, reason = "tests")]

mod files;
#[cfg(unix)]
mod handle_oup;
