//! Learning what went out after the state that a store has been put back to.
//!
//! The peers are asked first, since their records hold all of a product. What they lack is read from
//! the targets' folders and text databases, and stored under the id that it went out with.

mod deliveries;
mod sent;

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use chrono::Datelike;
use freshet_codes::{Action, OfficeId, PVtec, Phenomenon, Significance, Time};
use freshet_compose::Product;
use freshet_events::Mode;
use freshet_issuing::{clock::CLOCK_TOLERANCE, issued_since, may_have_become};
use freshet_records::{AuditEntry, EtnCounter, Origin, Restore, StoredDraft, StoredProduct};
use freshet_river::Office;
use freshet_store::{Connection, Page};

use self::sent::Sent;
pub(crate) use self::sent::find_sent;
use crate::{Engine, Result, history, transactions::write_issuance};

/// The author of what is recovered, in the audit trail.
const AUTHOR: &str = "recovery";
const MOST_DRAFTS_COMPARED: u32 = 200;

/// A product that went out and is not in the store, with the texts of it that can still be read.
struct Lost<'a> {
    sent: &'a Sent,
    texts: Vec<String>,
}

/// Stores those of an office's `sent` products that the store lacks. If there are any, or the store
/// has just been restored, it also puts the numbers in doubt and holds back doubtful deliveries.
pub(crate) async fn recover(engine: &Arc<Engine>, office: &Office, sent: &[Sent]) -> Result<()> {
    let (store, id) = (&engine.store, office.id);
    let mut conn = store.read().await?;
    let marked = unsearched_restore(&mut conn, id).await?;
    let missing = missing(&mut conn, id, sent, marked.as_ref(), store.now()).await?;
    if marked.is_none() && missing.is_empty() {
        return Ok(());
    }
    let last_number = conn.last_product_number(id).await?;
    drop(conn);

    let unreached = engine.peer_sync.sync(engine, office).await;
    let mut lost = BTreeMap::<_, Lost<'_>>::new();
    for sent in missing {
        let own = lost.entry((sent.issued, &sent.id)).or_insert(Lost { sent, texts: Vec::new() });
        own.texts.extend(sent.text(engine).await);
    }
    let drafts = store.open_drafts(id, Page { after: None, size: MOST_DRAFTS_COMPARED }).await?;

    let (mut tx, now) = (store.lock(&[id]).await?, store.now());
    // Another process may have done all of this meanwhile.
    let marked = unsearched_restore(&mut tx, id).await?;
    let mut restore = marked.clone().unwrap_or(Restore { last_number, ..Restore::default() });
    let last_change = tx.last_audit_time().await?;
    for lost in lost.values() {
        if !tx.knows_sent_id(&lost.sent.id).await? {
            learn(&mut tx, office, lost, &drafts, &mut restore, now).await?;
        }
        deliveries::route(engine, &mut tx, &lost.sent.id, sent).await?;
    }
    // A target drops a resend whose count it has seen before.
    for again in sent.iter().filter(|sent| sent.resends > 0) {
        tx.raise_resends(&again.id, &again.target, again.resends).await?;
    }
    let Restore { recovered, unread, .. } = restore;
    deliveries::hold_doubtful(engine, &mut tx, office, sent, &restore).await?;
    if marked.is_none() && recovered + unread == 0 {
        return Ok(tx.commit().await?);
    }
    // A clock that is behind must not make this look like an earlier year's restore.
    restore.searched = last_change.max(Some(now));
    // A neighbour's own server knows its numbers.
    let has_answered =
        engine.peer_address(id).is_some() && unreached.iter().all(|it| it.peer != id);
    restore.checked = has_answered && unread == 0;
    tx.set_last_restore(id, &restore).await?;
    let detail = format!("later products recovered: {recovered}; known only by id: {unread}");
    tx.insert_audit_entry(id, &AuditEntry::new(now, AUTHOR, "recover", "", detail.clone())).await?;
    tx.commit().await?;
    tracing::warn!(office = %id, "the store has been put back to an earlier state; {detail}");
    engine.notify_streams();
    Ok(())
}

async fn unsearched_restore(conn: &mut Connection, office: OfficeId) -> Result<Option<Restore>> {
    Ok(conn.last_restore(office).await?.filter(|restore| restore.searched.is_none()))
}

