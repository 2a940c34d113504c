//! Reading what has been sent.

use freshet_proto::v1::{self, GetProductRequest, ListProductsRequest, ListProductsResponse};
use freshet_store::{ProductFilter, StoredProduct};

use crate::{access::Caller, fault::Result, paging::Paging, wire};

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
        let found = self.engine.store.products(office.id, filter, paging.query()).await?;
        let keyed = |stored: &StoredProduct| {
            ((stored.product.issued.timestamp(), stored.number), wire::product(office, stored))
        };
        let (products, next_page_token) = paging.fill(found.iter().map(keyed));
        Ok(ListProductsResponse { products, next_page_token })
    }
}
