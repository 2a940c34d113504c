//! A PostgreSQL primary that is killed, and its synchronous standby.

use std::{
    env, mem,
    sync::Arc,
    time::{Duration, Instant},
};

use tokio::{runtime::Runtime, sync::Semaphore};
use tonic::transport::Channel;

use super::{
    cluster::Cluster,
    health::{expect_health, status_codes},
    load::{Products, configure, expect_each_once, follow, issue_warnings},
};
use crate::harness::{
    Sandbox, eventually,
    sample::{self, NOW},
};

const CLIENTS: usize = 16;

/// A primary and its standby, which the store in `sandbox` is configured to use.
fn pair(sandbox: &Sandbox) -> (Cluster, Cluster) {
    let (primary, standby) = (Cluster::new(), Cluster::stopped());
    primary.sql("ALTER SYSTEM SET synchronous_standby_names = '*'");
    primary.sql("SELECT pg_reload_conf()");
    standby.become_standby_of(&primary);
    let hosts = format!("{},{}", standby.host(), primary.host());
    configure(sandbox, &format!("postgres://postgres@{hosts}/postgres"));
    (primary, standby)
}

/// `FRESHET_FAILOVERS` sets how many times the primary is killed, up to 62.
#[test]
#[ignore = "needs PostgreSQL's programs"]
fn no_product_is_lost_and_no_number_reused_when_the_standby_is_promoted() {
    let failovers = env::var("FRESHET_FAILOVERS").map_or(2, |count| count.parse().unwrap());
    let (sandbox, runtime) = (Sandbox::new(), Runtime::new().unwrap());
    let _inside = runtime.enter();
    let (mut primary, mut standby) = pair(&sandbox);
    let servers = [sandbox.serve_at(NOW), sandbox.serve_at(NOW)];
    let freshet = servers[0].client(&sandbox);
    let points = CLIENTS * failovers;
    sample::set_up(&sandbox, &freshet, points);
    let channels =
        servers.each_ref().map(|it| Channel::from_shared(it.url.clone()).unwrap().connect_lazy());

    let (sent, seen, allowed) =
        (Products::default(), Products::default(), Arc::new(Semaphore::new(0)));
    runtime.spawn(follow(channels.clone(), seen.clone()));
    let start = |client| {
        let (channels, allowed) = (channels.clone(), allowed.clone());
        runtime.spawn(issue_warnings(channels, client, failovers, allowed, sent.clone()))
    };
    let clients: Vec<_> = (0..CLIENTS).map(start).collect();
    let acknowledged = || sent.lock().unwrap().len();
    let (mut interrupted, mut pauses) = (0, Vec::<Duration>::new());
    for round in 0..failovers {
        let (before, after) = (round * CLIENTS, (round + 1) * CLIENTS);
        allowed.add_permits(CLIENTS);
        eventually("issuing is under way", || acknowledged() > before + round % (CLIENTS / 2));
        primary.kill();
        let killed = Instant::now();
        interrupted += after - acknowledged();

        standby.promote();
        mem::swap(&mut primary, &mut standby);
        standby.become_standby_of(&primary);
        eventually("the rest are issued", || acknowledged() == after);
        pauses.push(killed.elapsed());
    }
    clients.into_iter().for_each(|client| runtime.block_on(client).unwrap());

    expect_each_once(&sandbox, &freshet, &sent, &seen, points);
    freshet.run("textdb read FLWXYZ").expect(0, &format!(".FL.W.{points:04}."));
    servers.iter().for_each(|server| expect_health(server, 200, "ok\n"));
    pauses.sort();
    println!(
        "{failovers} failovers interrupted {interrupted} issues. All {points} products were stored, \
         streamed and delivered once. Catching up took {:.1?} (median) and {:.1?} (longest).",
        pauses[failovers / 2],
        pauses[failovers - 1]
    );
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn a_primary_without_its_synchronous_standby_is_unhealthy() {
    let sandbox = Sandbox::new();
    let (_primary, standby) = pair(&sandbox);
    let server = sandbox.serve_at(NOW);
    let freshet = server.client(&sandbox);
    sample::set_up(&sandbox, &freshet, 1);

    standby.crash().expect(0, "");
    expect_health(&server, 503, "error[store-unwritable]");
    assert_eq!(status_codes(&freshet), ["store-unwritable"]);
    standby.start();
    expect_health(&server, 200, "ok\n");
    freshet.send("");
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn a_former_primary_that_comes_back_is_not_used() {
    let sandbox = Sandbox::new();
    let (former, promoted) = pair(&sandbox);
    let server = sandbox.serve_at(NOW);
    let freshet = server.client(&sandbox);
    sample::set_up(&sandbox, &freshet, 3);
    former.kill();
    promoted.promote();
    promoted.drop_standby();
    expect_health(&server, 200, "ok\n");
    assert!(freshet.send("--points PT001").contains(".FL.W.0001."));

    former.start();
    former.drop_standby();
    assert!(sandbox.at(NOW).send("--points PT002").contains(".FL.W.0002."));
    promoted.crash().expect(0, "");
    expect_health(&server, 503, "error[store-unreachable]");
    freshet.run("draft --points PT003").expect(1, "check that PostgreSQL is running");
}