/// Those of the products sent since the store's last that it does not know. An older one that it does
/// not know is from some earlier store, and is no sign of a restore.
async fn missing<'a>(
    conn: &mut Connection,
    office: OfficeId,
    sent: &'a [Sent],
    restore: Option<&Restore>,
    now: Time,
) -> Result<Vec<&'a Sent>> {
    let last = conn.last_issue_times(office).await?.into_iter().find(|issued| *issued <= now);
    let is_later = |sent: &&Sent| {
        last.is_none_or(|last| sent.issued >= last - CLOCK_TOLERANCE)
            || restore.is_some_and(|restore| sent.serial > restore.last_number)
    };
    let mut unknown = BTreeSet::new();
    for id in BTreeSet::from_iter(sent.iter().filter(is_later).map(|sent| &sent.id)) {
        if !conn.knows_sent_id(id).await? {
            unknown.insert(id);
        }
    }
    Ok(sent.iter().filter(|sent| unknown.contains(&sent.id)).collect())
}

/// Stores a lost product with its events, or failing that the numbers that it used, and counts it.
async fn learn(
    tx: &mut Connection,
    office: &Office,
    Lost { sent, texts }: &Lost<'_>,
    drafts: &[StoredDraft],
    restore: &mut Restore,
    now: Time,
) -> Result<()> {
    let read = |text: &String| {
        let product = Product::parse_imported(text).0?;
        // A damaged text may still have a heading, but no segment that can be read.
        let is_whole = !product.segments.is_empty() || vtec_lines(text).next().is_none();
        (is_whole && product.heading.station == office.station).then_some(product)
    };
    let Some(product) = texts.iter().find_map(read) else {
        for used in texts.iter().flat_map(|text| numbers_opened(text, office, sent.issued)) {
            tx.advance_counter(office.id, used).await?;
        }
        let detail = format!("it went to {}, but its text was not found whole", sent.target);
        let entry = AuditEntry::new(now, AUTHOR, "recover", &sent.id, detail);
        tx.insert_audit_entry(office.id, &entry).await?;
        restore.unread += 1;
        return Ok(tx.note_sent_id(&sent.id).await?);
    };
    // Without VTEC, the text does not say whether it was a test, so it is only history.
    let origin = if product.segments.is_empty() { Origin::Imported } else { Origin::Issued };
    let mut stored = StoredProduct::unsaved(office.id, origin, AUTHOR, product);
    (stored.corrects, stored.id) = (corrected_product(tx, &stored).await?, sent.id.clone());

    if close_its_draft(tx, &stored, drafts, now).await?
        || history::write_imported(tx, stored, Vec::new(), now).await?.is_some()
    {
        restore.recovered += 1;
        return Ok(());
    }
    // Its text has been ingested already, under another id.
    Ok(tx.note_sent_id(&sent.id).await?)
}

/// The P-VTEC lines in any text, such as a CAP alert.
fn vtec_lines(text: &str) -> impl Iterator<Item = PVtec> {
    text.split(['<', '>', '\r', '\n']).filter_map(|part| part.parse().ok())
}

/// The numbers of the office's NEW lines in a text.
fn numbers_opened(text: &str, office: &Office, issued: Time) -> Vec<EtnCounter> {
    let opened = vtec_lines(text).filter(|line| {
        (line.action, line.station, line.phenomenon)
            == (Action::New, office.station, Phenomenon::Flood)
            && Significance::TRACKED.contains(&line.significance)
    });
    let counter = |line: PVtec| {
        let (mode, last) = (Mode::from_class(line.class), line.etn?.get());
        Some(EtnCounter { mode, significance: line.significance, year: issued.year(), last })
    };
    opened.filter_map(counter).collect()
}

/// For a correction, the product first issued, so that its BBB code is not given out again.
async fn corrected_product(tx: &mut Connection, stored: &StoredProduct) -> Result<Option<String>> {
    let first = stored.product.segments.iter().find_map(|it| stored.product.imported_segment(it));
    let Some(segment) = first.filter(|segment| segment.in_correction) else { return Ok(None) };
    let (lid, significance) = (segment.h_vtec.lid, segment.p_vtec.significance);
    let event = tx.latest_event(stored.stream(), lid, significance).await?;
    let event = event.filter(|stored| stored.event.id.etn == segment.etn);
    Ok(event.map(|stored| stored.product))
}

/// If one of the open drafts became this product, stores what issuing it wrote, and gives true.
async fn close_its_draft(
    tx: &mut Connection,
    stored: &StoredProduct,
    drafts: &[StoredDraft],
    now: Time,
) -> Result<bool> {
    for draft in drafts.iter().filter(|draft| may_have_become(draft, &stored.product)) {
        let ledger = tx.ledger(draft.stream(), stored.product.issued).await?;
        if let Some(issuance) = issued_since(draft, stored, &ledger, now)
            && tx.draft(&draft.id).await?.open
        {
            write_issuance(tx, issuance).await?;
            tx.close_draft(&draft.id, &stored.id).await?;
            return Ok(true);
        }
    }
    Ok(false)
}
