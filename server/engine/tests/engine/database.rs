//! A database for one test's store, and direct SQL access to it that bypasses the store's code.

use std::{env, path::Path};

use freshet_store::{Clock, Result, Store};
use sqlx::{
    AssertSqlSafe, Connection, Executor, PgConnection, SqliteConnection,
    sqlite::SqliteConnectOptions,
};
use tempfile::TempDir;
use url::Url;

use crate::office::at;

pub(crate) enum TestDatabase {
    Sqlite(TempDir),
    Postgres(Url),
}

fn cluster() -> TestDatabase {
    let url = env::var("FRESHET_TEST_POSTGRES").expect("FRESHET_TEST_POSTGRES names a cluster");
    TestDatabase::Postgres(url.parse().unwrap())
}

async fn sqlite(folder: &TempDir) -> SqliteConnection {
    let options = SqliteConnectOptions::new().filename(folder.path().join("freshet.db"));
    SqliteConnection::connect_with(&options).await.unwrap()
}

impl TestDatabase {
    pub(crate) fn sqlite() -> Self {
        Self::Sqlite(TempDir::new().unwrap())
    }

    /// A new database, whose collation and defaults are all wrong for the store.
    pub(crate) async fn postgres() -> Self {
        let (cluster, name) = (cluster(), format!("store_{:x}", fastrand::u64(..)));
        for sql in [
            format!(
                "CREATE DATABASE {name} TEMPLATE template0 ENCODING 'UTF8' LOCALE_PROVIDER icu ICU_LOCALE 'en-US'"
            ),
            format!("ALTER DATABASE {name} SET synchronous_commit = off"),
            format!("ALTER DATABASE {name} SET default_transaction_isolation = 'repeatable read'"),
        ] {
            cluster.run(&sql).await.unwrap();
        }
        let mut url = cluster.url().clone();
        url.set_path(&name);
        Self::Postgres(url)
    }

    pub(crate) async fn remove(self) {
        let name = &self.url().path()[1..];
        cluster().run(&format!("DROP DATABASE {name} WITH (FORCE)")).await.unwrap();
    }

    pub(crate) fn url(&self) -> &Url {
        let Self::Postgres(url) = self else { panic!("not PostgreSQL") };
        url
    }

    pub(crate) fn folder(&self) -> &Path {
        let Self::Sqlite(folder) = self else { panic!("not SQLite") };
        folder.path()
    }

    pub(crate) async fn open_with(&self, clock: Clock) -> Result<Store> {
        match self {
            Self::Sqlite(folder) => Store::open(folder.path(), clock).await,
            Self::Postgres(url) => Store::connect(url.as_str(), clock).await,
        }
    }

    /// With the clock stopped at minute 0.
    pub(crate) async fn open(&self) -> Store {
        self.open_at(0).await
    }

    pub(crate) async fn open_at(&self, minute: i64) -> Store {
        self.open_with(Clock::replay(move || at(minute))).await.unwrap()
    }

    pub(crate) async fn session(&self) -> PgConnection {
        PgConnection::connect(self.url().as_str()).await.unwrap()
    }

    pub(crate) async fn run(&self, sql: &str) -> sqlx::Result<()> {
        let sql = AssertSqlSafe(sql);
        match self {
            Self::Sqlite(folder) => {
                let mut conn = sqlite(folder).await;
                conn.execute(sql).await?;
                conn.close().await
            }
            Self::Postgres(_) => self.session().await.execute(sql).await.map(drop),
        }
    }

    /// The rows of a query with one column of text.
    pub(crate) async fn texts(&self, sql: &str) -> Vec<String> {
        let sql = AssertSqlSafe(sql);
        match self {
            Self::Sqlite(folder) => {
                sqlx::query_scalar(sql).fetch_all(&mut sqlite(folder).await).await
            }
            Self::Postgres(_) => sqlx::query_scalar(sql).fetch_all(&mut self.session().await).await,
        }
        .unwrap()
    }

    pub(crate) async fn count(&self, from: &str) -> u64 {
        self.texts(&format!("SELECT CAST(COUNT(*) AS TEXT) FROM {from}")).await[0].parse().unwrap()
    }
}
