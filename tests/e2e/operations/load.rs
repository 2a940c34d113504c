//! Clients that issue and follow warnings through two servers, whatever fails meanwhile.

use std::{
    collections::BTreeSet,
    sync::{Arc, Mutex},
    time::Duration,
};

use freshet_proto::v1::{
    delivery_service_client::DeliveryServiceClient, draft_service_client::DraftServiceClient, *,
};
use serde_json::json;
use tokio::sync::Semaphore;
use tonic::{Code, Response, Status, transport::Channel};

use crate::harness::{Freshet, Sandbox, eventually, sample, warning_etn};

type Servers = [Channel; 2];
pub(super) type Products = Arc<Mutex<Vec<Product>>>;

pub(super) fn configure(sandbox: &Sandbox, url: &str) {
    sandbox.write("store/freshet.toml", "[database]\nurl_file = 'database-url'\n");
    sandbox.write("store/database-url", format!("{url}\n"));
}

fn etn(product: &Product) -> usize {
    product.segments[0].vtec.as_ref().unwrap().etn as usize
}

/// Whether a call failed for want of a server or a database, and so may be made again.
fn is_outage(status: &Status) -> bool {
    status.code() == Code::Unavailable || std::error::Error::source(status).is_some()
}

/// Makes a call until it is answered, turning to the other server after each outage.
async fn call_with_failover<T, F: Future<Output = Result<Response<T>, Status>>>(
    servers: &Servers,
    call: impl Fn(DraftServiceClient<Channel>) -> F,
) -> T {
    let mut turn = 0;
    loop {
        match call(DraftServiceClient::new(servers[turn % 2].clone())).await {
            Ok(reply) => return reply.into_inner(),
            Err(status) => assert!(is_outage(&status), "{status:?}"),
        }
        turn += 1;
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
}

/// Issues one client's `count` warnings, each after taking a permit from `allowed`, and adds the
/// acknowledged products to `sent`.
pub(super) async fn issue_warnings(
    mut servers: Servers,
    client: usize,
    count: usize,
    allowed: Arc<Semaphore>,
    sent: Products,
) {
    servers.rotate_left(client % 2);
    for point in 1..=count {
        let lids = vec![sample::lid(client * count + point)];
        let request = &CreateDraftRequest { lids, ..Default::default() };
        let draft = call_with_failover(&servers, |mut drafts| async move {
            drafts.create_draft(request.clone()).await
        });
        let issue = &IssueDraftRequest { draft_id: draft.await.id, ..Default::default() };
        allowed.acquire().await.unwrap().forget();
        let issued = call_with_failover(&servers, |mut drafts| async move {
            drafts.issue_draft(issue.clone()).await
        });
        let product = issued.await.product.unwrap();
        sent.lock().unwrap().push(product);
    }
}

/// Streams products into `seen` from whichever server is up, resuming from the last cursor.
pub(super) async fn follow(servers: Servers, seen: Products) {
    let mut request = StreamProductsRequest { cursor: "0".into(), ..Default::default() };
    for turn in 0.. {
        let mut client = DeliveryServiceClient::new(servers[turn % 2].clone());
        if let Ok(mut stream) = client.stream_products(request.clone()).await {
            while let Ok(Some(next)) = stream.get_mut().message().await {
                request.cursor = next.cursor;
                seen.lock().unwrap().extend(next.product);
            }
        }
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
}

/// Checks that the products `sent` have the numbers 1 to `points`, and that just those were stored,
/// streamed and delivered.
pub(super) fn expect_each_once(
    sandbox: &Sandbox,
    freshet: &Freshet,
    sent: &Products,
    seen: &Products,
    points: usize,
) {
    let mut sent = sent.lock().unwrap().clone();
    sent.sort_by_key(etn);
    assert_eq!(sent.iter().map(etn).collect::<Vec<_>>(), Vec::from_iter(1..=points));
    let texts = |products: &[Product]| products.iter().map(|p| p.text.clone()).collect::<Vec<_>>();
    let stored = freshet.json("products --all");
    let stored = stored["products"].as_array().unwrap().iter().rev().map(|p| &p["text"]);
    assert_eq!(json!(stored.collect::<Vec<_>>()), json!(texts(&sent)));

    eventually("the stream has all", || seen.lock().unwrap().len() >= points);
    assert_eq!(texts(&seen.lock().unwrap()), texts(&sent));
    eventually("all are delivered", || freshet.json("deliveries")["deliveries"] == json!([]));
    let delivered: Vec<usize> =
        sandbox.files_in("store/out/oup").iter().map(|file| warning_etn(file)).collect();
    assert_eq!(delivered, Vec::from_iter(1..=points));
    assert_eq!(BTreeSet::from_iter(sandbox.files_in("store/out/cap")).len(), points);
}
