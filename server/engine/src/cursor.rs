//! A consumer's place in an office's products.
//!
//! A store that has been put back to an earlier state gives its product numbers out again. A cursor
//! therefore names its product too, and is refused once that product is not at that number.

use std::fmt;

use freshet_codes::OfficeId;
use freshet_records::StoredProduct;
use freshet_store::{Connection, Store};

use crate::{Error, Result};

/// A place after one product, written `NUMBER:ID`, or before the first, written `0`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Cursor {
    pub(crate) number: i64,
    product: Option<String>,
}

impl fmt::Display for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.product {
            Some(id) => write!(f, "{}:{id}", self.number),
            None => write!(f, "{}", self.number),
        }
    }
}

impl Cursor {
    /// The place after a product.
    pub(crate) fn after(product: &StoredProduct) -> Self {
        Self { number: product.number, product: Some(product.id.clone()) }
    }

    async fn at(conn: &mut Connection, office: OfficeId, number: i64) -> Result<Self> {
        Ok(Self { number, product: conn.product_id(office, number).await? })
    }

    /// The place that a caller names, or the end of the products if `given` is empty. A bare number,
    /// as earlier releases gave out, is taken unless a restore may have given it to another product.
    pub(crate) async fn resolve(store: &Store, office: OfficeId, given: &str) -> Result<Self> {
        let conn = &mut store.snapshot().await?;
        if given.is_empty() {
            let last = conn.last_product_number(office).await?;
            return Self::at(conn, office, last).await;
        }
        let (number, id) = given.split_once(':').map_or((given, None), |(it, id)| (it, Some(id)));
        let number = number.parse().ok().filter(|number| *number >= 0).ok_or_else(|| {
            Error::bad_field("cursor", "it is not a cursor from this office's stream")
        })?;
        let stored = Self::at(conn, office, number).await?;
        let restored_at = conn.last_restore(office).await?.map(|restore| restore.last_number);
        let fits = match id {
            Some(_) => stored.product.as_deref() == id,
            None if number == 0 => true,
            None => stored.product.is_some() && restored_at.is_none_or(|last| number <= last),
        };
        if fits {
            return Ok(stored);
        }
        let safe = Self::at(conn, office, restored_at.filter(|last| *last < number).unwrap_or(0));
        Err(Error::bad_field(
            "cursor",
            format!(
                "it is not a cursor from this office's stream as that now stands, which happens when a store is restored; \
                 to miss nothing, go on from the cursor {} and drop the products whose ids you have seen",
                safe.await?
            ),
        ))
    }
}
