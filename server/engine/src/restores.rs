//! What other operations need to know of a restore, or have to say about one.

use freshet_codes::{OfficeId, Time};
use freshet_events::Mode;
use freshet_issuing::sets_last_number;
use freshet_records::{OfficeUpdate, Origin, Restore, StoredProduct, Stream};
use freshet_store::{Connection, Store};

use crate::Result;

/// Whether a product that came from a peer was issued by one of this server's `own` offices, and so
/// has come back after a restore.
pub(crate) async fn has_come_back(
    store: &Store,
    stored: &StoredProduct,
    own: &[OfficeId],
) -> Result<bool> {
    if stored.origin != Origin::Imported {
        return Ok(false);
    }
    let record = store.read().await?.record(stored.office, &stored.id).await?;
    Ok(record.and_then(|record| record.issuer).is_some_and(|issuer| own.contains(&issuer)))
}

/// Records that a person has vouched for an office's numbers, if they were in doubt.
pub(crate) async fn mark_checked(tx: &mut Connection, office: OfficeId) -> Result<()> {
    if let Some(restore) = tx.last_restore(office).await?.filter(|restore| !restore.checked) {
        tx.set_last_restore(office, &Restore { checked: true, ..restore }).await?;
    }
    Ok(())
}

/// Takes an import that sets a last number as the check that a restore calls for. Call it before the
/// update is stored.
pub(crate) async fn note_import(
    tx: &mut Connection,
    update: &OfficeUpdate,
    now: Time,
) -> Result<()> {
    let stream = Stream { office: update.office.id, mode: Mode::Operational };
    if sets_last_number(&update.numbering, &tx.ledger(stream, now).await?, now) {
        mark_checked(tx, stream.office).await?;
    }
    Ok(())
}
