//! Searching products and editing templates, through the API.

use freshet_proto::{
    time::Timestamp,
    v1::{
        product_service_client::ProductServiceClient,
        template_service_client::TemplateServiceClient, *,
    },
};
use tonic::Code;

use crate::harness::sample;

#[tokio::test]
async fn a_search_pages_through_the_products_that_match() {
    let (sandbox, server, channel) = sample::serve(3).await;
    for number in 1..=3 {
        server.client(&sandbox).send(&format!("--points {}", sample::lid(number)));
    }
    let mut client = ProductServiceClient::new(channel);
    let mut list = async |request| client.list_products(request).await.unwrap().into_inner();
    let lids = |found: &ListProductsResponse| -> Vec<String> {
        found.products.iter().map(|own| own.segments[0].vtec.clone().unwrap().lid).collect()
    };

    let query = format!("WARNING {}", sample::lid(1).to_lowercase());
    let oldest = list(ListProductsRequest { query, page_size: 1, ..Default::default() }).await;
    assert_eq!((lids(&oldest), &*oldest.next_page_token), (vec![sample::lid(1)], ""));

    let request = ListProductsRequest { query: "flood".into(), page_size: 2, ..Default::default() };
    let first = list(request.clone()).await;
    assert_eq!(lids(&first), [sample::lid(3), sample::lid(2)]);
    let rest = list(ListProductsRequest { page_token: first.next_page_token, ..request }).await;
    assert_eq!(lids(&rest), [sample::lid(1)]);

    let issued = oldest.products[0].issued.unwrap().seconds;
    let at = |later| Some(Timestamp { seconds: issued + later, nanos: 0 });
    for (issued_from, issued_before, count) in
        [(at(0), at(1), 3), (at(1), None, 0), (None, at(0), 0)]
    {
        let found =
            list(ListProductsRequest { issued_from, issued_before, ..Default::default() }).await;
        assert_eq!(found.products.len(), count);
    }
}

#[tokio::test]
async fn saving_a_template_can_be_retried_but_undoes_nobodys_change() {
    let (_sandbox, _server, channel) = sample::serve(3).await;
    let client = TemplateServiceClient::new(channel);
    let stored = async || {
        let request = ListTemplatesRequest { name: "FLW_DEF.pcc.XYZ".into(), ..Default::default() };
        client.clone().list_templates(request).await.unwrap().into_inner().templates.remove(0)
    };
    let stock = stored().await;
    assert_eq!((stock.stock, &*stock.settings), (true, "flw_def"));
    let save = async |name: &str, note: &str| {
        let request = SaveTemplateRequest {
            name: name.into(),
            text: format!("{}# {note}\n", stock.text),
            previous_text: Some(stock.text.clone()),
            ..Default::default()
        };
        client.clone().save_template(request).await.map(drop).map_err(|status| status.code())
    };

    assert_eq!(save("flw_def.pcc", "first").await, Ok(()));
    assert_eq!(save("flw_def.pcc", "first").await, Ok(()));
    assert_eq!(save("flw_def.pcc", "second").await, Err(Code::Aborted));
    for name in ["office.toml", "../flw_def.pcc", ".pcc", ""] {
        assert_eq!(save(name, "third").await, Err(Code::InvalidArgument), "{name}");
    }
    let own = stored().await;
    assert!(!own.stock && own.text.ends_with("# first\n"));
}
