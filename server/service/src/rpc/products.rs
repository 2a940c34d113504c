//! Reading what has been sent.

use freshet_proto::v1::{self, GetProductRequest, ListProductsRequest, ListProductsResponse};
use freshet_store::{Page, ProductFilter, StoredProduct};

use crate::{access::Caller, fault::Result, paging::Paging, wire};

const SEARCHED_AT_ONCE: u32 = 200;

impl Caller {
    pub(super) async fn get_product(self, request: GetProductRequest) -> Result<v1::Product> {
        let (office, product) = self.product(&request.product_id).await?;
        Ok(wire::product(&office.office, &product))
    }

    pub(super) async fn list_products(
        self,
        request: ListProductsRequest,
    ) -> Result<ListProductsResponse> {
        let paging = Paging::new(request.page_size, &request.page_token)?;
        let office = &self.office(&request.office).await?.office;
        let filter = ProductFilter {
            mode: wire::from_enum::<v1::Mode, _>("mode", request.mode)?,
            work: request.work,
        };
        let query = request.query.to_lowercase();
        let from = request.issued_from.map_or(i64::MIN, |time| time.seconds);
        let before = request.issued_before.map(|time| (time.seconds, 0));

        let Page { after, size: wanted } = paging.query();
        let mut after = after.into_iter().chain(before).min();
        let size = if query.is_empty() { wanted } else { SEARCHED_AT_ONCE };
        let mut found = Vec::new();
        while found.len() < wanted as usize {
            let mut read =
                self.engine.store.products(office.id, filter, Page { after, size }).await?;
            read.retain(|stored| key(stored).0 >= from);
            let is_last = read.len() < size as usize;
            after = read.last().map(key);
            found.extend(read.into_iter().filter(|stored| mentions(stored, &query)));
            if is_last {
                break;
            }
        }
        let keyed = |stored: &StoredProduct| (key(stored), wire::product(office, stored));
        let (products, next_page_token) = paging.fill(found.iter().map(keyed));
        Ok(ListProductsResponse { products, next_page_token })
    }
}

/// Where a product stands in the list.
fn key(stored: &StoredProduct) -> (i64, i64) {
    (stored.product.issued.timestamp(), stored.number)
}

/// Whether a product has every word of a query, which is in lower case.
fn mentions(stored: &StoredProduct, query: &str) -> bool {
    let StoredProduct { id, author, corrects, product, .. } = stored;
    let corrects = corrects.as_deref().unwrap_or_default();
    let all = format!("{id} {corrects} {author} {}", product.text).to_lowercase();
    query.split_whitespace().all(|word| all.contains(word))
}
