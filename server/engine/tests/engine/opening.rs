//! Opening a store, and what is refused then.

use std::{fs, net::TcpListener};

use freshet_engine::import::store_updates;
use freshet_issuing::IssueOptions;
use freshet_store::{Clock, Error, Store};

use crate::{database::TestDatabase, office::*};

on_both!(
    several_servers_may_create_a_store_at_once,
    a_real_store_is_never_replayed,
    a_replay_store_is_one_for_life,
    a_newer_store_is_refused,
    an_older_stores_hanging_target_is_still_known_to_hang,
);

pub(crate) const FROM_THE_FUTURE: &str =
    "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time)
     SELECT 9999, 'later', TRUE, checksum, 0 FROM _sqlx_migrations WHERE version = 1";

async fn several_servers_may_create_a_store_at_once(database: &TestDatabase) {
    let (a, b, c, d) =
        tokio::join!(database.open(), database.open(), database.open(), database.open());
    store_updates(&a, &[update("XYZ")], "").await.unwrap();
    for store in [b, c, d] {
        assert_eq!(store.office_ids().await.unwrap(), [xyz()]);
    }
}

async fn a_real_store_is_never_replayed(database: &TestDatabase) {
    assert!(!database.open_with(Clock::real()).await.unwrap().is_replay());
    assert!(matches!(database.open_with(Clock::replay(|| at(0))).await, Err(Error::RealClock)));
}

async fn a_replay_store_is_one_for_life(database: &TestDatabase) {
    database.open().await.close().await;
    assert!(database.open_with(Clock::real()).await.unwrap().is_replay());
}

async fn a_newer_store_is_refused(database: &TestDatabase) {
    database.open().await.close().await;
    database.run(FROM_THE_FUTURE).await.unwrap();
    database.run("DELETE FROM store_facts").await.unwrap();
    assert!(matches!(database.open_with(Clock::real()).await, Err(Error::Newer)));
    assert_eq!(database.count("store_facts").await, 0);
}

async fn an_older_stores_hanging_target_is_still_known_to_hang(database: &TestDatabase) {
    let store = flooded(database.open().await).await;
    let (draft, targets) = (draft(&store, &[0]).await, ["down".into(), "hung".into()]);
    issued(
        issuer(&store)
            .issue(xyz(), &draft.id, 1, IssueOptions { targets: &targets, ..options() })
            .await,
    );
    store.close().await;
    let before_migration_7 = "
        DELETE FROM _sqlx_migrations WHERE version = 7;
        DROP INDEX clashes_by_office;
        ALTER TABLE deliveries DROP COLUMN timed_out;
        UPDATE deliveries SET reason = CASE target WHEN 'hung' THEN 'it did not answer within 30s' ELSE 'no route' END";
    database.run(before_migration_7).await.unwrap();

    let heads = database.open().await.advance_outbox(&[], &[], |_| false).await.unwrap().heads;
    assert_eq!(Vec::from_iter(heads.iter().map(|head| head.timed_out)), [false, true]);
}

#[tokio::test]
async fn no_byte_of_a_newer_file_changes() {
    let database = TestDatabase::sqlite();
    database.open().await.close().await;
    database.run(&format!("{FROM_THE_FUTURE}; PRAGMA journal_mode = DELETE")).await.unwrap();
    let bytes = || fs::read(database.folder().join("freshet.db")).unwrap();
    let before = bytes();
    assert!(matches!(database.open_with(Clock::real()).await, Err(Error::Newer)));
    assert!(bytes() == before);
}

#[tokio::test]
async fn no_error_quotes_a_password() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let here = listener.local_addr().unwrap();
    // It hangs up on the one URL that is sound.
    std::thread::spawn(move || drop(listener.accept()));
    for (url, says) in [
        (
            format!("postgres://me:s3cret@{here}/floods"),
            "connect to PostgreSQL database floods at 127.0.0.1",
        ),
        (format!("mysql://me:s3cret@{here}/floods"), "write it as"),
        (format!("postgres:me:s3cret@{here}"), "write it as"),
        (format!("postgres://{here}/s3cret@{here}/floods"), "percent-encoded"),
        (format!("postgres://{here}#s3cret@{here}/floods"), "percent-encoded"),
        (format!("postgres://{here}/floods?pasword=s3cret"), "a parameter other than"),
        (format!("postgres://{here}/floods?sslmode=require;password=s3cret"), "sslmode is"),
        ("password=s3cret".into(), "write it as"),
    ] {
        let error = Store::connect(&url, Clock::real()).await.err().unwrap();
        let shown = format!("{error} {error:?}");
        assert!(shown.contains(says) && !shown.contains("s3cret"), "{url}: {shown}");
    }
}
