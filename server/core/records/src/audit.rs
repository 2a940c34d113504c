//! The audit trail.

use freshet_codes::{Finding, Time};

/// One action by a person or a worker. It commits in the same transaction as the action itself.
#[derive(Debug, Clone, PartialEq)]
pub struct AuditEntry {
    /// When the action was taken, on the store's clock.
    pub time: Time,
    /// The user or worker who took the action.
    pub author: String,
    /// A verb, such as `issue`.
    pub action: String,
    /// The id of the product, draft or point acted on; empty if there is none.
    pub subject: String,
    /// The result of the action, for people to read.
    pub detail: String,
    /// The errors that a product was issued with.
    pub overridden: Vec<Finding>,
    /// The forecaster's reason for overriding those errors.
    pub override_reason: String,
}

impl AuditEntry {
    /// An entry for an action that overrode nothing.
    pub fn new(time: Time, author: &str, action: &str, subject: &str, detail: String) -> Self {
        Self {
            time,
            author: author.into(),
            action: action.into(),
            subject: subject.into(),
            detail,
            overridden: Vec::new(),
            override_reason: String::new(),
        }
    }
}
