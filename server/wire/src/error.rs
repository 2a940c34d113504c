//! A message that cannot be read.

use std::fmt::Display;

/// The result of reading a message.
pub type Result<T> = std::result::Result<T, Error>;

/// A field whose value cannot be used.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The field is unset, and has no default.
    #[error("{0}: it is required")]
    Missing(&'static str),
    /// The field's value is malformed or out of range.
    #[error("{field}: {problem}")]
    Invalid { field: String, problem: String },
}

impl Error {
    /// An [`Error::Invalid`] from anything that can be displayed.
    pub fn invalid(field: &str, problem: impl Display) -> Self {
        Self::Invalid { field: field.into(), problem: problem.to_string() }
    }
}
