//! Runs wording plugins, so that a faulty one fails one draft and never the server.
//!
//! [`Host`] loads the plugin folder and hands out the current [`Plugins`], which route each call to
//! the plugin that offers the section or trend variant.
//!
//! Plugins that are linked into the program run in this process. A library is opened only in a
//! child process ([`run_child`]), which is killed and replaced when it crashes, overruns its time
//! limit or sends a malformed reply. Every call blocks.
#![warn(missing_docs)]

mod channel;
mod child;
mod error;
mod handle;
mod host;
mod library;
mod options;
mod plugins;
mod process;
mod sync;

pub use crate::{
    child::run_child,
    handle::Loaded,
    host::Host,
    options::Options,
    plugins::{Plugins, Skipped},
};
