//! Why a request about a draft or a product is refused.

use freshet_codes::Finding;

/// What a refusal to issue says did not happen.
pub const NOT_ISSUED: &str = "nothing was issued";

/// A refusal under the rules of drafting and issuing. Each message says what to do.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    /// A field of the request has a value that cannot be used.
    #[error("{field}: {problem}")]
    BadField { field: &'static str, problem: String },
    /// The request names something that does not exist.
    #[error("{0}")]
    NotFound(String),
    /// The draft's state or the server's mode does not allow the request.
    #[error("{0}")]
    NotAllowed(String),
    /// Someone else has changed the draft since the caller saw it.
    #[error("{0}")]
    Changed(String),
    /// Findings block the request. `outcome` says what did not happen.
    #[error("{outcome}")]
    Blocked { outcome: &'static str, findings: Vec<Finding> },
}
