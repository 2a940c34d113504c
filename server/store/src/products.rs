//! Products. None is ever deleted, or reworded once it is committed.

use freshet_codes::{OfficeId, Time};
use freshet_events::Mode;
use freshet_records::{EarlierRequest, Origin, StoredProduct, parse_product_id};
use freshet_replication::Effects;
use sqlx::FromRow;

use crate::{
    Connection, Error, Page, Result, Store,
    db::{execute, execute_deferred, row, rows, scalar},
    ids::random_id,
};

/// Which of an office's products to list.
#[derive(Debug, Clone, Copy)]
pub struct ProductFilter {
    /// The mode whose products to list; `None` for every mode.
    pub mode: Option<Mode>,
    /// Whether to list work products instead of issued and imported ones.
    pub work: bool,
}

/// What is stored with a product, for retries and for peers.
#[derive(Clone, Copy, Default)]
pub struct ProductMetadata<'a> {
    /// What was asked for, by which a retry is recognised.
    pub request: Option<&'a str>,
    /// The office that issued the product. Under cover, that is the backup office.
    pub issuer: Option<OfficeId>,
    /// The peer that the product was received from.
    pub received_from: Option<OfficeId>,
    /// What the product did that its text does not say.
    pub effects: Option<&'a Effects>,
}

#[derive(FromRow)]
struct ProductRow {
    id: String,
    office: String,
    number: i64,
    shown_origin: String,
    author: String,
    corrects: Option<String>,
    data: String,
}

#[derive(FromRow, Default)]
struct LastRow {
    id: String,
    number: i64,
}

#[derive(FromRow)]
struct RequestRow {
    id: String,
    request: String,
}

/// The `origin` column says how a product's first store got it. Here, a peer's product is imported.
macro_rules! select_products {
    ($rest:literal) => {
        concat!(
            "SELECT id, office, number, author, corrects, data,
                    CASE WHEN is_alert THEN 'alert' WHEN received_from = '' THEN origin ELSE 'imported' END AS shown_origin
             FROM products ",
            $rest
        )
    };
}

// After the macro, which it uses.
mod in_force;

impl ProductRow {
    fn parse(self) -> Result<StoredProduct> {
        let origin = Origin::ALL.into_iter().find(|known| known.name() == self.shown_origin);
        let unknown = || Error::Damaged(format!("{:?} is not an origin", self.shown_origin));
        Ok(StoredProduct {
            origin: origin.ok_or_else(unknown)?,
            id: self.id,
            office: self.office.parse()?,
            number: self.number,
            author: self.author,
            corrects: self.corrects,
            product: serde_json::from_str(&self.data)?,
        })
    }
}

fn parse_all(found: Vec<ProductRow>) -> Result<Vec<StoredProduct>> {
    found.into_iter().map(ProductRow::parse).collect()
}

/// Reading products.
impl Connection {
    /// The product with this id, of any office.
    pub async fn product(&mut self, id: &str) -> Result<StoredProduct> {
        let found: Option<ProductRow> = row!(self, select_products!("WHERE id = $1"), id)?;
        found.ok_or_else(|| Error::not_found("product", id))?.parse()
    }

    pub(crate) async fn product_numbered(
        &mut self,
        office: OfficeId,
        number: i64,
    ) -> Result<Option<StoredProduct>> {
        let found: Option<ProductRow> = row!(
            self,
            select_products!("WHERE office = $1 AND number = $2"),
            office.as_str(),
            number
        )?;
        found.map(ProductRow::parse).transpose()
    }

    /// An office's products that have one time of issue, in the order stored.
    pub async fn products_issued_at(
        &mut self,
        office: OfficeId,
        issued: Time,
    ) -> Result<Vec<StoredProduct>> {
        parse_all(rows!(
            self,
            select_products!("WHERE office = $1 AND issued = $2 ORDER BY number"),
            office.as_str(),
            issued.timestamp()
        )?)
    }

