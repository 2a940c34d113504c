//! What can go wrong in the store.

use std::{io, path::PathBuf};

/// The result of a store call.
pub type Result<T> = std::result::Result<T, Error>;

/// A failed call changes nothing.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("there is no {what} {id:?}")]
    NotFound { what: &'static str, id: String },
    /// Someone else got there first. The message says what to do.
    #[error("{0}")]
    Changed(String),
    /// The thing is not in a state that allows the call.
    #[error("{0}")]
    NotAllowed(String),
    #[error("cannot use the data folder {}: {source}", path.display())]
    Folder { path: PathBuf, source: io::Error },
    #[error(
        "this store was written by a newer Freshet, and was left untouched; upgrade to open it"
    )]
    Newer,
    #[error(
        "this store runs on the real clock, so it cannot be replayed; use a new data folder with --now"
    )]
    RealClock,
    #[error("the database failed: {0}")]
    Database(#[from] sqlx::Error),
    #[error("the database could not be brought up to date: {0}")]
    Migration(#[from] sqlx::migrate::MigrateError),
    #[error("a stored record is damaged: {0}")]
    Damaged(String),
}

impl Error {
    pub(crate) fn not_found(what: &'static str, id: impl ToString) -> Self {
        Self::NotFound { what, id: id.to_string().chars().take(80).collect() }
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::Damaged(error.to_string())
    }
}

impl From<freshet_codes::BadCode> for Error {
    fn from(error: freshet_codes::BadCode) -> Self {
        Self::Damaged(error.to_string())
    }
}
