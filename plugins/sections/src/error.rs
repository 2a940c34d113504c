//! Why a request could not be answered. A mistake in a template is a diagnostic instead.

use freshet_plugin_sdk::Failure;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("the request has no facts")]
    MissingFacts,
    #[error("the request names no office")]
    MissingOffice,
    #[error("the request describes no product")]
    MissingProduct,
    /// An entry names a point or group that is not in the facts.
    #[error("the request has no facts about {0}")]
    UnknownSubject(String),
    /// The facts lack the time, or name an unknown time zone.
    #[error(transparent)]
    Clock(#[from] freshet_phrasing::Error),
    /// Stops the current template. `render` turns it into a `wording-too-long` diagnostic.
    #[error("the work budget for the product is spent")]
    BudgetExhausted,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        error.to_string()
    }
}
