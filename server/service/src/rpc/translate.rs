//! Translations that several services share.

use freshet_engine::issue::{Approval, Issued};
use freshet_events::Mode;
use freshet_proto::v1::{self, IssueResponse};
use freshet_river::Office;
use freshet_wire as wire;

use crate::{Error, access::Caller, error::Result};

/// The mode that a request's field names; `None` if it is unspecified.
pub(super) fn named_mode(field: i32) -> Result<Option<Mode>> {
    Ok(wire::from_enum::<v1::Mode, _>("mode", field)?)
}

/// A text field; `None` if it is empty.
pub(super) fn non_empty(field: &str) -> Option<&str> {
    Some(field).filter(|text| !text.is_empty())
}

/// A `reason` field that the audit trail cannot do without.
pub(super) fn required_reason(field: &str) -> Result<&str> {
    non_empty(field.trim())
        .ok_or_else(|| Error::bad_field("reason", "say why, for the audit trail"))
}

pub(super) fn approval<'a>(
    caller: &'a Caller,
    mode: i32,
    reason: &'a str,
    accepted: &'a [String],
) -> Result<Approval<'a>> {
    if !accepted.is_empty() && reason.trim().is_empty() {
        return Err(Error::bad_field("accept", "it limits an override, so give a reason too"));
    }
    Ok(Approval { user: caller.user(), mode: named_mode(mode)?, override_reason: reason, accepted })
}

pub(super) fn issue_response(office: &Office, issued: Issued) -> IssueResponse {
    IssueResponse {
        product: issued.product.map(|product| wire::product(office, &product)),
        findings: wire::findings(&issued.findings),
        repeated: issued.repeated,
        revision: issued.revision.unwrap_or(0),
    }
}

pub(super) fn read_files(files: Vec<v1::File>) -> Vec<freshet_imports::File> {
    let read = |v1::File { name, content }| freshet_imports::File { name, content };
    files.into_iter().map(read).collect()
}
