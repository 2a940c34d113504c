//! Storing what a peer sends: its records, its covers and counters, and its office's files.
//! Storing a peer's product queues no delivery.

use freshet_codes::{OfficeId, Time};
use freshet_compose::OfficeFile;
use freshet_records::{AuditEntry, OfficeUpdate, StoredProduct};
use freshet_replication::{
    EventChange, EventUpdate, PeerState, Record, StoredCover, UpdatePlacement, copies_of,
};
use freshet_river::Office;
use freshet_store::{Connection, ProductMetadata, Store};

use crate::{Error, Result, backup, clashes, history, import};

/// Stores a peer's record and its events in one transaction. Gives false if it is stored already.
pub async fn receive_record(
    store: &Store,
    office: OfficeId,
    from: OfficeId,
    record: &Record,
) -> Result<bool> {
    let unsound = |error| Error::not_ready(format!("a record from {from} is unsound: {error}"));
    record.validate(office).map_err(unsound)?;
    // Most records arrive twice, sent and fetched, and the second need not wait for the lock.
    if store.read().await?.record(office, &record.id).await?.is_some() {
        return Ok(false);
    }
    let mut tx = store.lock(&[office]).await?;
    let same_time = tx.products_issued_at(office, record.product.issued).await?;
    let copies = copies_of(&record.product, same_time);
    if tx.record(office, &record.id).await?.is_some() || record.duplicates(&copies) {
        return Ok(false);
    }
    if let Some(original) = &record.corrects
        && tx.record(office, original).await?.is_none()
    {
        return Err(freshet_store::Error::not_found("product for this correction", original).into());
    }

    for copy in &copies {
        tx.replace_imported_copy(copy).await?;
    }
    let mut stored = record.to_product(office);
    let metadata = ProductMetadata {
        request: None,
        issuer: record.issuer,
        received_from: Some(from),
        effects: Some(&record.effects),
    };
    tx.insert_product(&mut stored, metadata).await?;
    tx.record_receipt(&stored.id).await?;
    if record.issuer.is_none() {
        history::learn_events_from_text(&mut tx, &mut stored, &record.effects.carried).await?;
    } else if let Some(original) = &record.corrects {
        link_correction(&mut tx, &mut stored, original).await?;
    } else {
        for change in &record.effects.changes {
            if let Some(segment) = record.segment_of(&change.event) {
                apply_change(&mut tx, &mut stored, segment, change, store.now()).await?;
            }
        }
    }
    tx.update_new_product(&stored).await?;

    let by = record.issuer.map(|id| format!(", issued by {} at {id}", record.author));
    let detail = format!("{}{}", stored.summary(), by.unwrap_or_default());
    let entry = AuditEntry::new(store.now(), from.as_str(), "receive", &stored.id, detail);
    tx.insert_audit_entry(office, &entry).await?;
    tx.commit().await?;
    Ok(true)
}

/// Stores what one segment of a peer's product did to its event, or a clash if that cannot stand.
async fn apply_change(
    tx: &mut Connection,
    stored: &mut StoredProduct,
    segment: usize,
    change: &EventChange,
    now: Time,
) -> Result<()> {
    let (stream, event) = (stored.stream(), &change.event);
    // An event has run out only if both offices' clocks say so.
    let now = now.min(event.issued);
    let (held, own_clashes) = clashes::load_held(tx, stream, event, now).await?;
    let update = EventUpdate::received(&stored.id, change);

    // No event has revision 0, so a segment that is not its event's state cannot be corrected.
    let mut revision = 0;
    let placement = held.place(&update);
    for (earlier, clash) in held.set_aside.iter().zip(&own_clashes) {
        if placement.settles(&update, earlier) {
            tx.close_clash(&clash.id).await?;
        }
    }
    match placement {
        UpdatePlacement::State(state) => {
            revision = state.update.event.revision;
            clashes::write_state(tx, stream, *state, &own_clashes).await?;
            tx.insert_event_step(event.id, stored, segment).await?;
            if event.vtec.action.ends_event() {
                clashes::reconsider_around(tx, stream, event, now).await?;
            }
        }
        UpdatePlacement::HistoryOnly => tx.insert_event_step(event.id, stored, segment).await?,
        UpdatePlacement::Settled(reason) => {
            clashes::write_settled(tx, stream, update, reason).await?;
        }
        UpdatePlacement::Clash(reason) => {
            history::write_clash(tx, stored, segment, event.clone(), reason).await?;
        }
    }
    stored.link_segment(segment, event.id, revision);
    Ok(())
}

