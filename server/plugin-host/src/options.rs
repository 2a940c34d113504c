//! The host's configuration.

use std::{ffi::OsString, path::PathBuf, time::Duration};

/// Where the plugin libraries are, and how to run them.
#[derive(Clone, Debug)]
pub struct Options {
    /// The plugin folder. With none, only the linked plugins run.
    pub folder: Option<PathBuf>,
    /// The longest that a library may take to load, or to answer one call.
    pub time_limit: Duration,
    /// The program to run as a child process, and its leading arguments. The program must pass all
    /// later arguments to [`run_child`](crate::run_child).
    pub child: (PathBuf, Vec<OsString>),
}
