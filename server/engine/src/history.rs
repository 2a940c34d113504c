//! Storing products that were issued elsewhere and are known only from their text.
//!
//! Such a product is history: its events are learnt, and it is never delivered.

use freshet_codes::{Finding, OfficeId, Time};
use freshet_compose::Product;
use freshet_events::{Event, KnownEvents, Placement};
use freshet_records::{AuditEntry, Clash, EtnCounter, Origin, StoredEvent, StoredProduct};
use freshet_replication::{
    CarriedLevels, Effects, clash_finding, copies_of, place_imported,
    riverpro::{FIRST_CORRECTION, MessageProduct, correction_code},
};
use freshet_river::Office;
use freshet_store::{Connection, Page, ProductFilter, ProductMetadata, Store};

use crate::{Engine, Error, Result};

/// Among how many products the earlier versions of a RiverPro correction are looked for.
const CORRECTION_LOOK_BACK: u32 = 200;

/// Stores a product as history, with any `levels` that its codes do not give, and learns its events.
/// Gives the findings, or `None` if the store has the product already.
pub async fn import_product(
    store: &Store,
    office: OfficeId,
    product: Product,
    levels: Vec<CarriedLevels>,
    user: &str,
) -> Result<Option<Vec<Finding>>> {
    let mut tx = store.lock(&[office]).await?;
    let stored = StoredProduct::unsaved(office, Origin::Imported, user, product);
    let findings = write_imported(&mut tx, stored, levels, store.now()).await?;
    tx.commit().await?;
    Ok(findings)
}

/// What came of a backup message from RiverPro.
#[derive(Debug, Default)]
pub struct MessageReport {
    /// How many products the message held.
    pub products: u32,
    /// How many of them were new to the store.
    pub products_stored: u32,
    /// The warnings on the new ones.
    pub findings: Vec<Finding>,
}

/// Stores the products of a backup message from RiverPro. If any cannot be read, none is stored.
pub async fn import_riverpro_message(
    engine: &Engine,
    office: &Office,
    file_name: &str,
    products: &[MessageProduct],
    user: &str,
) -> Result<MessageReport> {
    let read = |product: &MessageProduct, bbb: &str| {
        product.read(office, bbb).map_err(|error| match error {
            freshet_replication::Error::InvalidMessage { line, problem } => {
                bad_message(file_name, line, &problem)
            }
            other => other.into(),
        })
    };
    let all: Result<Vec<_>> = products.iter().map(|own| read(own, FIRST_CORRECTION)).collect();

    let (store, mut report) = (&engine.store, MessageReport::default());
    for (original, (mut product, levels)) in products.iter().zip(all?) {
        if product.bbb.is_some() {
            let filter = ProductFilter { mode: Some(product.mode), work: false };
            let after = Some((product.issued.timestamp(), i64::MAX));
            let page = Page { after, size: CORRECTION_LOOK_BACK };
            let earlier = store.products(office.id, filter, page).await?;
            (product, _) = read(original, &correction_code(&product, &earlier))?;
        }
        report.products += 1;
        if let Some(findings) = import_product(store, office.id, product, levels, user).await? {
            report.products_stored += 1;
            report.findings.extend(findings.into_iter().map(|found| found.in_file(file_name)));
            engine.notify_streams();
        }
    }
    Ok(report)
}

/// The error for a line of a RiverPro backup message that cannot be read.
pub fn bad_message(file_name: &str, line: usize, problem: &str) -> Error {
    Error::bad_field(&format!("{file_name}:{line}"), format!("{problem}; nothing was stored"))
}

/// Writes an imported product and its events. Gives `None` if the store has the product already.
pub(crate) async fn write_imported(
    tx: &mut Connection,
    mut stored: StoredProduct,
    levels: Vec<CarriedLevels>,
    now: Time,
) -> Result<Option<Vec<Finding>>> {
    let same_time = tx.products_issued_at(stored.office, stored.product.issued).await?;
    if !copies_of(&stored.product, same_time).is_empty() {
        return Ok(None);
    }
    let effects = Effects { carried: levels, ..Effects::default() };
    let metadata = ProductMetadata { effects: Some(&effects), ..ProductMetadata::default() };
    tx.insert_product(&mut stored, metadata).await?;
    let findings = learn_events_from_text(tx, &mut stored, &effects.carried).await?;
    tx.update_new_product(&stored).await?;
    let entry = AuditEntry::new(now, &stored.author, "ingest", &stored.id, stored.summary());
    tx.insert_audit_entry(stored.office, &entry).await?;
    Ok(Some(findings))
}

/// Stores the event of each of an imported product's segments, and links the segment to it.
pub(crate) async fn learn_events_from_text(
    tx: &mut Connection,
    stored: &mut StoredProduct,
    levels: &[CarriedLevels],
) -> Result<Vec<Finding>> {
    let stream = stored.stream();
    let mut ledger = tx.ledger(stream, stored.product.issued).await?;
    let mut findings = Vec::new();
    for index in 0..stored.product.segments.len() {
        let Some(segment) = stored.product.imported_segment(&stored.product.segments[index]) else {
            continue;
        };
        let same_etn = tx.events_numbered(stream, segment.p_vtec.significance, segment.etn).await?;
        let known = KnownEvents { ledger: &ledger, same_etn: &same_etn };

        let (placement, warning) = place_imported(&segment, known, levels);

        findings.extend(warning);
        let event = match placement {
            Placement::HistoryOnly(event) => event,
            Placement::State { event, latest } => {
                let state = StoredEvent { event, product: stored.id.clone(), latest };
                tx.upsert_event(stream, &state).await?;
                if latest {
                    ledger.record(state.event.clone());
                }
                state.event
            }
            Placement::Clash(event, reason) => {
                findings.push(write_clash(tx, stored, index, event, reason).await?);
                continue;
            }
        };
        tx.insert_event_step(event.id, stored, index).await?;
        stored.link_segment(index, event.id, event.revision);
    }
    Ok(findings)
}

/// Stores one of a product's segments as a clash and counts its ETN as used. Gives the warning
/// about it.
pub(crate) async fn write_clash(
    tx: &mut Connection,
    stored: &StoredProduct,
    segment: usize,
    event: Event,
    reason: String,
) -> Result<Finding> {
    let (mode, id, product) = (stored.product.mode, event.id, stored.id.clone());
    let mut clash = Clash { id: String::new(), mode, product, segment, reason, event };
    tx.insert_clash(stored.office, &mut clash).await?;
    // The event's number has been seen in public, so it must never be given out.
    let used =
        EtnCounter { mode, significance: id.significance, year: id.year, last: id.etn.get() };
    tx.advance_counter(stored.office, used).await?;
    Ok(clash_finding(&clash))
}
