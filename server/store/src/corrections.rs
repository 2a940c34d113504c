//! The transaction that issues a correction.

use freshet_codes::Finding;
use freshet_compose::{Corrected, Product, rules};

use crate::{
    AuditEntry, Origin, Release, Result, StoredProduct, Verdict,
    db::{Conn, row, rows},
    events::Stream,
    issue::Seated,
    products::{Papers, Row, select},
};

/// A request to correct a product.
#[derive(Debug, Clone, Copy)]
pub struct Correction<'a> {
    /// The product first issued, or any correction of it.
    pub of: &'a StoredProduct,
    /// The whole text as it should now read.
    pub text: &'a str,
    /// Runs the checks, and stores nothing.
    pub preview: bool,
}

impl Seated<'_> {
    /// Issues a correction of the latest version of a product. No event changes.
    pub async fn correct(
        &self,
        correction: Correction<'_>,
        release: Release<'_>,
    ) -> Result<Verdict> {
        let Correction { of: named, text, preview } = correction;
        let office = named.office;
        let first = named.corrects.as_ref().unwrap_or(&named.id);
        // As JSON, so that any character in the text can be stored.
        let request = serde_json::to_string(&(&named.id, text))?;

        let mut tx = if preview {
            self.store.db.snapshot().await?
        } else {
            self.store.db.lock(&[office]).await?
        };
        let retried: Option<Row> =
            row!(&mut tx, select!("WHERE corrects = $1 AND request = $2"), first, &request)?;
        if let Some(sent) = retried {
            return Ok(Verdict::Repeated(StoredProduct::from_row(sent)?));
        }
        let versions: Vec<Row> =
            rows!(&mut tx, select!("WHERE id = $1 OR corrects = $1 ORDER BY number"), first)?;
        let mut versions =
            versions.into_iter().map(StoredProduct::from_row).collect::<Result<Vec<_>>>()?;
        // Those from a peer may have come in any order.
        versions.sort_by(|a, b| a.product.bbb.cmp(&b.product.bbb));
        let latest = versions.last().unwrap_or(named);
        if let Some(refusal) = refusal(&mut tx, latest).await? {
            return Ok(Verdict::Withheld(None, vec![refusal]));
        }

        let now = self.store.now();
        let ledger = Stream { office, mode: latest.product.mode }.ledger(&mut tx, now).await?;
        let earlier: Vec<&Product> = versions.iter().map(|version| &version.product).collect();
        let authority = self.seat.authority(&mut tx, office, latest.product.mode).await?;
        let Corrected { product, mut findings } =
            latest.product.correct(&earlier, text, authority.issued_by, &ledger, now);
        findings.extend(authority.findings);
        let product = product.map(|product| StoredProduct {
            corrects: Some(first.clone()),
            ..StoredProduct::unsaved(office, Origin::Issued, release.author, product)
        });
        let mut product = match product {
            Some(product) if !preview && !release.is_blocked_by(&findings) => product,
            withheld => return Ok(Verdict::Withheld(withheld, findings)),
        };

        let papers =
            Papers { request: Some(&request), issuer: authority.issuer, ..Papers::default() };
        product.insert(&mut tx, papers).await?;
        product.add_steps(&mut tx).await?;
        let detail = format!("{}, correcting {}", product.summary(), latest.id);
        let entry = AuditEntry::new(now, release.author, "correct", &product.id, detail);
        release.log_and_queue(&mut tx, entry, &product, &findings).await?;
        tx.commit().await?;
        Ok(Verdict::Sent(product, findings))
    }
}

/// Why a product cannot be corrected, where only the store can tell.
async fn refusal(conn: &mut Conn, stored: &StoredProduct) -> Result<Option<Finding>> {
    let product = &stored.product;
    if stored.origin == Origin::Work {
        let message = "this is a work product, which was never sent; edit its draft instead";
        return Ok(Some(rules::NOT_CORRECTABLE.finding(message)));
    }
    // A product with events is superseded when they move on. Any other is by the next of its kind.
    if product.segments.iter().any(|segment| segment.vtec.is_some()) {
        return Ok(None);
    }
    let later: Option<(String,)> = row!(
        conn,
        "SELECT id FROM products
         WHERE office = $1 AND number > $2 AND issued >= $3 AND mode = $4 AND awips_id = $5 AND origin <> 'work'
         ORDER BY number DESC LIMIT 1",
        stored.office.as_str(),
        stored.number,
        product.issued.timestamp(),
        product.mode.name(),
        product.heading.awips_id(),
    )?;
    Ok(later.map(|(id,)| {
        rules::SUPERSEDED.finding(format!("{id} has replaced this product; correct that one"))
    }))
}
