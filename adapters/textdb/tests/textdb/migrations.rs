//! Migrating: adopting 0.2.0's table, opening from many connections, and refusing a newer schema.

use std::{fs, sync::Arc};

use freshet_adapter_sdk::{
    Adapter, Outcome, Product,
    conformance::{Site, samples},
};
use freshet_textdb::{Error, KIND};
use sqlx::{Connection, Executor, PgConnection, Row, SqliteConnection};
use tokio::{sync::Barrier, task::JoinSet};

use crate::{ISSUED, stored_versions, textdb, with_postgres};

/// The statements with which release 0.2.0 made its table and stored a text.
const RELEASE_0_2_0: &str = "CREATE TABLE IF NOT EXISTS textdb_texts (
    mode         TEXT NOT NULL,
    is_work      BOOLEAN NOT NULL,
    awips_id     TEXT NOT NULL,
    issued       BIGINT NOT NULL,
    product_id   TEXT NOT NULL,
    part         BIGINT NOT NULL,
    office       TEXT NOT NULL,
    product_type TEXT NOT NULL,
    text         TEXT NOT NULL,
    PRIMARY KEY (mode, is_work, awips_id, issued, product_id, part)
);
INSERT INTO textdb_texts
VALUES ('OPERATIONAL', FALSE, 'FLWXYZ', 1900000000, 'old', 0, 'XYZ', 'V', 'An old warning.')
ON CONFLICT DO NOTHING";

/// A stand-in for the store's version table, whose version is far ahead of the text database's.
const STORE_MIGRATIONS: &str = "CREATE TABLE _sqlx_migrations (version BIGINT PRIMARY KEY);
    INSERT INTO _sqlx_migrations (version) VALUES (700)";

const SCHEMA_VERSIONS: &str = "SELECT CAST(version AS TEXT) FROM textdb_migrations ORDER BY 1";

/// An empty database for one test: a SQLite file in the site's data folder, or a PostgreSQL URL.
struct TestDatabase {
    site: Site,
    postgres_url: Option<String>,
}

impl TestDatabase {
    const FILE: &str = "freshet.db";

    fn sqlite() -> Self {
        Self { site: Site::default(), postgres_url: None }
    }

    fn postgres(url: &str) -> Self {
        Self { site: Site::default(), postgres_url: Some(url.into()) }
    }

    /// Builds a target with connections of its own, as another process would.
    fn adapter(&self) -> Box<dyn Adapter> {
        let database = self.postgres_url.as_deref().unwrap_or(Self::FILE);
        self.site.build(KIND, &format!("database = '{database}'\nversions = 100")).unwrap()
    }

    /// Runs SQL directly, and returns the first column of each row, which must be text.
    async fn run(&self, sql: &'static str) -> Vec<String> {
        macro_rules! fetch_and_close {
            ($connection:expr) => {{
                let mut connection = $connection.await.unwrap();
                let rows = connection.fetch_all(sql).await.unwrap();
                connection.close().await.unwrap();
                rows.iter().map(|row| row.get(0)).collect()
            }};
        }
        let file = sqlx::sqlite::SqliteConnectOptions::new().filename(self.site.path(Self::FILE));
        match &self.postgres_url {
            Some(url) => fetch_and_close!(PgConnection::connect(url)),
            None => fetch_and_close!(SqliteConnection::connect_with(&file.create_if_missing(true))),
        }
    }
}

async fn adopts_the_table_of_0_2_0(database: &TestDatabase) {
    database.run(RELEASE_0_2_0).await;
    database.run(STORE_MIGRATIONS).await;
    // The second opening finds the database already migrated.
    for _ in 0..2 {
        let adapter = database.adapter();
        assert_eq!(adapter.deliver(&samples::warning()).await, Outcome::Delivered);
        let db = textdb(&*adapter);
        assert_eq!(stored_versions(db, ISSUED).await, ["FLWXYZ 0 V sample-1", "FLWXYZ 1 V old"]);
        let old = db.read(ISSUED, "FLWXYZ", 1).await.unwrap().unwrap();
        assert_eq!([old.office, old.text], ["XYZ", "An old warning."]);
        assert_eq!(old.issued.unwrap().seconds, 1_900_000_000);
        db.close().await;
        assert_eq!(database.run(SCHEMA_VERSIONS).await, ["1", "2"]);
    }
    assert_eq!(database.run("SELECT CAST(version AS TEXT) FROM _sqlx_migrations").await, ["700"]);
}

