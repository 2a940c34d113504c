//! What only PostgreSQL has: servers that work side by side, and a database that can go away.

use std::{sync::Arc, time::Duration};

use freshet_engine::{ErrorKind, import::store_updates};
use freshet_events::Mode;
use freshet_store::{Clock, Error, Store};
use sqlx::Executor;
use tokio::{
    io::copy_bidirectional,
    net::{TcpListener, TcpStream},
    sync::{mpsc, watch},
    task::JoinSet,
    time::{sleep, timeout},
};

use crate::{database::TestDatabase, office::*};

on_postgres!(
    a_stuck_office_holds_up_no_other,
    a_snapshot_does_not_see_later_commits,
    commits_are_durable_whatever_the_default,
    calls_fail_in_an_outage_and_work_after_it,
    another_servers_product_wakes_this_one,
    tls_is_used_when_asked_for,
    no_index_depends_on_the_databases_collation,
);

/// Only so that a failing test ends.
const AT_MOST: Duration = Duration::from_secs(30);

async fn until_someone_waits(database: &TestDatabase) {
    let waiting =
        "pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
    let look = async {
        while database.count(waiting).await == 0 {
            sleep(Duration::from_millis(20)).await;
        }
    };
    timeout(AT_MOST, look).await.unwrap();
}

async fn a_stuck_office_holds_up_no_other(database: &TestDatabase) {
    let store = Arc::new(flooded(database.open().await).await);
    store_updates(&store, &[update("ABC")], "").await.unwrap();
    let stuck = draft(&store, &[0]).await;
    let mut blocker = database.session().await;
    blocker.execute("BEGIN; SELECT FROM drafts FOR UPDATE").await.unwrap();

    // The first stops with its office's lock held. There are more of them than connections.
    let mut tasks = JoinSet::new();
    for _ in 0..40 {
        let (store, stuck) = (store.clone(), stuck.clone());
        tasks.spawn(async move { issue(&store, &stuck).await.unwrap() });
    }
    until_someone_waits(database).await;
    let neighbour = async {
        let draft = draft_in(&store, "ABC".parse().unwrap(), Mode::Operational, &[0]).await;
        issued(issue(&store, &draft).await)
    };
    assert_eq!(codes(&timeout(AT_MOST, neighbour).await.unwrap()), ["NEW 0001"]);
    assert!(tasks.try_join_next().is_none());

    blocker.execute("ROLLBACK").await.unwrap();
    tasks.join_all().await;
    assert_eq!(store.last_product_number(xyz()).await.unwrap(), 1);
}

async fn a_snapshot_does_not_see_later_commits(database: &TestDatabase) {
    let name = &database.url().path()[1..];
    database
        .run(&format!("ALTER DATABASE {name} RESET default_transaction_isolation"))
        .await
        .unwrap();
    let store = flooded(database.open().await).await;
    // An office is read before its files, so this stops the reader between the two.
    let mut writer = database.session().await;
    writer.execute("BEGIN; LOCK office_files").await.unwrap();
    let (read, ()) = tokio::join!(store.office(xyz()), async {
        until_someone_waits(database).await;
        writer
            .execute("INSERT INTO office_files VALUES ('XYZ', 'a.tpl', 'a.tpl', ''); COMMIT")
            .await
            .unwrap();
    });
    assert_eq!(read.unwrap().unwrap().files, []);
}

async fn commits_are_durable_whatever_the_default(database: &TestDatabase) {
    let store = database.open().await;
    assert_eq!(database.texts("SHOW synchronous_commit").await, ["off"]);
    database
        .run("ALTER TABLE products ADD durable TEXT DEFAULT current_setting('synchronous_commit')")
        .await
        .unwrap();
    warn(&flooded(store).await, &[0]).await;
    assert_eq!(database.texts("SELECT durable FROM products").await, ["on"]);
}