    /// A product and its corrections, in order of their BBB codes.
    pub async fn product_versions(&mut self, original: &str) -> Result<Vec<StoredProduct>> {
        let mut versions = parse_all(rows!(
            self,
            select_products!("WHERE id = $1 OR corrects = $1 ORDER BY number"),
            original
        )?)?;
        // Corrections from a peer may have been stored in any order.
        versions.sort_by(|a, b| a.product.bbb.cmp(&b.product.bbb));
        Ok(versions)
    }

    /// The id of the last product sent after this one with the same AWIPS id and mode.
    pub async fn last_later_of_its_kind(
        &mut self,
        stored: &StoredProduct,
    ) -> Result<Option<String>> {
        Ok(scalar!(
            self,
            "SELECT id FROM products
             WHERE office = $1 AND number > $2 AND issued >= $3 AND mode = $4 AND awips_id = $5 AND origin <> 'work'
             ORDER BY number DESC LIMIT 1",
            stored.office.as_str(),
            stored.number,
            stored.product.issued.timestamp(),
            stored.product.mode.name(),
            stored.product.heading.awips_id(),
        )?)
    }

    /// The requests of the guidance products that an office issued after one time and up to another,
    /// newest first.
    pub async fn guidance_requests(
        &mut self,
        office: OfficeId,
        mode: Mode,
        (after, until): (Time, Time),
    ) -> Result<Vec<EarlierRequest>> {
        let found: Vec<RequestRow> = rows!(
            self,
            "SELECT id, request FROM products
             WHERE office = $1 AND issued > $2 AND issued <= $4 AND mode = $3 AND request IS NOT NULL AND corrects IS NULL
             ORDER BY number DESC",
            office.as_str(),
            after.timestamp(),
            mode.name(),
            until.timestamp(),
        )?;
        let parse = |RequestRow { id, request }| EarlierRequest { product: id, request };
        Ok(found.into_iter().map(parse).collect())
    }

    /// The id of the product at this position among an office's products.
    pub async fn product_id(&mut self, office: OfficeId, number: i64) -> Result<Option<String>> {
        let sql = "SELECT id FROM products WHERE office = $1 AND number = $2";
        Ok(scalar!(self, sql, office.as_str(), number)?)
    }

    /// The number of an office's last product; 0 if it has none.
    pub async fn last_product_number(&mut self, office: OfficeId) -> Result<i64> {
        Ok(self.last_product(office).await?.number)
    }

    async fn last_product(&mut self, office: OfficeId) -> Result<LastRow> {
        let last: Option<LastRow> = row!(
            self,
            "SELECT id, number FROM products WHERE office = $1 ORDER BY number DESC LIMIT 1",
            office.as_str()
        )?;
        Ok(last.unwrap_or_default())
    }
}

