//! Storing an event's state over what it contradicts, and settling clashes.

use std::collections::BTreeMap;

use freshet_codes::{OfficeId, Time};
use freshet_events::Event;
use freshet_records::{AuditEntry, Clash, StoredEvent, Stream};
use freshet_replication::{EventUpdate, HeldUpdates, NewState, settlement_detail};
use freshet_store::{ClashFilter, Connection, Store};

use crate::Result;

/// Closes a clash. If it is accepted, its event takes the place of the one that it contradicts.
pub async fn settle_clash(
    store: &Store,
    office: OfficeId,
    clash_id: &str,
    accept: bool,
    reason: &str,
    user: &str,
) -> Result<()> {
    let mut tx = store.lock(&[office]).await?;
    let (clash, now) = (tx.unsettled_clash(office, clash_id).await?, store.now());
    let stream = Stream { office, mode: clash.mode };
    if accept {
        let update =
            load_update(&mut tx, stream, clash.product.clone(), clash.event.clone()).await?;
        let (held, clashes) = load_held(&mut tx, stream, &clash.event, now).await?;
        if let Some(state) = held.accept(&update)? {
            write_state(&mut tx, stream, state, &clashes).await?;
        }
    }
    tx.close_clash(clash_id).await?;
    reconsider_around(&mut tx, stream, &clash.event, now).await?;
    let detail = settlement_detail(&clash, accept, reason);
    let entry = AuditEntry::new(now, user, "settle", &clash.product, detail);
    tx.insert_audit_entry(office, &entry).await?;
    Ok(tx.commit().await?)
}

/// Loads what bears on an update of `event`, and the event's own clashes in the order of
/// [`HeldUpdates::set_aside`].
pub(crate) async fn load_held(
    tx: &mut Connection,
    stream: Stream,
    event: &Event,
    now: Time,
) -> Result<(HeldUpdates, Vec<Clash>)> {
    let mut held = HeldUpdates { same_number: None, latest: None, set_aside: Vec::new(), now };
    if let Some(StoredEvent { event, product, latest }) = tx.event(stream, event.id).await? {
        held.same_number = Some((load_update(tx, stream, product, event).await?, latest));
    }
    held.latest = match &held.same_number {
        Some((own, true)) if own.event.lid == event.lid => Some(own.clone()),
        _ => match tx.latest_event(stream, event.lid, event.id.significance).await? {
            Some(own) => Some(load_update(tx, stream, own.product, own.event).await?),
            None => None,
        },
    };
    let mut clashes = tx.clashes_at_point(stream, event).await?;
    clashes.retain(|clash| clash.event.id == event.id);
    for Clash { product, event, .. } in clashes.clone() {
        held.set_aside.push(load_update(tx, stream, product, event).await?);
    }
    Ok((held, clashes))
}

async fn load_update(
    tx: &mut Connection,
    stream: Stream,
    product: String,
    event: Event,
) -> Result<EventUpdate> {
    let record = tx.record(stream.office, &product).await?;
    Ok(EventUpdate::stored(product, event, record))
}

/// Stores an event's new state. What it displaces is set aside. `clashes` are the event's own.
pub(crate) async fn write_state(
    tx: &mut Connection,
    stream: Stream,
    NewState { update, latest, loses_number, overruled, joining }: NewState,
    clashes: &[Clash],
) -> Result<()> {
    let EventUpdate { product, event, .. } = update;
    if let Some(holder) = &loses_number {
        tx.pass_number(stream, &holder.event, &event).await?;
    }
    for displaced in loses_number.into_iter().chain(overruled) {
        let reason = format!("{} at {} took its place", event.id, event.lid);
        write_settled(tx, stream, displaced, reason).await?;
    }
    tx.upsert_event(stream, &StoredEvent { event, product, latest }).await?;
    for clash in clashes.iter().filter(|clash| joining.contains(&clash.product)) {
        let product = tx.product(&clash.product).await?;
        tx.insert_event_step(clash.event.id, &product, clash.segment).await?;
    }
    Ok(())
}

/// Keeps an update among the clashes, with nothing for a person to do. The next product at its point
/// then tells the peers that it was known.
pub(crate) async fn write_settled(
    tx: &mut Connection,
    stream: Stream,
    EventUpdate { product, event, .. }: EventUpdate,
    reason: String,
) -> Result<()> {
    if tx.clashes_at_point(stream, &event).await?.iter().any(|clash| clash.product == product) {
        return Ok(());
    }
    let record = tx.record(stream.office, &product).await?;
    let Some(segment) = record.and_then(|record| record.segment_of(&event)) else { return Ok(()) };
    let mut clash = Clash { id: String::new(), mode: stream.mode, product, segment, reason, event };
    tx.insert_clash(stream.office, &mut clash).await?;
    Ok(tx.close_clash(&clash.id).await?)
}

/// Brings back the events that lost to one with `changed`'s point or number, where they can now stand.
pub(crate) async fn reconsider_around(
    tx: &mut Connection,
    stream: Stream,
    changed: &Event,
    now: Time,
) -> Result<()> {
    let mut events = BTreeMap::new();
    for Clash { event, .. } in tx.stream_clashes(stream, ClashFilter::All).await? {
        let same_point =
            (event.lid, event.id.significance) == (changed.lid, changed.id.significance);
        if event.id == changed.id || same_point && event.is_live(now) {
            events.insert((event.id, event.lid), event);
        }
    }
    for event in tx.displaced_live_events(stream, changed, now).await? {
        events.insert((event.id, event.lid), event);
    }
    if events.is_empty() {
        return Ok(());
    }
    for open in tx.stream_clashes(stream, ClashFilter::Open).await? {
        events.remove(&(open.event.id, open.event.lid));
    }
    for event in events.values() {
        let (held, clashes) = load_held(tx, stream, event, now).await?;
        if let Some(state) = held.reconsider(event.lid) {
            write_state(tx, stream, state, &clashes).await?;
        }
    }
    Ok(())
}
