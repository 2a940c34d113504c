//! What can go wrong in the store.

use std::{io, path::PathBuf};

use sqlx::migrate::MigrateError;

use crate::fault::{Fault, sqlite_code};

/// `SQLITE_IOERR_FSYNC`, after which the commit may be on disk or not.
const SYNC_FAILED: u32 = 1034;

/// The result of a store call.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a store call failed. A failed call changes nothing, unless it is [`Error::CommitUnknown`].
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// No record of the kind `what` has this id.
    #[error("there is no {what} {id:?}")]
    NotFound { what: &'static str, id: String },
    /// Someone else changed the record after it was read. The message says what to do.
    #[error("{0}")]
    Changed(String),
    /// The store's present state does not allow the call.
    #[error("{0}")]
    NotAllowed(String),
    /// The data folder cannot be made or locked.
    #[error("cannot use the data folder {}: {source}", path.display())]
    Folder { path: PathBuf, source: io::Error },
    /// The store has had a migration that this release does not know.
    #[error(
        "this store was written by a newer Freshet, and was left untouched; upgrade to open it"
    )]
    Newer,
    /// A replay was asked of a store that is in real use.
    #[error(
        "this store runs on the real clock, so it cannot be replayed; use a new data folder with --now"
    )]
    RealClock,
    /// The database URL is malformed. It is never quoted, since it may hold a password.
    #[error("the database URL cannot be used: {0}")]
    Url(&'static str),
    /// PostgreSQL cannot be reached, or refuses the connection.
    #[error("cannot connect to {location}: {source}")]
    Connect { location: String, source: sqlx::Error },
    /// A file outside the store cannot be written.
    #[error("cannot write {}: {source}", path.display())]
    Write { path: PathBuf, source: io::Error },
    /// A file cannot be restored from.
    #[error("{} is not a sound backup of a store: {reason}", path.display())]
    BadBackup { path: PathBuf, reason: String },
    /// The SQLite file is no longer the one that was opened.
    #[error("{} was deleted, moved or replaced, so nothing was stored; put it back, or stop the server and restore a saved store", .0.display())]
    Gone(PathBuf),
    /// A query failed.
    #[error("the database failed: {0}{remedy}", remedy = Fault::of(.0).remedy())]
    Database(#[from] sqlx::Error),
    /// The database failed during a commit, which may have taken effect.
    #[error("the database failed as it committed: {0}{remedy}; the change may have been stored, so look before you repeat it (issuing the same draft again is always safe)", remedy = Fault::of(.0).remedy())]
    CommitUnknown(#[source] sqlx::Error),
    /// A migration failed.
    #[error("the database could not be brought up to date: {0}{remedy}", remedy = migration_remedy(.0))]
    Migration(#[source] MigrateError),
    /// A row does not hold what was written there.
    #[error("a stored record is damaged: {0}")]
    Damaged(String),
}

impl Error {
    /// The error for an id that no record of the kind `what` has.
    pub fn not_found(what: &'static str, id: impl ToString) -> Self {
        Self::NotFound { what, id: id.to_string().chars().take(80).collect() }
    }

    /// Why the database failed, if it was the database that did.
    pub fn fault(&self) -> Option<Fault> {
        match self {
            Self::Database(error) | Self::CommitUnknown(error) => Some(Fault::of(error)),
            _ => None,
        }
    }

    /// This error as that of a commit, whose outcome some failures leave unknown.
    pub(crate) fn in_commit(self) -> Self {
        match self {
            Self::Database(error)
                if Fault::of(&error) == Fault::Lost || sqlite_code(&error) == Some(SYNC_FAILED) =>
            {
                Self::CommitUnknown(error)
            }
            other => other,
        }
    }
}

fn migration_remedy(error: &MigrateError) -> &'static str {
    match error {
        MigrateError::Execute(error) | MigrateError::ExecuteMigration(error, _) => {
            Fault::of(error).remedy()
        }
        _ => "",
    }
}

impl From<MigrateError> for Error {
    fn from(error: MigrateError) -> Self {
        match error {
            MigrateError::VersionMissing(_) => Self::Newer,
            other => Self::Migration(other),
        }
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::Damaged(error.to_string())
    }
}

impl From<freshet_codes::Error> for Error {
    fn from(error: freshet_codes::Error) -> Self {
        Self::Damaged(error.to_string())
    }
}
