//! Why a configuration cannot be used.

use std::{io, path::PathBuf};

/// A problem with the configuration file. Each message begins with the file's path.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The file cannot be opened or read, is too large, or is not text.
    #[error("{}: cannot read it: {cause}", path.display())]
    Unreadable { path: PathBuf, cause: io::Error },
    /// The file's syntax, a key or a value is wrong. `line` counts from 1.
    #[error("{}{}: {problem}", path.display(), line_suffix(line))]
    Invalid { path: PathBuf, line: Option<usize>, problem: String },
}

fn line_suffix(line: &Option<usize>) -> String {
    line.map(|line| format!(":{line}")).unwrap_or_default()
}
