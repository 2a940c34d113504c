//! Storing a peer's records. No delivery is queued for one.

use freshet_codes::OfficeId;
use freshet_events::Event;

use super::{
    Record,
    knowledge::{Place, Word},
    record::Change,
};
use crate::{
    AuditEntry, Error, Origin, Result, Store, StoredEvent, StoredProduct,
    db::{Conn, execute},
    events::Stream,
    history::{self, Clash},
    products::Papers,
};

impl Store {
    /// Stores a record and learns its events, in one transaction. False if it is stored already.
    pub async fn receive(&self, office: OfficeId, from: OfficeId, record: &Record) -> Result<bool> {
        if let Some(fault) = record.fault(office) {
            return Err(Error::NotAllowed(format!("a record from {from} is unsound: {fault}")));
        }
        // Most come twice, sent and fetched, and the second need not wait for the lock.
        if Record::read(&mut self.db.read().await?, office, &record.id).await?.is_some() {
            return Ok(false);
        }
        let mut tx = self.db.lock(&[office]).await?;
        if Record::read(&mut tx, office, &record.id).await?.is_some() {
            return Ok(false);
        }
        let same = history::with_same_words(&mut tx, office, &record.product).await?;
        if record.issuer.is_none() && !same.is_empty() {
            return Ok(false);
        }
        for copy in &same {
            replace_if_imported(&mut tx, copy).await?;
        }
        if let Some(first) = &record.corrects
            && Record::read(&mut tx, office, first).await?.is_none()
        {
            return Err(Error::not_found("product for this correction", first));
        }

        let origin = if record.issuer.is_some() { Origin::Issued } else { Origin::Imported };
        let mut stored = StoredProduct {
            id: record.id.clone(),
            corrects: record.corrects.clone(),
            ..StoredProduct::unsaved(office, origin, &record.author, record.product.clone())
        };
        let papers = Papers {
            issuer: record.issuer,
            received_from: Some(from),
            effects: Some(&record.effects),
            request: None,
        };
        stored.insert(&mut tx, papers).await?;
        if record.issuer.is_none() {
            stored.learn_from_text(&mut tx, &record.effects.carried).await?;
        } else if let Some(first) = &record.corrects {
            add_correction(&mut tx, &mut stored, first).await?;
        } else {
            for change in &record.effects.changes {
                if let Some(segment) = record.segment_of(&change.event) {
                    apply(&mut tx, &mut stored, segment, change).await?;
                }
            }
        }
        stored.rewrite(&mut tx).await?;

        let by = record.issuer.map(|id| format!(", issued by {} at {id}", record.author));
        let detail = format!("{}{}", stored.summary(), by.unwrap_or_default());
        AuditEntry::new(self.now(), from.as_str(), "receive", &stored.id, detail)
            .write(&mut tx, office)
            .await?;
        tx.commit().await?;
        Ok(true)
    }
}

/// An imported copy gives way to its issuer's record, which knows more and can be corrected.
async fn replace_if_imported(tx: &mut Conn, copy: &StoredProduct) -> Result<()> {
    let replaced = execute!(
        tx,
        "UPDATE products SET replaced = TRUE WHERE id = $1 AND origin = 'imported'",
        &copy.id
    )?;
    if replaced == 1 {
        execute!(tx, "UPDATE clashes SET is_open = FALSE WHERE product = $1", &copy.id)?;
        execute!(
            tx,
            "DELETE FROM event_steps WHERE office = $1 AND number = $2",
            copy.office.as_str(),
            copy.number
        )?;
    }
    Ok(())
}

/// A stored event, with what the issuer of its last product knew.
async fn word(
    conn: &mut Conn,
    stream: Stream,
    stored: Option<StoredEvent>,
) -> Result<Option<Word>> {
    let Some(StoredEvent { event, product, .. }) = stored else { return Ok(None) };
    let record = Record::read(conn, stream.office, &product).await?;
    let mut changes = record.into_iter().flat_map(|record| record.effects.changes);
    let knew = changes.find(|change| change.event.id == event.id).map(|change| change.knew);
    Ok(Some(Word { product, event, knew }))
}

async fn apply(
    tx: &mut Conn,
    stored: &mut StoredProduct,
    segment: usize,
    Change { event, knew }: &Change,
) -> Result<()> {
    let stream = Stream { office: stored.office, mode: stored.product.mode };
    let (own, latest) = (stream.event(tx, event.id).await?, stream.latest_at(tx, event).await?);
    let (own, latest) = (word(tx, stream, own).await?, word(tx, stream, latest).await?);
    let heard = Word { product: stored.id.clone(), event: event.clone(), knew: Some(knew.clone()) };

    // Revisions are each store's own. A draft goes stale by a new one, and only the product that
    // has its event's can be corrected. No event has 0.
    let mut revision = 0;
    match heard.place(own.as_ref(), latest.as_ref()) {
        Place::State { latest } => {
            revision = own.map_or(1, |own| own.event.revision.saturating_add(1));
            stream.record(tx, &Event { revision, ..event.clone() }, &stored.id, latest).await?;
            stream.add_step(tx, event.id, stored, segment).await?;
        }
        Place::History => stream.add_step(tx, event.id, stored, segment).await?,
        Place::Clash(reason) => {
            // A person need settle only the peer's last word on an event.
            for earlier in Clash::at_point(tx, stream, event).await? {
                if earlier.event.id == event.id && knew.has(&earlier.product, &earlier.event) {
                    execute!(tx, "UPDATE clashes SET is_open = FALSE WHERE id = $1", &earlier.id)?;
                }
            }
            stored.set_aside(tx, segment, event, &reason).await?;
        }
    }
    if let Some(vtec) = stored.product.segments.get_mut(segment).and_then(|sent| sent.vtec.as_mut())
    {
        vtec.event = Some((event.id, revision));
    }
    Ok(())
}

/// A correction changes no event, and stands with each as the product that it corrects does.
async fn add_correction(tx: &mut Conn, stored: &mut StoredProduct, first: &str) -> Result<()> {
    let stream = Stream { office: stored.office, mode: stored.product.mode };
    let first = StoredProduct::read(tx, first).await?.product;
    for (index, original) in first.segments.iter().enumerate() {
        let Some(sent) = stored.product.segments.get_mut(index) else { break };
        let (Some(vtec), Some(original)) = (&mut sent.vtec, &original.vtec) else { continue };
        vtec.event = original.event;
        if let Some((id, _)) = original.event.filter(|_| !sent.repeated)
            && stream.event(tx, id).await?.is_some_and(|own| own.event.lid == original.h_vtec.lid)
        {
            stream.add_step(tx, id, stored, index).await?;
        }
    }
    Ok(())
}
