//! `ProductService`: reading and correcting issued products.

use freshet_engine::{
    issue,
    products::{self, ProductSearch},
    transactions::Correction,
};
use freshet_proto::v1::{product_service_server::ProductService, *};
use freshet_store::ProductFilter;
use freshet_wire as wire;

use super::{
    api::service,
    translate::{approval, issue_response, named_mode},
};
use crate::{access::Caller, error::Result, paging::Paging};

service!(ProductService {
    fn get_product(GetProductRequest) -> Product, Viewer;
    fn list_products(ListProductsRequest) -> ListProductsResponse, Viewer;
    fn correct_product(CorrectProductRequest) -> IssueResponse, Forecaster, detached;
});

async fn get_product(caller: Caller, request: GetProductRequest) -> Result<Product> {
    let (office, product) = caller.product(&request.product_id).await?;
    Ok(wire::product(&office.office, &product))
}

async fn list_products(
    caller: Caller,
    request: ListProductsRequest,
) -> Result<ListProductsResponse> {
    let paging = Paging::new(request.page_size, &request.page_token)?;
    let office = &caller.office(&request.office).await?.office;
    let search = ProductSearch {
        filter: ProductFilter { mode: named_mode(request.mode)?, work: request.work },
        query: &request.query,
        issued_from: request.issued_from.map(|time| time.seconds),
        issued_before: request.issued_before.map(|time| time.seconds),
    };
    let found = products::search(caller.store(), office.id, search, paging.query()).await?;
    let keyed = found.iter().map(|stored| (stored.sort_key(), wire::product(office, stored)));
    let (products, next_page_token) = paging.fill(keyed);
    Ok(ListProductsResponse { products, next_page_token })
}

async fn correct_product(caller: Caller, request: CorrectProductRequest) -> Result<IssueResponse> {
    let (office, product) = caller.product(&request.product_id).await?;
    let approval = approval(&caller, request.mode, &request.override_reason, &request.accept)?;
    let correction =
        Correction { of: &product, text: &request.text, preview: request.validate_only };
    let issued =
        issue::correct_product(caller.engine(), &office.office, correction, approval).await?;
    Ok(issue_response(&office.office, issued))
}