/// Writing products.
impl Connection {
    /// Gives a product its number, and an id if it has none, and stores it.
    pub async fn insert_product(
        &mut self,
        stored: &mut StoredProduct,
        metadata: ProductMetadata<'_>,
    ) -> Result<()> {
        let last = self.last_product(stored.office).await?;
        stored.number = last.number + 1;
        // The serial sorts an office's ids in order of issue, also after a product that was numbered
        // elsewhere. The random part keeps them apart from the ids that a backup office's store gives
        // out, and from those that this one gave out before a restore.
        if stored.id.is_empty() {
            let last_serial = parse_product_id(&last.id).map_or(0, |(_, serial)| serial);
            let serial = last_serial.max(last.number) + 1;
            stored.id = format!("{}-{serial:06}-{}", stored.office, random_id(6));
        }
        let name = |office: Option<OfficeId>| office.map(|id| id.to_string()).unwrap_or_default();
        let is_alert = stored.origin == Origin::Alert;
        execute_deferred!(
            self,
            "INSERT INTO products (id, office, number, mode, origin, awips_id, issued, author, corrects, request, data, is_alert,
                                   issuer, received_from, effects)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15)",
            &stored.id,
            stored.office.as_str(),
            stored.number,
            stored.product.mode.name(),
            if is_alert { Origin::Work } else { stored.origin }.name(),
            stored.product.awips_id(),
            stored.product.issued.timestamp(),
            &stored.author,
            stored.corrects.as_deref(),
            metadata.request,
            serde_json::to_string(&stored.product)?,
            is_alert,
            name(metadata.issuer),
            name(metadata.received_from),
            serde_json::to_string(metadata.effects.unwrap_or(&Effects::default()))?,
        );
        Ok(())
    }

    /// Stores again a product that this transaction inserted, once each segment's event is known.
    pub async fn update_new_product(&mut self, stored: &StoredProduct) -> Result<()> {
        let data = serde_json::to_string(&stored.product)?;
        execute!(self, "UPDATE products SET data = $2 WHERE id = $1", &stored.id, data)?;
        Ok(())
    }

    /// Hides a product that was imported from its text, closes its clashes, and takes it out of its
    /// events' histories. Any other product is left as it is.
    pub async fn replace_imported_copy(&mut self, copy: &StoredProduct) -> Result<()> {
        let replaced = execute!(
            self,
            "UPDATE products SET replaced = TRUE WHERE id = $1 AND origin = 'imported'",
            &copy.id
        )?;
        if replaced == 1 {
            execute!(self, "UPDATE clashes SET is_open = FALSE WHERE product = $1", &copy.id)?;
            execute!(
                self,
                "DELETE FROM event_steps WHERE office = $1 AND number = $2",
                copy.office.as_str(),
                copy.number
            )?;
        }
        Ok(())
    }
}

impl Store {
    /// The product with this id, of any office.
    pub async fn product(&self, id: &str) -> Result<StoredProduct> {
        self.read().await?.product(id).await
    }

    /// The product at this position among an office's products.
    pub async fn product_numbered(
        &self,
        office: OfficeId,
        number: i64,
    ) -> Result<Option<StoredProduct>> {
        self.read().await?.product_numbered(office, number).await
    }

    /// An office's products, newest first. The page key is [`StoredProduct::sort_key`].
    pub async fn products(
        &self,
        office: OfficeId,
        filter: ProductFilter,
        page: Page<(i64, i64)>,
    ) -> Result<Vec<StoredProduct>> {
        let (issued, number) = page.after.unwrap_or((i64::MAX, 0));
        parse_all(rows!(
            self.read().await?,
            select_products!(
                "WHERE office = $1 AND (issued, number) < ($2, $3) AND ($4 = '' OR mode = $4) AND (origin = 'work') = $5
                   AND NOT replaced AND NOT is_alert
                 ORDER BY issued DESC, number DESC LIMIT $6"
            ),
            office.as_str(),
            issued,
            number,
            filter.mode.map_or("", Mode::name),
            filter.work,
            i64::from(page.size),
        )?)
    }

    /// The number of an office's last product; 0 if it has none.
    pub async fn last_product_number(&self, office: OfficeId) -> Result<i64> {
        self.read().await?.last_product_number(office).await
    }

    /// Up to `limit` of an office's products whose numbers follow `number`, in order.
    pub async fn products_after(
        &self,
        office: OfficeId,
        number: i64,
        limit: u32,
    ) -> Result<Vec<StoredProduct>> {
        parse_all(rows!(
            self.read().await?,
            select_products!("WHERE office = $1 AND number > $2 ORDER BY number LIMIT $3"),
            office.as_str(),
            number,
            i64::from(limit),
        )?)
    }

    /// The operational guidance products that any office issued here in the minute from `minute`.
    pub async fn guidance_products_issued(&self, minute: Time) -> Result<Vec<StoredProduct>> {
        parse_all(rows!(
            self.read().await?,
            select_products!(
                "WHERE office IN (SELECT office FROM rain_files) AND issued BETWEEN $1 AND $1 + 59
                   AND mode = 'operational' AND request IS NOT NULL AND corrects IS NULL"
            ),
            minute.timestamp(),
        )?)
    }
}
