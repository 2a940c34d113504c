//! Stored products. None is ever deleted, or reworded once committed.

use freshet_codes::{OfficeId, Time};
use freshet_compose::Product;
use freshet_events::Mode;

use crate::{
    Error, Page, Result, Store,
    db::{Conn, execute, later, row, rows},
    peers::Effects,
    random_id,
};

/// How a product came to be stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// Issued through this store.
    Issued,
    /// Issued elsewhere: read in as history, or received from a peer. It is not queued for delivery.
    Imported,
    /// Saved from a draft without issuing it.
    Work,
    /// It carries rainfall alerts to staff.
    Alert,
}

impl Origin {
    /// As the store spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Issued => "issued",
            Self::Imported => "imported",
            Self::Work => "work",
            Self::Alert => "alert",
        }
    }
}

/// A product and its standing. One that is only previewed has no id or number.
#[derive(Debug, Clone, PartialEq)]
pub struct StoredProduct {
    /// Unique across stores.
    pub id: String,
    /// The office that it is for, whoever issued it.
    pub office: OfficeId,
    /// Its place among the office's products, from 1, in the order stored.
    pub number: i64,
    /// How it came to be stored.
    pub origin: Origin,
    /// Who issued, saved or imported it.
    pub author: String,
    /// For a correction, the product first issued.
    pub corrects: Option<String>,
    /// The text, and the same as data.
    pub product: Product,
}

/// Which products to list.
#[derive(Debug, Clone, Copy)]
pub struct ProductFilter {
    /// Unset for all.
    pub mode: Option<Mode>,
    /// Work products in place of those sent.
    pub work: bool,
}

/// What is kept with a product besides itself.
#[derive(Clone, Copy, Default)]
pub(crate) struct Papers<'a> {
    /// What was asked for, to know a retry by.
    pub(crate) request: Option<&'a str>,
    /// The office that issued it, which under cover is not its own.
    pub(crate) issuer: Option<OfficeId>,
    /// The peer that it came from.
    pub(crate) received_from: Option<OfficeId>,
    pub(crate) effects: Option<&'a Effects>,
}

pub(crate) type Row = (String, String, i64, String, String, Option<String>, String);

macro_rules! select {
    ($rest:literal) => {
        concat!(
            "SELECT products.id, products.office, products.number,
                    CASE WHEN is_alert THEN 'alert' WHEN received_from = '' THEN origin ELSE 'imported' END,
                    author, corrects, products.data
             FROM products ",
            $rest
        )
    };
}
pub(crate) use select;

impl StoredProduct {
    pub(crate) fn unsaved(
        office: OfficeId,
        origin: Origin,
        author: &str,
        product: Product,
    ) -> Self {
        Self {
            id: String::new(),
            office,
            number: 0,
            origin,
            author: author.into(),
            corrects: None,
            product,
        }
    }

    pub(crate) fn from_row(
        (id, office, number, origin, author, corrects, data): Row,
    ) -> Result<Self> {
        let origin = [Origin::Issued, Origin::Imported, Origin::Work, Origin::Alert]
            .into_iter()
            .find(|known| known.name() == origin)
            .ok_or_else(|| Error::Damaged(format!("{origin:?} is not an origin")))?;
        Ok(Self {
            id,
            office: office.parse()?,
            number,
            origin,
            author,
            corrects,
            product: serde_json::from_str(&data)?,
        })
    }

    pub(crate) async fn read(conn: &mut Conn, id: &str) -> Result<Self> {
        let found: Option<Row> = row!(conn, select!("WHERE id = $1"), id)?;
        Self::from_row(found.ok_or_else(|| Error::not_found("product", id))?)
    }

    pub(crate) async fn numbered(
        conn: &mut Conn,
        office: OfficeId,
        number: i64,
    ) -> Result<Option<Self>> {
        let found: Option<Row> =
            row!(conn, select!("WHERE office = $1 AND number = $2"), office.as_str(), number)?;
        found.map(Self::from_row).transpose()
    }

