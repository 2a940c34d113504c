//! Why an import is refused.

use freshet_codes::{Finding, OfficeId};

/// A refusal of an import or of an edited template. Nothing is stored.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    /// The files have errors, which the findings locate.
    #[error("nothing was imported")]
    BadFiles(Vec<Finding>),
    /// A field of the request has a value that cannot be used.
    #[error("{field}: {problem}")]
    BadField { field: &'static str, problem: String },
    /// The files are for an office that is not stored, and none of them describes it.
    #[error("there is no office {0}; import its office.toml first")]
    UnknownOffice(OfficeId),
    /// Someone else has changed the template with this name since the caller read it.
    #[error("someone has changed {0} meanwhile; nothing was saved")]
    Changed(String),
}
