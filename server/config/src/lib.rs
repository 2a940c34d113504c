//! `freshet.toml`, the server's configuration file.
//!
//! A misspelt key or a bad value stops start-up, with an error that names its line. To add a table,
//! give [`Config`] a field whose type denies unknown fields. For a problem that is found after
//! parsing, [`Source::error`] finds the line.

mod config;
mod database;
mod duration;
mod error;
mod feed;
mod file;
mod limits;
mod peers;
mod readings;
mod secrets;
mod source;
mod targets;
mod windows;

pub use config::Config;
pub use error::Error;
pub use feed::Feed;
pub use file::read_file;
pub use limits::Limits;
pub use peers::Peer;
pub use readings::{DropFolder, Polling, Readings};
pub use secrets::exposure;
pub use source::{Source, suggest};
pub use targets::{Delivery, Target};
