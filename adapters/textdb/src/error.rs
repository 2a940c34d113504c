//! The crate's error type.

/// Why the text database cannot be used, or why a product cannot be stored in it.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// SQLite or PostgreSQL could not be reached, or failed a statement.
    #[error(transparent)]
    Database(#[from] sqlx::Error),
    /// The database has had a migration that this release does not know.
    #[error(
        "its tables were made by a newer release of Freshet (schema version {found}; this release \
         knows up to {supported}), and were left untouched; upgrade Freshet"
    )]
    NewerSchema {
        /// The schema version that the database records.
        found: i64,
        /// The highest schema version that this release knows.
        supported: i64,
    },
    /// The product's id is empty or too long. Holds the SDK's reason.
    #[error("{0}")]
    InvalidProductId(String),
    /// The product's heading, or one of its radio messages, has this malformed identifier.
    #[error("{0:?} is not an AWIPS id")]
    InvalidAwipsId(String),
    /// The product has no issue time, by which versions are ordered.
    #[error("the product has no issue time")]
    NoIssueTime,
    /// The product has neither a WMO heading nor radio messages, so it has no AWIPS id.
    #[error("the product has no heading")]
    NoHeading,
    /// The text is empty, or the text or the office holds a NUL, which PostgreSQL cannot store.
    #[error("the product's text is empty or holds a NUL")]
    UnstorableText,
}
