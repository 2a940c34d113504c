//! Loads what the rules need to tell whether a delivery must wait for a person.

use freshet_outbox::{EventStanding, is_purged, outdated_reason};
use freshet_records::StoredProduct;
use freshet_store::{Error, QueueHead, Store};

/// The reason to hold a product that has waited so long that it would mislead the target.
pub(crate) async fn outdated(
    store: &Store,
    stored: &StoredProduct,
    head: &QueueHead,
) -> Result<Option<String>, Error> {
    let now = store.now();
    if !is_purged(stored, now) {
        return Ok(None);
    }
    let (mut conn, mut standings) = (store.read().await?, Vec::new());
    for segment in &stored.product.segments {
        standings.push(match segment.vtec.as_ref().and_then(|vtec| vtec.event) {
            Some((id, _)) => EventStanding {
                event: conn.event(stored.stream(), id).await?,
                told: conn.last_told(&head.queue.target, id, stored).await?,
            },
            None => EventStanding::default(),
        });
    }
    Ok(outdated_reason(stored, &standings, head.resent, now))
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
