//! Why data could not be fetched.

use freshet_feeds::limits;
use freshet_polling::Outcome;

/// Why a poll or the reading of an IHFS database failed. No message repeats a database's URL, which
/// may hold a password.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A request to an agency gave no readings.
    #[error("{cause}")]
    Request {
        /// How it ended, which decides when it is made again.
        outcome: Outcome,
        /// What went wrong.
        cause: String,
    },
    /// The engine could not store what was fetched.
    #[error(transparent)]
    Engine(#[from] freshet_engine::Error),
    /// The IHFS database refused the connection or a query.
    #[error("cannot read the IHFS database: {0}")]
    IhfsDatabase(#[from] sqlx::Error),
    /// The IHFS server's certificate is of a version that the TLS library refuses.
    #[error(
        "the IHFS server has an X.509 version 1 certificate, as AWIPS's tool made them, which psql \
         accepts and Freshet cannot; export each table with psql, as in \
         `\\copy location TO 'ihfs/location.csv' CSV HEADER`, and import that folder, \
         or give the server a version 3 certificate"
    )]
    IhfsOldCertificate,
    /// Connecting to the IHFS database took too long.
    #[error("the IHFS database does not answer; check its host and port")]
    IhfsTimeout,
    /// The database has no table of forecast points.
    #[error("the database has no table rpffcstpoint, so it is not IHFS; check its name")]
    NotIhfs,
    /// The IHFS table of this name is larger than an import takes.
    #[error("the IHFS table {0} is over the limit of {mebibytes} MiB", mebibytes = limits::DOCUMENT_BYTES >> 20)]
    IhfsTableTooLarge(&'static str),
}

impl Error {
    /// A request failed in a way that an early retry would not mend.
    pub(crate) fn refused(cause: impl Into<String>) -> Self {
        Self::Request { outcome: Outcome::Refused, cause: cause.into() }
    }

    /// A request failed, and is worth retrying.
    pub(crate) fn failed(cause: impl Into<String>) -> Self {
        Self::Request { outcome: Outcome::Failed, cause: cause.into() }
    }

    /// How a request that gave this error ended.
    pub(crate) fn outcome(&self) -> Outcome {
        match self {
            Self::Request { outcome, .. } => *outcome,
            _ => Outcome::Failed,
        }
    }
}

impl From<reqwest::Error> for Error {
    fn from(error: reqwest::Error) -> Self {
        let cause = match error.is_timeout() {
            true => "no full reply came within the time limit".into(),
            false => freshet_backup::connection::root_cause(&error).to_string(),
        };
        Self::failed(cause)
    }
}