/// A store that reaches its database through a proxy, and the switch that cuts the proxy off. While
/// it is cut off, nothing answers.
async fn behind_a_proxy(database: &TestDatabase) -> (Arc<Store>, watch::Sender<bool>) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let mut url = database.url().clone();
    let upstream = url.socket_addrs(|| Some(5432)).unwrap();
    url.set_host(Some("127.0.0.1")).unwrap();
    url.set_port(Some(listener.local_addr().unwrap().port())).unwrap();
    let (switch, up) = watch::channel(true);
    tokio::spawn(async move {
        while let Ok((mut near, _)) = listener.accept().await {
            let (mut up, upstream) = (up.clone(), upstream.clone());
            tokio::spawn(async move {
                up.wait_for(|up| *up).await.ok()?;
                let mut far = TcpStream::connect(&*upstream).await.ok()?;
                near.set_nodelay(true).and(far.set_nodelay(true)).ok()?;
                tokio::select! {
                    _ = copy_bidirectional(&mut near, &mut far) => Some(()),
                    _ = up.changed() => Some(()),
                }
            });
        }
    });
    (Arc::new(Store::connect(url.as_str(), Clock::replay(|| at(0))).await.unwrap()), switch)
}

async fn calls_fail_in_an_outage_and_work_after_it(database: &TestDatabase) {
    let draft = draft(&flooded(database.open().await).await, &[0]).await;
    let (store, switch) = behind_a_proxy(database).await;
    switch.send(false).unwrap();
    while store.ping().await.is_ok() {}

    let mut tasks = JoinSet::new();
    for _ in 0..64 {
        let (store, draft) = (store.clone(), draft.clone());
        tasks.spawn(async move { issue(&store, &draft).await.unwrap_err() });
    }
    for error in timeout(AT_MOST, tasks.join_all()).await.unwrap() {
        assert_eq!(error.kind, ErrorKind::Unavailable);
        assert!(
            error.to_string().contains(&format!("{} does not answer; check", store.location())),
            "{error}"
        );
    }
    switch.send(true).unwrap();
    assert_eq!(codes(&issued(issue(&store, &draft).await)), ["NEW 0001"]);
}

async fn another_servers_product_wakes_this_one(database: &TestDatabase) {
    let other = flooded(database.open().await).await;
    let (store, switch) = behind_a_proxy(database).await;
    let (wake, mut woken) = mpsc::unbounded_channel();
    let watcher = store.clone();
    let watching =
        tokio::spawn(async move { watcher.watch_products(|| wake.send(()).unwrap()).await });
    let mut is_woken = async || timeout(AT_MOST, woken.recv()).await == Ok(Some(()));
    assert!(is_woken().await, "when it starts to listen");

    warn(&other, &[0]).await;
    assert!(is_woken().await, "by a product");

    switch.send(false).unwrap();
    warn(&other, &[1]).await;
    switch.send(true).unwrap();
    assert!(is_woken().await, "for what it missed");
    warn(&other, &[2]).await;
    assert!(is_woken().await, "by a product after the outage");

    store.close().await;
    timeout(AT_MOST, watching).await.unwrap().unwrap();
}

async fn tls_is_used_when_asked_for(database: &TestDatabase) {
    let connect = async |mode| {
        let mut url = database.url().clone();
        url.query_pairs_mut().append_pair("sslmode", mode);
        Store::connect(url.as_str(), Clock::real()).await
    };
    let required = connect("require").await;
    if database.texts("SHOW ssl").await == ["on"] {
        let ours = "pg_stat_ssl JOIN pg_stat_activity USING (pid)
            WHERE datname = current_database() AND application_name = 'freshet'";
        required.as_ref().unwrap().ping().await.unwrap();
        assert!(database.count(&format!("{ours} AND ssl")).await > 0);
        assert_eq!(database.count(&format!("{ours} AND NOT ssl")).await, 0);
    } else {
        assert!(matches!(required, Err(Error::Connect { .. })));
    }
    // Nobody vouches for a throw-away cluster.
    assert!(matches!(connect("verify-full").await, Err(Error::Connect { .. })));
}

async fn no_index_depends_on_the_databases_collation(database: &TestDatabase) {
    database.open().await;
    let indexes = "SELECT relname::text FROM pg_index JOIN pg_class ON pg_class.oid = indexrelid
        WHERE relnamespace = current_schema()::regnamespace
          AND (SELECT oid FROM pg_collation WHERE collname = 'default') = ANY (indcollation)";
    assert_eq!(database.texts(indexes).await, [""; 0], "declare their text columns COLLATE \"C\"");
}
