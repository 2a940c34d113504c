//! The crate's error type.

/// Why a draft could not be made, or files could not be checked.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The request names a point, settings, impact or crest that does not exist.
    #[error("{0}")]
    InvalidRequest(String),
    /// The office's data or setup do not allow the product.
    #[error("{0}")]
    NotReady(String),
    /// A plugin failed.
    #[error("the wording could not be written: {0}")]
    Plugin(String),
    /// The readings that a plugin asked for could not be fetched.
    #[error("the wording could not be written: {0}")]
    Readings(String),
}

/// The end of a message about a misspelt name, such as `; did you mean AMAT2?`. It is empty if no
/// name is close.
pub(crate) fn did_you_mean<'a>(wanted: &str, names: impl Iterator<Item = &'a str>) -> String {
    let close = freshet_codes::nearest(wanted, names);
    close.map_or_else(String::new, |name| format!("; did you mean {name}?"))
}
