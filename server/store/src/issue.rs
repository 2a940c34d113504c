//! The transaction that issues a draft, and the preview that runs its checks.

use freshet_codes::{Action, Finding, Level, OfficeId, Time, worst};
use freshet_compose::Finished;

use crate::{
    AuditEntry, Error, Origin, Result, Store, StoredDraft, StoredProduct,
    db::Conn,
    events::Stream,
    outbox,
    peers::{Authority, Effects, Seat},
    products::Papers,
    readings,
};

/// Who is sending a product, and where it is to go.
#[derive(Debug, Clone, Copy)]
pub struct Release<'a> {
    /// For the product and the audit trail.
    pub author: &'a str,
    /// Why errors are to be overridden; empty if they are not.
    pub override_reason: &'a str,
    /// The names of the targets to queue it for.
    pub targets: &'a [String],
}

/// What came of asking for a product to be sent.
#[derive(Debug, Clone, PartialEq)]
pub enum Verdict {
    /// It is stored and queued, with these warnings and overridden errors.
    Sent(StoredProduct, Vec<Finding>),
    /// It had been sent already.
    Repeated(StoredProduct),
    /// Nothing was stored, because these findings block it or because this was a preview.
    Withheld(Option<StoredProduct>, Vec<Finding>),
}

impl Release<'_> {
    pub(crate) fn is_blocked_by(&self, findings: &[Finding]) -> bool {
        match worst(findings) {
            Some(Level::Conflict) => true,
            Some(Level::Error) => self.override_reason.trim().is_empty(),
            _ => false,
        }
    }

    /// Writes the audit entry and the outbox rows of a stored product.
    pub(crate) async fn log_and_queue(
        &self,
        tx: &mut Conn,
        mut entry: AuditEntry,
        product: &StoredProduct,
        findings: &[Finding],
    ) -> Result<()> {
        entry.overridden =
            findings.iter().filter(|finding| finding.level == Level::Error).cloned().collect();
        entry.override_reason = self.override_reason.trim().into();
        entry.write(tx, product.office).await?;
        outbox::queue(tx, product, self.targets).await
    }
}

/// What issuing would send at `now`, with every finding, and which office would be issuing it.
async fn finish(
    conn: &mut Conn,
    seat: &Seat,
    stored: &StoredDraft,
    now: Time,
) -> Result<(Finished, Option<OfficeId>)> {
    let Authority { issuer, issued_by, findings } =
        seat.authority(conn, stored.office, stored.draft.mode).await?;
    let stream = Stream { office: stored.office, mode: stored.draft.mode };
    let lids = stored.draft.points.iter().map(|point| point.lid.as_str());
    let ledger = stream.ledger_at(conn, lids, now).await?;
    let mut finished = stored.draft.clone().issued_by(issued_by).finish(&ledger, now);
    finished.findings.extend(findings);
    finished.findings.extend(readings::doubts(conn, stored, now).await?);
    finished.findings.extend(stored.rivals(conn, now).await?);
    Ok((finished, issuer))
}

/// A store as one server sends through it.
#[derive(Clone, Copy)]
pub struct Seated<'a> {
    pub(crate) store: &'a Store,
    pub(crate) seat: &'a Seat,
}

impl Store {
    /// The store as a server with this seat sends through it.
    pub fn seated<'a>(&'a self, seat: &'a Seat) -> Seated<'a> {
        Seated { store: self, seat }
    }
}

impl Seated<'_> {
    /// Runs the checks of [`issue`](Self::issue) and gives the final text, but stores nothing.
    pub async fn preview(&self, stored: &StoredDraft) -> Result<(StoredProduct, Vec<Finding>)> {
        let (Finished { product, findings, .. }, _) =
            finish(&mut self.store.db.snapshot().await?, self.seat, stored, self.store.now())
                .await?;
        Ok((
            StoredProduct::unsaved(stored.office, Origin::Issued, &stored.author, product),
            findings,
        ))
    }

    /// Issues one revision of a draft. Product, events, audit entry and deliveries commit together.
    pub async fn issue(
        &self,
        office: OfficeId,
        draft: &str,
        revision: u32,
        release: Release<'_>,
    ) -> Result<Verdict> {
        let mut tx = self.store.db.lock(&[office]).await?;
        let stored = StoredDraft::read(&mut tx, draft).await?;
        if stored.office != office {
            // It would be issued under another office's lock and numbers.
            return Err(Error::not_found("draft", draft));
        }
        if let Some(product) = &stored.product {
            return Ok(Verdict::Repeated(StoredProduct::read(&mut tx, product).await?));
        }
        stored.expect_open(revision)?;

        // Read under the lock, so that an office's times run in the order of its numbers.
        let now = self.store.now();
        let (Finished { product, events, findings }, issuer) =
            finish(&mut tx, self.seat, &stored, now).await?;
        let mut product = StoredProduct::unsaved(office, Origin::Issued, release.author, product);
        if release.is_blocked_by(&findings) {
            return Ok(Verdict::Withheld(Some(product), findings));
        }

        let stream = Stream { office, mode: product.product.mode };
        let effects = Effects::of(&mut tx, stream, &events).await?;
        product
            .insert(&mut tx, Papers { issuer, effects: Some(&effects), ..Papers::default() })
            .await?;
        for event in &events {
            if event.vtec.action == Action::New {
                stream.open(&mut tx, event, &product.id).await?;
            } else {
                stream.update(&mut tx, event, &product.id, true).await?;
            }
        }
        product.add_steps(&mut tx).await?;
        stored.close_as(&mut tx, &product.id).await?;
        let detail = format!("{}, from draft {draft}", product.summary());
        let entry = AuditEntry::new(now, release.author, "issue", &product.id, detail);
        release.log_and_queue(&mut tx, entry, &product, &findings).await?;
        tx.commit().await?;
        Ok(Verdict::Sent(product, findings))
    }

    /// Stores a draft's final text as a work product, whatever its findings. No event changes.
    pub async fn save_work(&self, stored: &StoredDraft, release: Release<'_>) -> Result<Verdict> {
        let mut tx = self.store.db.lock(&[stored.office]).await?;
        let now = self.store.now();
        let (Finished { product, findings, .. }, _) =
            finish(&mut tx, self.seat, stored, now).await?;
        let mut product =
            StoredProduct::unsaved(stored.office, Origin::Work, release.author, product);
        product.insert(&mut tx, Papers::default()).await?;
        let detail = format!("{}, from draft {}", product.summary(), stored.id);
        let entry = AuditEntry::new(now, release.author, "save", &product.id, detail);
        release.log_and_queue(&mut tx, entry, &product, &[]).await?;
        tx.commit().await?;
        Ok(Verdict::Sent(product, findings))
    }
}

impl StoredProduct {
    /// Adds each segment that is news to its event's history.
    pub(crate) async fn add_steps(&self, tx: &mut Conn) -> Result<()> {
        let stream = Stream { office: self.office, mode: self.product.mode };
        for (index, segment) in self.product.segments.iter().enumerate() {
            if let Some((id, _)) =
                segment.vtec.as_ref().and_then(|vtec| vtec.event).filter(|_| !segment.repeated)
            {
                stream.add_step(tx, id, self, index).await?;
            }
        }
        Ok(())
    }
}