    /// Gives it its number, and an id if it has none, and stores it. The caller holds the office's lock.
    pub(crate) async fn insert(&mut self, tx: &mut Conn, papers: Papers<'_>) -> Result<()> {
        self.number = last_number(tx, self.office).await? + 1;
        // The number sorts an office's ids in order of issue. The rest keeps them apart from
        // those of a backup office's store.
        if self.id.is_empty() {
            self.id = format!("{}-{:06}-{}", self.office, self.number, random_id(6));
        }
        let name = |office: Option<OfficeId>| office.map(|id| id.to_string()).unwrap_or_default();
        let is_alert = self.origin == Origin::Alert;
        later!(
            tx,
            "INSERT INTO products (id, office, number, mode, origin, awips_id, issued, author, corrects, request, data, is_alert,
                                   issuer, received_from, effects)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15)",
            &self.id,
            self.office.as_str(),
            self.number,
            self.product.mode.name(),
            if is_alert { Origin::Work } else { self.origin }.name(),
            self.product.awips_id(),
            self.product.issued.timestamp(),
            &self.author,
            self.corrects.as_deref(),
            papers.request,
            serde_json::to_string(&self.product)?,
            is_alert,
            name(papers.issuer),
            name(papers.received_from),
            serde_json::to_string(papers.effects.unwrap_or(&Effects::default()))?,
        );
        Ok(())
    }

    /// Stores it again before it is committed, now that each segment's event is known.
    pub(crate) async fn rewrite(&self, tx: &mut Conn) -> Result<()> {
        let data = serde_json::to_string(&self.product)?;
        execute!(tx, "UPDATE products SET data = $2 WHERE id = $1", &self.id, data)?;
        Ok(())
    }

    /// Its heading and what each segment did, for the audit trail.
    pub(crate) fn summary(&self) -> String {
        let product = &self.product;
        let segments = product.segments.iter().filter(|segment| !segment.repeated).map(|segment| {
            let Some(vtec) = &segment.vtec else { return segment.key.clone() };
            let number = vtec.p_vtec.etn.map(|etn| format!(" {}.{etn}", vtec.p_vtec.significance));
            format!("{} {}{}", segment.key, vtec.p_vtec.action, number.unwrap_or_default())
        });
        let name =
            [product.mode.to_string(), product.awips_id()].into_iter().chain(product.bbb.clone());
        let parts: Vec<String> =
            [name.collect::<Vec<_>>().join(" ")].into_iter().chain(segments).collect();
        parts.join(", ")
    }

    /// The products of an office with one time of issue.
    pub(crate) async fn issued_at(
        conn: &mut Conn,
        office: OfficeId,
        issued: Time,
    ) -> Result<Vec<Self>> {
        let found: Vec<Row> = rows!(
            conn,
            select!("WHERE office = $1 AND issued = $2 ORDER BY number"),
            office.as_str(),
            issued.timestamp()
        )?;
        found.into_iter().map(Self::from_row).collect()
    }
}

async fn last_number(conn: &mut Conn, office: OfficeId) -> Result<i64> {
    let last: Option<(i64,)> = row!(
        conn,
        "SELECT number FROM products WHERE office = $1 ORDER BY number DESC LIMIT 1",
        office.as_str()
    )?;
    Ok(last.map_or(0, |(number,)| number))
}

impl Store {
    /// A product of any office.
    pub async fn product(&self, id: &str) -> Result<StoredProduct> {
        StoredProduct::read(&mut self.db.read().await?, id).await
    }

    /// The product at this place among its office's.
    pub async fn product_numbered(
        &self,
        office: OfficeId,
        number: i64,
    ) -> Result<Option<StoredProduct>> {
        StoredProduct::numbered(&mut self.db.read().await?, office, number).await
    }

    /// An office's products, newest first. The key is the time of issue and the number.
    pub async fn products(
        &self,
        office: OfficeId,
        filter: ProductFilter,
        page: Page<(i64, i64)>,
    ) -> Result<Vec<StoredProduct>> {
        let (issued, number) = page.after.unwrap_or((i64::MAX, 0));
        let found: Vec<Row> = rows!(
            &mut self.db.read().await?,
            select!(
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
        )?;
        found.into_iter().map(StoredProduct::from_row).collect()
    }

    /// The number of the office's last product; 0 if it has none.
    pub async fn last_product_number(&self, office: OfficeId) -> Result<i64> {
        last_number(&mut self.db.read().await?, office).await
    }

    /// The products stored after a number, in order.
    pub async fn products_after(
        &self,
        office: OfficeId,
        number: i64,
        most: u32,
    ) -> Result<Vec<StoredProduct>> {
        let found: Vec<Row> = rows!(
            &mut self.db.read().await?,
            select!("WHERE office = $1 AND number > $2 ORDER BY number LIMIT $3"),
            office.as_str(),
            number,
            i64::from(most),
        )?;
        found.into_iter().map(StoredProduct::from_row).collect()
    }
}
