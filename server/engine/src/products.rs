//! Finding stored products.

use freshet_codes::OfficeId;
use freshet_records::StoredProduct;
use freshet_store::{Page, ProductFilter, Store};

use crate::Result;

/// How many products are loaded at a time when they are searched for words.
const SEARCH_BATCH: u32 = 200;

/// Which of an office's products to find. Times are in seconds since 1970.
#[derive(Debug, Clone, Copy)]
pub struct ProductSearch<'a> {
    /// The mode and kind of product.
    pub filter: ProductFilter,
    /// Words that a product must all contain; empty for any product.
    pub query: &'a str,
    /// The earliest time of issue.
    pub issued_from: Option<i64>,
    /// The time that a product must have been issued before.
    pub issued_before: Option<i64>,
}

/// At least a page of the matching products if there are so many, newest first.
/// The page key is [`StoredProduct::sort_key`].
pub async fn search(
    store: &Store,
    office: OfficeId,
    search: ProductSearch<'_>,
    page: Page<(i64, i64)>,
) -> Result<Vec<StoredProduct>> {
    let before = search.issued_before.map(|time| (time, 0));
    let mut after = page.after.into_iter().chain(before).min();
    let size = if search.query.is_empty() { page.size } else { SEARCH_BATCH };
    let mut found = Vec::new();
    while found.len() < page.size as usize {
        let mut batch = store.products(office, search.filter, Page { after, size }).await?;
        batch.retain(|stored| search.issued_from <= Some(stored.product.issued.timestamp()));
        let is_last = batch.len() < size as usize;
        after = batch.last().map(StoredProduct::sort_key);
        found.extend(batch.into_iter().filter(|stored| stored.matches(search.query)));
        if is_last {
            break;
        }
    }
    Ok(found)
}
