//! Reporting, replacing and settling clashes.

use freshet_codes::Finding;
use freshet_events::{Event, rules};
use freshet_records::Clash;

use crate::{Error, EventChange};

/// The warning that a segment was stored as a clash.
pub fn clash_finding(Clash { id, event, reason, .. }: &Clash) -> Finding {
    let message = format!(
        "{} for {} was set aside as clash {id}, because {reason}",
        event.vtec.action, event.id
    );
    rules::CLASH.finding(message).for_point(event.lid)
}

/// Whether a clashing change follows an earlier clash of the same event. The earlier one is then
/// closed, as a person need settle only the peer's last product.
pub fn replaces_clash(change: &EventChange, earlier: &Clash) -> bool {
    earlier.event.id == change.event.id && change.history.includes(&earlier.product, &earlier.event)
}

/// The event to store when a person accepts a clash, given the stored event with its number.
pub fn accept_clash(clash: &Clash, same_number: Option<&Event>) -> Result<Event, Error> {
    let event = clash.event.clone();
    match same_number {
        None => Ok(event),
        Some(known) if known.lid == event.lid => {
            Ok(Event { revision: known.revision.saturating_add(1), ..event })
        }
        Some(known) => Err(Error::NotAllowed(format!(
            "{} belongs to {}, so this record cannot be accepted; dismiss it, and open a new event for {}",
            known.id, known.lid, event.lid
        ))),
    }
}

/// How the audit trail describes the settling of a clash.
pub fn settlement_detail(clash: &Clash, accepted: bool, reason: &str) -> String {
    let outcome = if accepted { "accepted" } else { "dismissed" };
    format!("{outcome} {} at {}: {reason}", clash.event.id, clash.event.lid)
}
