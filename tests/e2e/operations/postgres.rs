//! Several servers on one PostgreSQL database.

use std::sync::Arc;

use tokio::{runtime::Runtime, sync::Semaphore};
use tonic::transport::Channel;
use tonic_health::pb::{
    HealthCheckRequest, health_check_response::ServingStatus, health_client::HealthClient,
};

use super::{
    cluster::Cluster,
    load::{Products, configure, expect_each_once, follow, issue_warnings},
};
use crate::harness::{
    Sandbox, eventually,
    sample::{self, NOW},
};

const CLIENTS: usize = 64;
const POINTS_PER_CLIENT: usize = 3;
const POINTS: usize = CLIENTS * POINTS_PER_CLIENT;

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn sixty_four_clients_get_unbroken_numbers_while_a_server_dies_and_the_database_restarts() {
    let (sandbox, cluster, runtime) = (Sandbox::new(), Cluster::new(), Runtime::new().unwrap());
    let _inside = runtime.enter();
    configure(&sandbox, &cluster.url());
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
        let servers = [first.clone(), second.clone()];
        runtime.spawn(issue_warnings(
            servers,
            client,
            POINTS_PER_CLIENT,
            allowed.clone(),
            sent.clone(),
        ))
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

    expect_each_once(&sandbox, &freshet, &sent, &seen, POINTS);
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn a_store_moves_to_postgresql_with_its_numbers_texts_and_users() {
    let (sandbox, cluster) = (Sandbox::new(), Cluster::new());
    let owner = sandbox.at(NOW);
    sample::set_up(&sandbox, &owner, 2);
    owner.send("--points PT001");
    sandbox.write("sam.token", owner.ok("user add sam forecaster:XYZ"));

    configure(&sandbox, &cluster.url());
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
