//! Why a delivery cannot be resent or given up.

/// A refusal under the rules of delivery. Each message says what to do, if anything can be done.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The target does not take products of this kind.
    #[error("{target} has no use for {product}")]
    Unwanted { target: String, product: String },
    /// No delivery that the request names is in a state that allows it.
    #[error("{0}")]
    NoMatch(&'static str),
}
