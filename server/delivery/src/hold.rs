//! Loads what the rules need to tell whether a delivery must wait for a person.

use freshet_outbox::{EventStanding, is_purged, outdated_reason, revival_reason};
use freshet_records::StoredProduct;
use freshet_store::{Error, QueueHead, Store};

/// The reason to hold a product that is so far out of date that it would mislead the target.
pub(crate) async fn outdated(
    store: &Store,
    stored: &StoredProduct,
    head: &QueueHead,
) -> Result<Option<String>, Error> {
    let now = store.now();
    let is_resent_unnamed = head.resends > 0 && head.resent.is_none();
    if !is_purged(stored, now) && !is_resent_unnamed {
        return Ok(None);
    }
    let (mut conn, mut standings) = (store.read().await?, Vec::new());
    for segment in &stored.product.segments {
        standings.push(match segment.vtec.as_ref().and_then(|vtec| vtec.event) {
            Some((id, _)) => {
                let (event, target) = (conn.event(stored.stream(), id).await?, &head.queue.target);
                let is_last_queued = match &event {
                    Some(event) => conn.is_pending(&event.product, target).await?,
                    None => false,
                };
                let told = conn.last_told(target, id, stored).await?;
                EventStanding { event, told, is_last_queued }
            }
            None => EventStanding::default(),
        });
    }
    let revival = || revival_reason(stored, &standings, now).filter(|_| is_resent_unnamed);
    Ok(outdated_reason(stored, &standings, head.resent, now).or_else(revival))
}

/// The id of the latest product from a peer that has corrected this one, or followed it at any of
/// its points.
pub(crate) async fn overtaking_product(
    store: &Store,
    stored: &StoredProduct,
) -> Result<Option<String>, Error> {
    let conn = &mut store.read().await?;
    let later = conn.records_received_after(stored.office, stored.number).await?;
    if later.is_empty() {
        return Ok(None);
    }
    let Some(original) = conn.record(stored.office, stored.original_id()).await? else {
        return Ok(None);
    };
    Ok(freshet_replication::overtaken_by(stored, &original, &later).map(|record| record.id.clone()))
}
