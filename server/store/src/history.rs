//! Products issued elsewhere, read in as history, and the clashes that they can bring.

use freshet_codes::{Finding, OfficeId, Time};
use freshet_compose::Product;
use freshet_events::{Event, Known, Mode, Placement, rules};

use crate::{
    AuditEntry, Error, Origin, Page, Result, Store, StoredProduct,
    db::{self, Conn, execute, row, rows},
    events::Stream,
    peers::{Carried, Effects},
    products::Papers,
    random_id,
};

/// A record that contradicts the stored events, kept beside them for a person to settle.
#[derive(Debug, Clone, PartialEq)]
pub struct Clash {
    /// What it is settled by.
    pub id: String,
    /// Whose events it contradicts.
    pub mode: Mode,
    /// The id of the product that it came in.
    pub product: String,
    /// Its place in that product, from 0.
    pub segment: usize,
    /// What it contradicts.
    pub reason: String,
    /// The event as the record has it.
    pub event: Event,
}

type Row = (String, String, String, i64, String, String);

impl Clash {
    fn from_row((id, mode, product, segment, reason, data): Row) -> Result<Self> {
        let (segment, event) = (db::narrow(segment)?, serde_json::from_str(&data)?);
        Ok(Self { id, mode: mode.parse()?, product, segment, reason, event })
    }

    /// Those with the point and significance of `like`, settled or not.
    pub(crate) async fn at_point(
        conn: &mut Conn,
        stream: Stream,
        like: &Event,
    ) -> Result<Vec<Self>> {
        let found: Vec<Row> = rows!(
            conn,
            "SELECT id, mode, product, segment, reason, data FROM clashes WHERE office = $1 AND mode = $2",
            stream.office.as_str(),
            stream.mode.name(),
        )?;
        let mut all = found.into_iter().map(Self::from_row).collect::<Result<Vec<_>>>()?;
        all.retain(|Self { event, .. }| {
            (event.lid, event.id.significance) == (like.lid, like.id.significance)
        });
        Ok(all)
    }
}

/// The products with the same words that an office has sent or imported.
pub(crate) async fn with_same_words(
    conn: &mut Conn,
    office: OfficeId,
    product: &Product,
) -> Result<Vec<StoredProduct>> {
    let mut same = StoredProduct::issued_at(conn, office, product.issued).await?;
    same.retain(|stored| {
        matches!(stored.origin, Origin::Issued | Origin::Imported)
            && stored.product.text.split_whitespace().eq(product.text.split_whitespace())
    });
    Ok(same)
}

impl StoredProduct {
    /// Stores it as history, unless the store has it already. The caller holds the office's lock.
    pub(crate) async fn import(
        mut self,
        tx: &mut Conn,
        carried: Vec<Carried>,
        now: Time,
    ) -> Result<Option<Vec<Finding>>> {
        if !with_same_words(tx, self.office, &self.product).await?.is_empty() {
            return Ok(None);
        }
        let effects = Effects { carried, ..Effects::default() };
        self.insert(tx, Papers { effects: Some(&effects), ..Papers::default() }).await?;
        let findings = self.learn_from_text(tx, &effects.carried).await?;
        self.rewrite(tx).await?;
        let entry = AuditEntry::new(now, &self.author, "ingest", &self.id, self.summary());
        entry.write(tx, self.office).await?;
        Ok(Some(findings))
    }

    /// Learns the events of an imported product, and notes in each segment which is its own.
    pub(crate) async fn learn_from_text(
        &mut self,
        tx: &mut Conn,
        carried: &[Carried],
    ) -> Result<Vec<Finding>> {
        let stream = Stream { office: self.office, mode: self.product.mode };
        let mut ledger = stream.ledger(tx, self.product.issued).await?;
        let mut findings = Vec::new();
        for index in 0..self.product.segments.len() {
            let Some(heard) = self.product.heard(&self.product.segments[index]) else { continue };
            let same_number = stream.numbered(tx, heard.p_vtec.significance, heard.etn).await?;
            let (mut placement, doubt) =
                heard.place(Known { ledger: &ledger, same_number: &same_number });
            findings.extend(doubt);
            if let Placement::State { event, .. } | Placement::Clash(event, _) = &mut placement
                && let Some(levels) = carried.iter().find(|levels| levels.lid == event.lid)
            {
                (event.reported, event.flood.crest.value) = (levels.reported, levels.crest_value);
            }
            let event = match placement {
                Placement::HistoryOnly(event) => event,
                Placement::State { event, latest } => {
                    stream.record(tx, &event, &self.id, latest).await?;
                    if latest {
                        ledger.record(event.clone());
                    }
                    event
                }
                Placement::Clash(event, reason) => {
                    findings.push(self.set_aside(tx, index, &event, &reason).await?);
                    continue;
                }
            };
            stream.add_step(tx, event.id, self, index).await?;
            if let Some(vtec) = &mut self.product.segments[index].vtec {
                vtec.event = Some((event.id, event.revision));
            }
        }
        Ok(findings)
    }

    /// Keeps what one of its segments says as a clash.
    pub(crate) async fn set_aside(
        &self,
        tx: &mut Conn,
        segment: usize,
        event: &Event,
        reason: &str,
    ) -> Result<Finding> {
        let (id, stream) = (random_id(10), Stream { office: self.office, mode: self.product.mode });
        execute!(
            tx,
            "INSERT INTO clashes VALUES ($1, $2, $3, $4, $5, $6, TRUE, $7)",
            &id,
            self.office.as_str(),
            stream.mode.name(),
            &self.id,
            segment as i64,
            reason,
            serde_json::to_string(event)?,
        )?;
        // Its number has been seen in public, so it must never be given out.
        stream.count(tx, event.id.significance, event.id.year, event.id.etn.get()).await?;
        let message = format!(
            "{} for {} was set aside as clash {id}, because {reason}",
            event.vtec.action, event.id
        );
        Ok(rules::CLASH.finding(message).for_point(event.lid))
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
        self.import_with_levels(office, product, Vec::new(), author).await
    }

    /// As [`import_product`](Self::import_product), with levels that its codes do not give.
    pub async fn import_with_levels(
        &self,
        office: OfficeId,
        product: Product,
        carried: Vec<Carried>,
        author: &str,
    ) -> Result<Option<Vec<Finding>>> {
        let mut tx = self.db.lock(&[office]).await?;
        let product = StoredProduct::unsaved(office, Origin::Imported, author, product);
        let findings = product.import(&mut tx, carried, self.now()).await?;
        tx.commit().await?;
        Ok(findings)
    }

    /// How many clashes are not yet settled.
    pub async fn open_clashes(&self, office: OfficeId) -> Result<u32> {
        let count: Option<(i64,)> = row!(
            &mut self.db.read().await?,
            "SELECT COUNT(*) FROM clashes WHERE office = $1 AND is_open",
            office.as_str(),
        )?;
        db::narrow(count.unwrap_or_default().0)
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