/// Links a peer's correction to the events of the product that it corrects. It changes none of them.
async fn link_correction(
    tx: &mut Connection,
    stored: &mut StoredProduct,
    original: &str,
) -> Result<()> {
    let original = tx.product(original).await?.product;
    for (index, first_sent) in original.segments.iter().enumerate() {
        let Some(segment) = stored.product.segments.get_mut(index) else { break };
        let (Some(vtec), Some(first_sent)) = (&mut segment.vtec, &first_sent.vtec) else {
            continue;
        };
        vtec.event = first_sent.event;
        let Some((id, _)) = first_sent.event.filter(|_| !segment.repeated) else { continue };
        // If the original was a clash, its number may belong to another point's event here.
        let event = tx.event(stored.stream(), id).await?;
        if event.is_some_and(|own| own.event.lid == first_sent.h_vtec.lid) {
            tx.insert_event_step(id, stored, index).await?;
        }
    }
    Ok(())
}

/// Stores whatever is later in a peer's covers and counters than in this store's.
pub async fn merge_peer_state(store: &Store, office: OfficeId, theirs: &PeerState) -> Result<()> {
    // A peer's state is usually known already, and then needs no lock.
    if newer_state(&mut store.snapshot().await?, office, theirs).await? == PeerState::default() {
        return Ok(());
    }
    let mut tx = store.lock(&[office]).await?;
    let newer = newer_state(&mut tx, office, theirs).await?;
    for counter in newer.counters {
        tx.advance_counter(office, counter).await?;
    }
    for cover in newer.covers {
        let stored = StoredCover { cover, taken_here: false };
        backup::write_cover(&mut tx, office, &stored, store.now()).await?;
    }
    Ok(tx.commit().await?)
}

async fn newer_state(
    conn: &mut Connection,
    office: OfficeId,
    theirs: &PeerState,
) -> Result<PeerState> {
    let (known, mut missing) = (conn.peer_state(office).await?, Vec::new());
    for id in Vec::from_iter(theirs.last_products()) {
        if conn.record(office, id).await?.is_none() {
            missing.push(id);
        }
    }
    Ok(theirs.newer_than(&known, &missing))
}

/// Replaces this store's copy of a neighbour with the one that the neighbour sent, whose `files` are
/// in order of key. Gives false if the two were the same.
pub async fn mirror_office(
    store: &Store,
    office: Office,
    files: Vec<OfficeFile>,
    fingerprint: i64,
    user: &str,
) -> Result<bool> {
    let (id, stored) = (office.id, store.office(office.id).await?);
    let changed = !stored.is_some_and(|own| own.office == office && own.files == files);
    let mut tx = import::lock_for_update(store, &[&office]).await?;
    if changed {
        // The revision is read again under the lock, as a pull replaces whatever is there.
        let revision = tx.office_revision(id).await?.unwrap_or(0);
        let summary = format!("pulled from {id}");
        let update = OfficeUpdate { files, ..OfficeUpdate::new(revision, office, summary) };
        tx.delete_office_files(id).await?;
        import::write_update(&mut tx, &update, user, store.now()).await?;
    }
    tx.record_pull(id, fingerprint).await?;
    tx.commit().await?;
    Ok(changed)
}
