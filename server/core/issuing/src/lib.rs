//! Decides whether a product may go out, and what issuing it writes.
//!
//! The engine locks an office, loads the state that a decision needs, and calls [`decide_issue`],
//! [`decide_correction`] or [`decide_guidance`]. Each gives a [`Decision`]: either an [`Issuance`]
//! to write, or the findings that block it. A preview runs the same checks, so a product that passes
//! its preview is refused at issue only if the state has changed meanwhile.

mod alerts;
mod amend;
pub mod clock;
mod correction;
mod draft;
mod error;
mod guidance;
mod issuance;
mod issue;
mod mode;
mod readings;
mod recheck;
mod restore;

pub use alerts::{alert_issuance, alert_messages};
pub use amend::{
    Amended, AmendmentRequest, ExpiryRequest, ProductChanges, amend_request, refresh_request,
};
pub use correction::{CorrectionState, decide_correction, is_replaced_by_next_of_its_kind};
pub use draft::{
    apply_edit, check_open, draft_audit_entry, edit_too_late, has_wording, record_work,
    stops_unread_product,
};
pub use error::{Error, NOT_ISSUED};
pub use guidance::{
    GUIDANCE_RETRY_WINDOW, GuidanceRequest, GuidanceState, UNNAMED_USER, check_guidance_request,
    decide_guidance,
};
pub use issuance::{Decision, Issuance, IssueOptions, IssueOutcome};
pub use issue::{IssueState, RIVAL_DRAFT_WINDOW, decide_issue, preview, work_product};
pub use mode::{ModeSubject, Modes};
pub use readings::ReadingChanges;
pub use recheck::{Rivers, points_to_recheck};
pub use restore::{
    Undelivered, is_mode_unknown, issued_since, may_have_become, opens_operational_event,
    reason_to_hold, restore_finding, sets_last_number,
};
