//! Why a request could not be answered. A mistake in a phrase file is a diagnostic instead.

use freshet_plugin_sdk::Failure;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("the request has no facts")]
    MissingFacts,
    #[error("it has no trend variant called \"{0}\"")]
    UnknownVariant(String),
    #[error("{0} is not a point in this product")]
    UnknownPoint(String),
    /// The facts lack the time, or name an unknown time zone.
    #[error(transparent)]
    Clock(#[from] freshet_phrasing::Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        error.to_string()
    }
}
