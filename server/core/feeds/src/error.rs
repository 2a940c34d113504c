//! The crate's error type.

use crate::findings::quote;

/// Why one piece of text could not be used, before its file and line are known.
///
/// The reader that knows the position puts the message in a [`Finding`](freshet_codes::Finding),
/// which is all that callers of this crate see.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Error {
    /// The text is not an RFC 3339 time.
    #[error("{} is not a time with a zone, like 2031-05-04T12:00:00Z", quote(.0))]
    InvalidTime(String),
    /// The text is not a plausible number.
    #[error("{} is not a stage or a flow", quote(.0.trim_matches('"')))]
    InvalidLevel(String),
    /// A part of a document does not have the form expected, for the reason given.
    #[error("{0:.200}")]
    Malformed(String),
    /// A USGS reply was trimmed of its values.
    #[error("it has no `value`, which must be among the `properties` asked for")]
    NoValueField,
    /// The text is not a location id that fits H-VTEC.
    #[error("{} cannot go in H-VTEC; write five letters or digits, such as AMAT2", quote(.0))]
    InvalidLid(String),
    /// A cell is not a plausible number. The message is written to follow the quoted cell.
    #[error("is not a number; correct it")]
    InvalidNumber,
    /// A cell such as `1,250` is in a table whose decimal mark is unknown. The message is written
    /// to follow the quoted cell.
    #[error("may have a decimal mark or a thousands mark; drop the latter")]
    AmbiguousNumber,
    /// An `Apps_defaults` token has no counterpart in an office file.
    #[error("Freshet has no such setting")]
    UnsupportedToken,
    /// An `Apps_defaults` token has a value that is malformed or out of range.
    #[error("it is not a value that is allowed")]
    InvalidTokenValue,
    /// An office file has no key of the given name.
    #[error("there is no such key")]
    UnknownKey,
    /// An office file would refuse the value, for the reason given.
    #[error("{0}")]
    InvalidSetting(String),
}
