//! Delivery when a server is killed or stopped, and when several servers share a store.

use std::{collections::BTreeSet, thread, time::Duration};

use super::{SCRIPT_TARGET, Site, delivery_states, issue_for_point};
use crate::harness::{ServerProcess, eventually};

/// Starts a server, and issues a product that its script is then stuck on.
fn stuck_server(site: &Site) -> (ServerProcess, String) {
    site.put("XYZ.hang", "");
    let server = site.serve();
    let id = issue_for_point(&server.client(&site.sandbox), 1);
    eventually("the script runs", || site.lines("started").len() == 1);
    (server, id)
}

#[test]
fn a_long_attempt_keeps_its_lease_until_its_server_dies() {
    let site = Site::new(1, &format!("{SCRIPT_TARGET}time_limit_seconds = 600\n"));
    let (first, id) = stuck_server(&site);
    let second = site.serve();
    // Wait for longer than a lease lasts unless it is renewed.
    thread::sleep(Duration::from_secs(8));
    assert_eq!(site.lines("started"), [id.as_str()]);

    drop(first);
    eventually("the other server takes over", || site.lines("started").len() == 2);
    site.remove("XYZ.hang");
    eventually("it is delivered", || delivery_states(&second.client(&site.sandbox), "").is_empty());
    assert!(site.lines("sent").contains(&id));
}

#[test]
fn a_command_delivers_its_product_after_one_that_a_dead_server_had_leased() {
    let site = Site::new(2, SCRIPT_TARGET);
    let (server, first) = stuck_server(&site);
    drop(server);
    site.remove("XYZ.hang");
    let second = issue_for_point(&site.freshet, 2);
    // The dead server's script may have finished too.
    assert!(site.lines("sent").ends_with(&[first, second]), "{:?}", site.lines("sent"));
}

#[test]
fn a_server_that_is_stopped_finishes_its_attempt() {
    let site = Site::new(1, SCRIPT_TARGET);
    let (mut server, id) = stuck_server(&site);
    server.terminate();
    eventually("it stops answering", || server.client(&site.sandbox).run("events").status != 0);
    site.remove("XYZ.hang");
    assert!(server.process.wait().unwrap().success());
    assert_eq!((delivery_states(&site.freshet, ""), site.lines("sent")), (vec![], vec![id]));
}

#[test]
fn a_server_that_is_stopped_abandons_a_hung_attempt_and_releases_its_lease() {
    let site = Site::new(1, &format!("{SCRIPT_TARGET}time_limit_seconds = 600\n"));
    let (mut server, id) = stuck_server(&site);
    server.terminate();
    assert!(server.process.wait().unwrap().success());
    site.remove("XYZ.hang");
    // A command that only reads does not wait for a lease, so its delivery shows that the stopped
    // server left none.
    site.freshet.ok("events");
    assert_eq!((site.lines("started").len(), site.lines("sent")), (2, vec![id]));
}

#[test]
fn several_servers_send_each_product_once_and_in_order() {
    let site = Site::new(12, SCRIPT_TARGET);
    let servers = [site.serve(), site.serve(), site.serve()];
    let ids: BTreeSet<String> = thread::scope(|scope| {
        let start = |point: usize| {
            let freshet = servers[point % 3].client(&site.sandbox);
            scope.spawn(move || issue_for_point(&freshet, point))
        };
        let calls: Vec<_> = (1..=12).map(start).collect();
        calls.into_iter().map(|call| call.join().unwrap()).collect()
    });
    eventually("all are delivered", || {
        delivery_states(&servers[0].client(&site.sandbox), "").is_empty()
    });
    assert_eq!(site.lines("sent"), Vec::from_iter(ids));
}
