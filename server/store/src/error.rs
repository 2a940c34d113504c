//! What can go wrong in the store.

use std::{io, path::PathBuf};

use sqlx::{migrate::MigrateError, sqlite::SqliteError};

/// The result of a store call.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a store call failed. A failed call changes nothing, unless the database was lost just as it committed.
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
    #[error("the database failed: {0}{remedy}", remedy = remedy(.0))]
    Database(#[from] sqlx::Error),
    /// A migration failed.
    #[error("the database could not be brought up to date: {0}")]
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
}

/// What an administrator can do about a database error, where that is known.
fn remedy(error: &sqlx::Error) -> &'static str {
    const FULL: &str = "; free some space on the store's disk";
    const LOST: &str = "; check that PostgreSQL is running and can be reached";
    let answer = match error {
        sqlx::Error::Io(_) => return LOST,
        sqlx::Error::Database(answer) => answer,
        _ => return "",
    };
    let code = answer.code().unwrap_or_default();
    if answer.try_downcast_ref::<SqliteError>().is_some() {
        // The low byte of an extended code is the primary one: FULL, IOERR and CANTOPEN.
        return match code.parse().map(|code: u32| code & 0xff) {
            Ok(13) => FULL,
            Ok(10) => "; check that the store's disk has room and is sound",
            Ok(14) => "; check the data folder's permissions, and the limit on open files",
            _ => "",
        };
    }
    match &*code {
        "53100" => FULL,
        "3D000" => "; restore the database",
        "57P01" | "57P02" | "57P03" => LOST,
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
