//! Products issued elsewhere, read in as history, and the clashes that they can bring.

use freshet_codes::{Finding, OfficeId};
use freshet_compose::Product;
use freshet_events::{Event, Known, Mode, Placement, rules};

use crate::{
    AuditEntry, Error, Origin, Page, Result, Store, StoredProduct,
    db::{self, execute, row, rows},
    events::Stream,
    random_id,
};

/// A record that contradicts the stored events, kept beside them for a person to settle.
#[derive(Debug, Clone, PartialEq)]
pub struct Clash {
    pub id: String,
    pub mode: Mode,
    pub product: String,
    pub segment: usize,
    pub reason: String,
    pub event: Event,
}

type Row = (String, String, String, i64, String, String);

impl Clash {
    fn from_row((id, mode, product, segment, reason, data): Row) -> Result<Self> {
        let (segment, event) = (db::narrow(segment)?, serde_json::from_str(&data)?);
        Ok(Self { id, mode: mode.parse()?, product, segment, reason, event })
    }
}

impl Store {
    /// Stores a product as history and learns its events. `None` if the store has it already.
    pub async fn import_product(
        &self,
        office: OfficeId,
        product: Product,
        author: &str,
    ) -> Result<Option<Vec<Finding>>> {
        let mut tx = self.db.lock(&[office]).await?;
        let same_minute = StoredProduct::issued_at(&mut tx, office, product.issued).await?;
        let is_copy = |stored: &StoredProduct| {
            stored.origin != Origin::Work
                && stored.product.text.split_whitespace().eq(product.text.split_whitespace())
        };
        if same_minute.iter().any(is_copy) {
            return Ok(None);
        }

        let stream = Stream { office, mode: product.mode };
        let mut ledger = stream.ledger(&mut tx, product.issued).await?;
        let mut stored = StoredProduct::unsaved(office, Origin::Imported, author, product);
        stored.insert(&mut tx, None).await?;

        let mut findings = Vec::new();
        for index in 0..stored.product.segments.len() {
            let Some(heard) = stored.product.heard(&stored.product.segments[index]) else {
                continue;
            };
            let same_number =
                stream.numbered(&mut tx, heard.p_vtec.significance, heard.etn).await?;
            let (placement, doubt) =
                heard.place(Known { ledger: &ledger, same_number: &same_number });
            findings.extend(doubt);
            let event = match placement {
                Placement::HistoryOnly(event) => event,
                Placement::State { event, latest } => {
                    stream.record(&mut tx, &event, &stored.id, latest).await?;
                    if latest {
                        ledger.record(event.clone());
                    }
                    event
                }
                Placement::Clash(event, reason) => {
                    let id = random_id(10);
                    execute!(
                        &mut tx,
                        "INSERT INTO clashes VALUES ($1, $2, $3, $4, $5, $6, TRUE, $7)",
                        &id,
                        office.as_str(),
                        stream.mode.name(),
                        &stored.id,
                        index as i64,
                        &reason,
                        serde_json::to_string(&event)?,
                    )?;
                    // Its number has been seen in public, so it must never be given out.
                    stream
                        .count(&mut tx, event.id.significance, event.id.year, event.id.etn.get())
                        .await?;
                    let message = format!(
                        "{} for {} was set aside as clash {id}, because {reason}",
                        event.vtec.action, event.id
                    );
                    findings.push(rules::CLASH.finding(message).for_point(event.lid));
                    continue;
                }
            };
            stream.add_step(&mut tx, event.id, &stored, index).await?;
            if let Some(vtec) = &mut stored.product.segments[index].vtec {
                vtec.event = Some((event.id, event.revision));
            }
        }
        // Only now is it known which event each segment belongs to.
        let data = serde_json::to_string(&stored.product)?;
        execute!(&mut tx, "UPDATE products SET data = $2 WHERE id = $1", &stored.id, data)?;
        AuditEntry::new(self.now(), author, "ingest", &stored.id, stored.summary())
            .write(&mut tx, office)
            .await?;
        tx.commit().await?;
        Ok(Some(findings))
    }

    /// The clashes not yet settled. The key is the id.
    pub async fn clashes(&self, office: OfficeId, page: Page<String>) -> Result<Vec<Clash>> {
        let found: Vec<Row> = rows!(
            &mut self.db.read().await?,
            "SELECT id, mode, product, segment, reason, data FROM clashes
             WHERE office = $1 AND is_open AND id > $2 ORDER BY id LIMIT $3",
            office.as_str(),
            page.after.as_deref().unwrap_or(""),
            i64::from(page.size),
        )?;
        found.into_iter().map(Clash::from_row).collect()
    }

    /// Closes a clash. Accepting it makes its record the point's latest event.
    pub async fn settle_clash(
        &self,
        office: OfficeId,
        id: &str,
        accept: bool,
        reason: &str,
        author: &str,
    ) -> Result<()> {
        let mut tx = self.db.lock(&[office]).await?;
        let found: Option<Row> = row!(
            &mut tx,
            "UPDATE clashes SET is_open = FALSE WHERE office = $1 AND id = $2 AND is_open
             RETURNING id, mode, product, segment, reason, data",
            office.as_str(),
            id,
        )?;
        let mut clash = Clash::from_row(found.ok_or_else(|| Error::not_found("open clash", id))?)?;
        if accept {
            let (stream, event) = (Stream { office, mode: clash.mode }, &mut clash.event);
            let same_number = stream.numbered(&mut tx, event.id.significance, event.id.etn).await?;
            if let Some(known) = same_number.iter().find(|known| known.id == event.id) {
                if known.lid != event.lid {
                    return Err(Error::NotAllowed(format!(
                        "{} belongs to {}, so this record cannot be accepted; dismiss it, and open a new event for {}",
                        known.id, known.lid, event.lid
                    )));
                }
                event.revision = known.revision.saturating_add(1);
            }
            stream.record(&mut tx, event, &clash.product, true).await?;
            let product = StoredProduct::read(&mut tx, &clash.product).await?;
            stream.add_step(&mut tx, event.id, &product, clash.segment).await?;
        }
        let verdict = if accept { "accepted" } else { "dismissed" };
        let detail = format!("{verdict} {} at {}: {reason}", clash.event.id, clash.event.lid);
        AuditEntry::new(self.now(), author, "settle", &clash.product, detail)
            .write(&mut tx, office)
            .await?;
        tx.commit().await
    }
}
