//! What a decision to issue consists of.

use freshet_codes::{Finding, Level, OfficeId, Time};
use freshet_events::{Event, Mode};
use freshet_records::{AuditEntry, StoredProduct};

/// Who is issuing a product, and where the product is to go.
#[derive(Debug, Clone, Copy)]
pub struct IssueOptions<'a> {
    /// The user's name, for the product and the audit trail.
    pub author: &'a str,
    /// The reason for overriding errors; empty if they are not overridden.
    pub override_reason: &'a str,
    /// The codes of the errors that the override covers; empty for all of them.
    pub accepted: &'a [String],
    /// The revision of the draft that the user approved, if they name one.
    pub revision: Option<u32>,
    /// The names of the targets to queue the product for.
    pub targets: &'a [String],
}

impl<'a> IssueOptions<'a> {
    /// The options of a user who overrides nothing and names no revision.
    pub fn new(author: &'a str, targets: &'a [String]) -> Self {
        Self { author, override_reason: "", accepted: &[], revision: None, targets }
    }

    /// Whether the findings stop the product. A conflict always does, and an error does unless an
    /// override with a reason covers it.
    pub(crate) fn is_blocked_by(&self, findings: &[Finding]) -> bool {
        let is_overridden = |error: &Finding| {
            !self.override_reason.trim().is_empty()
                && (self.accepted.is_empty() || self.accepted.contains(&error.code))
        };
        findings.iter().any(|finding| match finding.level {
            Level::Conflict => true,
            Level::Error => !is_overridden(finding),
            _ => false,
        })
    }
}

/// Everything that one product writes, all of which commits together.
#[derive(Debug, Clone, PartialEq)]
pub struct Issuance {
    /// The final product, which the store gives an id and a number.
    pub product: StoredProduct,
    /// The events as the product leaves them.
    pub events: Vec<Event>,
    /// The office that issues the product. Under cover, that is the backup office.
    pub issuer: Option<OfficeId>,
    /// What was asked for, stored so that a retry of the same request is recognised.
    pub request: Option<String>,
    /// The audit entry, whose subject is to be the product's id.
    pub audit: AuditEntry,
    /// The names of the targets to queue the product for.
    pub targets: Vec<String>,
    /// The warnings, and the errors that were overridden.
    pub findings: Vec<Finding>,
}

impl Issuance {
    /// An issuance that changes no event. The audit trail gives `action`, the product's summary and
    /// then `source`.
    pub(crate) fn new(
        product: StoredProduct,
        findings: Vec<Finding>,
        options: IssueOptions<'_>,
        now: Time,
        action: &str,
        source: &str,
    ) -> Self {
        let detail = format!("{}, {source}", product.summary());
        let errors = findings.iter().filter(|finding| finding.level == Level::Error);
        let audit = AuditEntry {
            overridden: errors.cloned().collect(),
            override_reason: options.override_reason.trim().into(),
            ..AuditEntry::new(now, options.author, action, "", detail)
        };
        // Practice products are never delivered, whatever the routes say.
        let is_delivered = product.product.mode != Mode::Practice;
        let targets = if is_delivered { options.targets.to_vec() } else { Vec::new() };
        Self { product, events: Vec::new(), issuer: None, request: None, audit, targets, findings }
    }
}

/// What to do about a request to issue.
#[derive(Debug, Clone, PartialEq)]
pub enum Decision {
    /// Write the product.
    Issue(Box<Issuance>),
    /// Write nothing, and answer with the product that has this id: the request is a retry.
    Repeat(String),
    /// Write nothing, because the findings block the product or because this is a preview.
    Withhold(Option<Box<StoredProduct>>, Vec<Finding>),
}

/// The result of a request to issue.
#[derive(Debug, Clone, PartialEq)]
pub enum IssueOutcome {
    /// The product is stored and queued, with these warnings and overridden errors.
    Issued(StoredProduct, Vec<Finding>),
    /// The product had been issued already.
    Repeated(StoredProduct),
    /// Nothing was stored, because the findings block the product or because this was a preview.
    Withheld(Option<StoredProduct>, Vec<Finding>),
}
