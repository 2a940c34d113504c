//! The crate's error type.

use freshet_plugin_sdk::Failure;

/// Why a [`Clock`](crate::Clock) or a [`TimeFormat`](crate::TimeFormat) could not be made.
///
/// It converts to a [`Failure`], so a plugin's methods can pass it on with `?`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The facts have no current time.
    #[error("the request does not say what time it is")]
    MissingTime,
    /// The facts name a time zone that is not in the IANA database.
    #[error("no time zone is called \"{0}\"")]
    UnknownTimeZone(String),
    /// A time format is not predefined, and does not start with `T_U`.
    #[error("no time format has this name")]
    UnknownFormat,
    /// A time format is `T_U` with no pattern after it.
    #[error("T_U needs a pattern after it, such as T_U%b^%d")]
    EmptyCustomFormat,
    /// A `T_U` time format is too long.
    #[error("a T_U format has at most {max} characters")]
    CustomFormatTooLong {
        /// The maximum length, including the `T_U` prefix.
        max: usize,
    },
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        error.to_string()
    }
}
