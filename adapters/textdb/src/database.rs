//! Opening the database. It is connected and migrated at first use, so that building the target
//! never waits for a database that is down.

use std::{
    path::Path,
    time::{Duration, Instant},
};

use freshet_adapter_sdk::ConfigError;
use sqlx::{
    Connection, SqlitePool,
    pool::PoolOptions,
    sqlite::{SqliteConnectOptions, SqliteJournalMode, SqliteSynchronous},
};
use tokio::sync::OnceCell;

use crate::{error::Error, migrations, pool::Pool};

/// The SQLite store's file in the data folder.
pub(crate) const STORE_FILE: &str = "freshet.db";
/// How long to wait for a connection, or for another process's lock on a SQLite file.
const TIMEOUT: Duration = Duration::from_secs(10);
const BUSY_RETRY_DELAY: Duration = Duration::from_millis(10);
const SQLITE_BUSY: i32 = 5;

/// A SQLite or PostgreSQL database that is opened at first use.
pub(crate) struct Database {
    address: Address,
    pool: OnceCell<Pool>,
}

enum Address {
    Sqlite(Box<SqliteConnectOptions>),
    Postgres(freshet_postgres::Address),
}

impl Database {
    pub(crate) fn sqlite(file: &Path) -> Self {
        // The file may be the store's. If it is moved away, an empty one must not take its place.
        let options = SqliteConnectOptions::new()
            .filename(file)
            .create_if_missing(!file.exists())
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Full)
            .busy_timeout(TIMEOUT);
        Self { address: Address::Sqlite(options.into()), pool: OnceCell::new() }
    }

    pub(crate) fn postgres(url: &str) -> Result<Self, ConfigError> {
        let address = freshet_postgres::Address::parse(url).map_err(|error| {
            ConfigError::Invalid(format!(
                "`database` must be a file's path or a postgres:// URL: {error}"
            ))
        })?;
        Ok(Self { address: Address::Postgres(address), pool: OnceCell::new() })
    }

    /// Returns the pool, opening the database if need be. After a failure the next call tries again.
    pub(crate) async fn pool(&self) -> Result<&Pool, Error> {
        self.pool.get_or_try_init(|| self.open()).await
    }

    /// Whether this is a SQLite file that has not been made yet.
    pub(crate) fn is_missing(&self) -> bool {
        matches!(&self.address, Address::Sqlite(options) if !options.get_filename().exists())
    }

    /// Connects, and brings the tables up to date.
    async fn open(&self) -> Result<Pool, Error> {
        let pool = match &self.address {
            Address::Sqlite(options) => {
                migrations::ensure_file_supported(options.get_filename()).await?;
                Pool::Sqlite(connect_sqlite(options).await?)
            }
            Address::Postgres(address) => {
                address.connect().await?.close().await?;
                Pool::Postgres(address.pool(pool_options()))
            }
        };
        if let Err(error) = migrations::migrate(&pool).await {
            pool.close().await;
            return Err(error);
        }
        Ok(pool)
    }

    pub(crate) async fn close(&self) {
        if let Some(pool) = self.pool.get() {
            pool.close().await;
        }
    }
}

fn pool_options<D: sqlx::Database>() -> PoolOptions<D> {
    PoolOptions::new().max_connections(2).acquire_timeout(TIMEOUT)
}

/// Connects to a SQLite file, retrying while it is busy. When several processes switch a new file
/// to WAL at once, SQLite fails some of them immediately instead of applying its busy timeout.
async fn connect_sqlite(options: &SqliteConnectOptions) -> sqlx::Result<SqlitePool> {
    let start = Instant::now();
    loop {
        match pool_options().connect_with(options.clone()).await {
            Err(error) if is_busy(&error) && start.elapsed() < TIMEOUT => {
                tokio::time::sleep(BUSY_RETRY_DELAY).await;
            }
            connected => return connected,
        }
    }
}

fn is_busy(error: &sqlx::Error) -> bool {
    let code = error.as_database_error().and_then(|error| error.code()?.parse::<i32>().ok());
    // The low byte of an extended result code is the primary code.
    code.is_some_and(|code| code & 0xff == SQLITE_BUSY)
}
