//! SQLite or PostgreSQL, connected at first use so that building never waits for either.

use std::{path::Path, time::Duration};

use freshet_adapter_sdk::ConfigError;
use sqlx::{
    Error, PgPool, SqlitePool,
    pool::PoolOptions,
    postgres::PgConnectOptions,
    sqlite::{SqliteConnectOptions, SqliteJournalMode, SqliteSynchronous},
};
use tokio::sync::OnceCell;

const PATIENCE: Duration = Duration::from_secs(10);

/// `issued` is in seconds since 1970, and `part` tells apart the messages of one radio product.
const TABLE: &str = "CREATE TABLE IF NOT EXISTS textdb_texts (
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
)";

pub(crate) struct Database {
    address: Address,
    pool: OnceCell<Pool>,
}

enum Address {
    Sqlite(Box<SqliteConnectOptions>),
    Postgres(Box<PgConnectOptions>),
}

pub(crate) enum Pool {
    Sqlite(SqlitePool),
    Postgres(PgPool),
}

/// Expands `$body` for each database, with `$p` as its pool.
macro_rules! on {
    ($pool:expr, |$p:ident| $body:expr) => {
        match $pool {
            $crate::database::Pool::Sqlite($p) => $body,
            $crate::database::Pool::Postgres($p) => $body,
        }
    };
}
pub(crate) use on;

impl Database {
    pub(crate) fn sqlite(file: &Path) -> Self {
        let options = SqliteConnectOptions::new()
            .filename(file)
            .create_if_missing(true)
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Full)
            .busy_timeout(PATIENCE);
        Self { address: Address::Sqlite(options.into()), pool: OnceCell::new() }
    }

    pub(crate) fn postgres(url: &str) -> Result<Self, ConfigError> {
        let is_postgres = url.starts_with("postgres://") || url.starts_with("postgresql://");
        // The URL is not repeated, as it may hold a password.
        let options =
            url.parse::<PgConnectOptions>().ok().filter(|_| is_postgres).ok_or_else(|| {
                ConfigError::Invalid("`database` must be a file's path or a postgres:// URL".into())
            })?;
        Ok(Self { address: Address::Postgres(options.into()), pool: OnceCell::new() })
    }

    pub(crate) async fn pool(&self) -> Result<&Pool, Error> {
        let connect = async || {
            let pool = match &self.address {
                Address::Sqlite(options) => {
                    Pool::Sqlite(limits().connect_lazy_with((**options).clone()))
                }
                Address::Postgres(options) => {
                    Pool::Postgres(limits().connect_lazy_with((**options).clone()))
                }
            };
            let create = async || on!(&pool, |p| sqlx::query(TABLE).execute(p).await.map(drop));
            match create().await {
                // When two servers create the table at once, one fails, and then finds it there.
                Err(Error::Database(_)) => create().await?,
                created => created?,
            }
            Ok(pool)
        };
        self.pool.get_or_try_init(connect).await
    }

    pub(crate) async fn close(&self) {
        if let Some(pool) = self.pool.get() {
            on!(pool, |p| p.close().await);
        }
    }
}

fn limits<D: sqlx::Database>() -> PoolOptions<D> {
    PoolOptions::new().max_connections(2).acquire_timeout(PATIENCE)
}
