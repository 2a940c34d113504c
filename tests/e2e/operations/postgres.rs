//! Several servers on one PostgreSQL database.

use std::{
    collections::BTreeSet,
    sync::{Arc, Mutex},
    time::Duration,
};

use freshet_proto::v1::{
    delivery_service_client::DeliveryServiceClient, draft_service_client::DraftServiceClient, *,
};
use serde_json::json;
use tokio::{runtime::Runtime, sync::Semaphore};
use tonic::{Code, Response, Status, transport::Channel};
use tonic_health::pb::{
    HealthCheckRequest, health_check_response::ServingStatus, health_client::HealthClient,
};

use super::cluster::Cluster;
use crate::harness::{
    Sandbox, eventually,
    sample::{self, NOW},
    warning_etn,
};

const CLIENTS: usize = 64;
const POINTS_PER_CLIENT: usize = 3;
const POINTS: usize = CLIENTS * POINTS_PER_CLIENT;

type Servers = [Channel; 2];
type Products = Arc<Mutex<Vec<Product>>>;

fn configure(sandbox: &Sandbox, cluster: &Cluster) {
    sandbox.write("store/freshet.toml", "[database]\nurl_file = 'database-url'\n");
    sandbox.write("store/database-url", cluster.url() + "\n");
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

/// Issues one client's warnings, each after taking a permit from `allowed`, and adds the
/// acknowledged products to `sent`.
async fn issue_warnings(servers: Servers, client: usize, allowed: Arc<Semaphore>, sent: Products) {
    for point in 1..=POINTS_PER_CLIENT {
        let lids = vec![sample::lid(client * POINTS_PER_CLIENT + point)];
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
async fn follow(servers: Servers, seen: Products) {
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

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn sixty_four_clients_get_unbroken_numbers_while_a_server_dies_and_the_database_restarts() {
    let (sandbox, cluster, runtime) = (Sandbox::new(), Cluster::new(), Runtime::new().unwrap());
    let _inside = runtime.enter();
    configure(&sandbox, &cluster);
    let serve = || sandbox.serve_at(NOW);
    let (doomed, survivor) = (serve(), serve());
    let freshet = survivor.client(&sandbox);
    sample::set_up(&sandbox, &freshet, POINTS);
    let [first, second] = [&doomed, &survivor]
        .map(|server| Channel::from_shared(server.url.clone()).unwrap().connect_lazy());
    let health = || {
        let request = HealthCheckRequest { service: "freshet.v1.DraftService".into() };
        let checked = runtime.block_on(HealthClient::new(second.clone()).check(request));
        checked.unwrap().get_ref().status()
    };

    let (sent, seen, allowed) =
        (Products::default(), Products::default(), Arc::new(Semaphore::new(0)));
    runtime.spawn(follow([first.clone(), second.clone()], seen.clone()));
    let start = |client| {
        let mut servers = [first.clone(), second.clone()];
        servers.rotate_left(client % 2);
        runtime.spawn(issue_warnings(servers, client, allowed.clone(), sent.clone()))
    };
    let clients: Vec<_> = (0..CLIENTS).map(start).collect();
    // Each failure comes during a burst of issues, and more issues are held back for afterwards.
    let issue_burst = |until: usize| {
        allowed.add_permits(CLIENTS);
        eventually("warnings are issued", || sent.lock().unwrap().len() >= until);
    };
    issue_burst(CLIENTS / 4);
    drop(doomed);
    issue_burst(CLIENTS + CLIENTS / 4);
    cluster.crash().expect(0, "");
    eventually("the server says that it is unwell", || health() == ServingStatus::NotServing);
    cluster.start();
    issue_burst(POINTS);
    clients.into_iter().for_each(|client| runtime.block_on(client).unwrap());
    eventually("it is well again", || health() == ServingStatus::Serving);

    let mut sent = sent.lock().unwrap().clone();
    sent.sort_by_key(etn);
    assert_eq!(sent.iter().map(etn).collect::<Vec<_>>(), Vec::from_iter(1..=POINTS));
    let texts = |products: &[Product]| products.iter().map(|p| p.text.clone()).collect::<Vec<_>>();
    let stored = freshet.json("products --all");
    let stored = stored["products"].as_array().unwrap().iter().rev().map(|p| &p["text"]);
    assert_eq!(json!(stored.collect::<Vec<_>>()), json!(texts(&sent)));

    eventually("the stream has all", || seen.lock().unwrap().len() >= POINTS);
    assert_eq!(texts(&seen.lock().unwrap()), texts(&sent));
    eventually("all are delivered", || freshet.json("deliveries")["deliveries"] == json!([]));
    let delivered: Vec<usize> =
        sandbox.files_in("store/out/oup").iter().map(|file| warning_etn(file)).collect();
    assert_eq!(delivered, Vec::from_iter(1..=POINTS));
    assert_eq!(BTreeSet::from_iter(sandbox.files_in("store/out/cap")).len(), POINTS);
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn a_store_moves_to_postgresql_with_its_numbers_texts_and_users() {
    let (sandbox, cluster) = (Sandbox::new(), Cluster::new());
    let owner = sandbox.at(NOW);
    sample::set_up(&sandbox, &owner, 2);
    owner.send("--points PT001");
    sandbox.write("sam.token", owner.ok("user add sam forecaster:XYZ"));

    configure(&sandbox, &cluster);
    let tables = &owner.json("store copy-to-postgres")["tables"];
    assert_eq!([&tables["products"], &tables["users"]], [1, 1]);
    owner.run("store copy-to-postgres").expect(1, "is not empty");

    let server = sandbox.serve_at(NOW);
    let sam = sandbox.freshet(&format!("--server {} --token-file sam.token", server.url));
    sam.run("textdb read FLWXYZ").expect(0, "/O.NEW.KXYZ.FL.W.0001.");
    assert!(sam.send("--points PT002").contains("/O.NEW.KXYZ.FL.W.0002."));
    owner.ok("user revoke sam");
    sam.run("status").expect(1, "has been revoked");
}