async fn is_opened_by_many_at_once(database: &TestDatabase) {
    const OPENERS: usize = 8;
    let (start, mut openers) = (Arc::new(Barrier::new(OPENERS)), JoinSet::new());
    for number in 0..OPENERS {
        let (adapter, start) = (database.adapter(), start.clone());
        let product = Product { id: format!("p{number}"), ..samples::warning() };
        openers.spawn(async move {
            start.wait().await;
            let outcome = adapter.deliver(&product).await;
            textdb(&*adapter).close().await;
            outcome
        });
    }
    assert_eq!(openers.join_all().await, vec![Outcome::Delivered; OPENERS]);
    assert_eq!(database.run("SELECT product_id FROM textdb_texts").await.len(), OPENERS);
    assert_eq!(database.run(SCHEMA_VERSIONS).await, ["1", "2"]);
}

async fn refuses_a_newer_schema(database: &TestDatabase) {
    const NEWER_RELEASE: &str = "CREATE TABLE textdb_migrations (version BIGINT PRIMARY KEY);
        INSERT INTO textdb_migrations (version) VALUES (1), (99)";
    database.run(RELEASE_0_2_0).await;
    database.run(NEWER_RELEASE).await;
    // The SQLite file is not in WAL mode, so even opening it for writing would change its bytes.
    let file_bytes = || fs::read(database.site.path(TestDatabase::FILE)).ok();
    let before = file_bytes();

    let adapter = database.adapter();
    let reason = "cannot write to the text database: its tables were made by a newer release of \
        Freshet (schema version 99; this release knows up to 2), and were left untouched; upgrade \
        Freshet";
    assert_eq!(adapter.deliver(&samples::warning()).await, Outcome::TryLater(reason.into()));
    let db = textdb(&*adapter);
    assert!(matches!(db.list(ISSUED, "").await, Err(Error::NewerSchema { found: 99, .. })));
    assert!(matches!(db.purge(ISSUED, "", 0).await, Err(Error::NewerSchema { .. })));
    db.close().await;

    assert!(file_bytes() == before, "the file has changed");
    assert_eq!(database.run("SELECT product_id FROM textdb_texts").await, ["old"]);
    assert_eq!(database.run(SCHEMA_VERSIONS).await, ["1", "99"]);
}

#[tokio::test]
async fn sqlite_adopts_the_table_of_0_2_0() {
    adopts_the_table_of_0_2_0(&TestDatabase::sqlite()).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL at $FRESHET_TEST_POSTGRES"]
async fn postgres_adopts_the_table_of_0_2_0() {
    with_postgres("adopt", async |url| {
        adopts_the_table_of_0_2_0(&TestDatabase::postgres(url)).await
    })
    .await;
}

#[tokio::test(flavor = "multi_thread")]
async fn sqlite_is_opened_by_many_at_once() {
    // The race for a new file is short, so one round could miss it.
    for _ in 0..10 {
        let database = TestDatabase::sqlite();
        is_opened_by_many_at_once(&database).await;
        let tables = "SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY name";
        assert_eq!(database.run(tables).await, ["textdb_migrations", "textdb_texts"]);
    }
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL at $FRESHET_TEST_POSTGRES"]
async fn postgres_is_opened_by_many_at_once() {
    with_postgres("race", async |url| {
        is_opened_by_many_at_once(&TestDatabase::postgres(url)).await
    })
    .await;
}

#[tokio::test]
async fn sqlite_refuses_a_newer_schema() {
    refuses_a_newer_schema(&TestDatabase::sqlite()).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL at $FRESHET_TEST_POSTGRES"]
async fn postgres_refuses_a_newer_schema() {
    with_postgres("newer", async |url| refuses_a_newer_schema(&TestDatabase::postgres(url)).await)
        .await;
}
