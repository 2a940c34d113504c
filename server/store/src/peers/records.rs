//! Products in the form that is sent to peers.

use freshet_codes::OfficeId;
use freshet_replication::{Backlog, Record};
use sqlx::FromRow;

use crate::{
    Connection, Error, Result, Store,
    db::{self, execute_deferred, row, rows, scalar},
    ids::random_id,
};

const RECORDS_PER_BATCH: i64 = 20;

/// The next few of an office's records after a peer's cursor.
#[derive(Debug, Clone, PartialEq)]
pub struct RecordBatch {
    /// The records, in the order stored.
    pub records: Vec<Record>,
    /// The cursor for the next batch.
    pub cursor: String,
    /// How many records follow this batch.
    pub remaining: u32,
    /// The number of the product that the peer's cursor stood at.
    pub after: i64,
}

#[derive(FromRow)]
struct RecordRow {
    number: i64,
    id: String,
    issuer: String,
    author: String,
    corrects: Option<String>,
    data: String,
    effects: String,
    receipt: String,
}

impl RecordRow {
    fn parse(self) -> Result<Record> {
        Ok(Record {
            id: self.id,
            issuer: (!self.issuer.is_empty()).then(|| self.issuer.parse()).transpose()?,
            author: self.author,
            corrects: self.corrects,
            product: serde_json::from_str(&self.data)?,
            effects: serde_json::from_str(&self.effects)?,
        })
    }
}

#[derive(FromRow, Default)]
struct BacklogRow {
    products: i64,
    oldest: Option<i64>,
}

/// Selects from the products of office `$1` that peers get: all but practice and work products.
macro_rules! select_shared {
    ($columns:literal, $rest:literal) => {
        concat!(
            "SELECT ",
            $columns,
            " FROM products WHERE office = $1 AND origin <> 'work' AND mode <> 'practice' ",
            $rest
        )
    };
    ($rest:literal) => {
        select_shared!("number, id, issuer, author, corrects, data, effects, receipt", $rest)
    };
}

impl Connection {
    /// The record of a product; `None` if the product is not stored, or is not shared with peers.
    pub async fn record(&mut self, office: OfficeId, id: &str) -> Result<Option<Record>> {
        let found: Option<RecordRow> =
            row!(self, select_shared!("AND id = $2"), office.as_str(), id)?;
        found.map(RecordRow::parse).transpose()
    }

    /// The records that came from peers after the product with this number was stored, in order.
    pub async fn records_received_after(
        &mut self,
        office: OfficeId,
        number: i64,
    ) -> Result<Vec<Record>> {
        let found: Vec<RecordRow> = rows!(
            self,
            select_shared!("AND number > $2 AND received_from <> '' ORDER BY number"),
            office.as_str(),
            number
        )?;
        found.into_iter().map(RecordRow::parse).collect()
    }

    /// The id of the last shared product that `issuer` issued for an office.
    pub async fn last_product_issued_by(
        &mut self,
        office: OfficeId,
        issuer: OfficeId,
    ) -> Result<Option<String>> {
        Ok(scalar!(
            self,
            select_shared!("id", "AND issuer = $2 ORDER BY number DESC LIMIT 1"),
            office.as_str(),
            issuer.as_str(),
        )?)
    }

    /// Marks a product that this transaction has received from a peer, so that a cursor can tell when.
    pub async fn record_receipt(&mut self, product: &str) -> Result<()> {
        execute_deferred!(
            self,
            "UPDATE products SET receipt = $2 WHERE id = $1",
            product,
            random_id(8)
        );
        Ok(())
    }

    /// The product number that a cursor stands at, or 0 unless this store would still give it out.
    async fn cursor_position(&mut self, office: OfficeId, given: &str) -> Result<i64> {
        let id = given.split(':').nth(1).unwrap_or_default();
        let found: Option<(i64, String)> =
            row!(self, select_shared!("number, receipt", "AND id = $2"), office.as_str(), id)?;
        let current = found.filter(|(number, receipt)| cursor(*number, id, receipt) == given);
        Ok(current.map_or(0, |(number, _)| number))
    }
}

/// The cursor that stands at a product. A restored store gives its numbers out afresh, and may learn
/// a lost product back under its old number, behind a new one. Only the receipt then differs.
fn cursor(number: i64, id: &str, receipt: &str) -> String {
    if receipt.is_empty() { format!("{number}:{id}") } else { format!("{number}:{id}:{receipt}") }
}

impl Store {
    /// A product's record. For a correction, the record of the product first issued comes before it.
    pub async fn records_of(&self, office: OfficeId, product: &str) -> Result<Vec<Record>> {
        let mut conn = self.read().await?;
        let record = conn.record(office, product).await?;
        let record = record.ok_or_else(|| Error::not_found("product to share", product))?;
        let original = match &record.corrects {
            Some(original) => conn.record(office, original).await?,
            None => None,
        };
        Ok(original.into_iter().chain([record]).collect())
    }

    /// The next few of an office's records after a cursor. An unknown cursor starts from the first.
    pub async fn records_after(&self, office: OfficeId, given: &str) -> Result<RecordBatch> {
        let mut conn = self.snapshot().await?;
        let after = conn.cursor_position(office, given).await?;
        let found: Vec<RecordRow> = rows!(
            conn,
            select_shared!("AND number > $2 ORDER BY number LIMIT $3"),
            office.as_str(),
            after,
            RECORDS_PER_BATCH,
        )?;
        let (last, cursor) = match found.last() {
            Some(RecordRow { number, id, receipt, .. }) => (*number, cursor(*number, id, receipt)),
            None if after == 0 => (0, String::new()),
            None => (after, given.into()),
        };
        let remaining: Option<i64> =
            scalar!(conn, select_shared!("COUNT(*)", "AND number > $2"), office.as_str(), last)?;
        Ok(RecordBatch {
            records: found.into_iter().map(RecordRow::parse).collect::<Result<_>>()?,
            cursor,
            remaining: db::narrow(remaining.unwrap_or(0))?,
            after,
        })
    }

    /// The products that a peer has neither fetched nor been sent. `target` is the peer's name in
    /// the outbox.
    pub async fn peer_backlog(
        &self,
        office: OfficeId,
        peer: OfficeId,
        target: &str,
    ) -> Result<Backlog> {
        let found: Option<BacklogRow> = row!(
            self.read().await?,
            select_shared!(
                "COUNT(*) AS products, MIN(issued) AS oldest",
                "AND received_from <> $2
                 AND number > COALESCE((SELECT acknowledged FROM contacts WHERE office = $1 AND peer = $2), 0)
                 AND NOT EXISTS (SELECT 1 FROM deliveries WHERE deliveries.office = $1
                     AND deliveries.number = products.number AND target = $3 AND state = 'delivered')"
            ),
            office.as_str(),
            peer.as_str(),
            target,
        )?;
        let BacklogRow { products, oldest } = found.unwrap_or_default();
        Ok(Backlog { products: db::narrow(products)?, oldest: oldest.map(db::time).transpose()? })
    }

    /// How many of its office's products were stored before this one with the same time of issue.
    pub async fn position_in_minute(&self, product: &str) -> Result<u32> {
        let earlier: Option<i64> = scalar!(
            self.read().await?,
            "SELECT COUNT(*) FROM products AS own JOIN products AS other USING (office, issued)
             WHERE own.id = $1 AND other.number < own.number",
            product,
        )?;
        db::narrow(earlier.unwrap_or(0))
    }
}
