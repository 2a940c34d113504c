//! Events, their history, clashes and the audit trail.

use freshet_codes::{OfficeId, Time};
use freshet_events::EventId;
use freshet_records::{AuditEntry, Clash, EventStep, StoredEvent, Stream};
use freshet_store::{EventFilter, Page, Store};

pub use crate::clashes::settle_clash;
use crate::{Error, Result};

/// An office's events, newest first. The page key is [`StoredEvent::sort_key`].
pub async fn list(
    store: &Store,
    office: OfficeId,
    filter: EventFilter,
    now: Time,
    page: Page<(i64, i64, String)>,
) -> Result<Vec<StoredEvent>> {
    Ok(store.events(office, filter, now, page).await?)
}

/// The segments that were about an event, oldest first. Fails if there is no such event.
pub async fn history(store: &Store, stream: Stream, id: EventId) -> Result<Vec<EventStep>> {
    let Stream { office, mode } = stream;
    let steps = store.event_history(office, mode, id).await?;
    if steps.is_empty() {
        return Err(Error::not_found(format!("{office} has no {mode} {id}")));
    }
    Ok(steps)
}

/// An office's clashes that are not yet settled. The page key is the id.
pub async fn open_clashes(
    store: &Store,
    office: OfficeId,
    page: Page<String>,
) -> Result<Vec<Clash>> {
    Ok(store.clashes(office, page).await?)
}

/// An office's audit entries with their page keys, newest first. An empty `subject` matches all.
pub async fn audit_trail(
    store: &Store,
    office: OfficeId,
    subject: &str,
    page: Page<i64>,
) -> Result<Vec<(i64, AuditEntry)>> {
    Ok(store.audit(office, subject, page).await?)
}
