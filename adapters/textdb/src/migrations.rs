//! Versioned, forward-only migrations of the text database's tables.
//!
//! The text database usually shares the store's database, so it records its schema version in a
//! table of its own, `textdb_migrations`, and never touches the store's `_sqlx_migrations`.
//!
//! Any number of processes may migrate at once. Each takes a lock in the database, and applies and
//! records the pending migrations in one transaction, so each migration runs exactly once. (sqlx's
//! migrator takes no lock on SQLite.) A database from a newer release is refused unchanged.
//!
//! To change the schema, add a file to `migrations/` and list it last in both [`SQLITE`] and
//! [`POSTGRES`]; each may name its own file. Never edit a migration that has been released.

use std::path::Path;

use sqlx::{Connection, Executor, SqliteConnection, sqlite::SqliteConnectOptions};

use crate::{
    error::Error,
    pool::{Pool, with_pool},
};

/// The SQL that differs between SQLite and PostgreSQL.
struct Dialect {
    /// The migrations in order. The first is schema version 1.
    migrations: &'static [&'static str],
    /// Returns a row if `textdb_migrations` exists.
    find_version_table: &'static str,
    /// Begins a transaction that excludes every other process's migration until it ends.
    begin_locked: &'static str,
}

const CREATE_TEXTS: &str = include_str!("../migrations/0001_texts.sql");
const ADD_ORDER: &str = include_str!("../migrations/0002_order.sql");

const SQLITE: Dialect = Dialect {
    migrations: &[CREATE_TEXTS, ADD_ORDER],
    find_version_table: "SELECT 1 FROM sqlite_schema WHERE name = 'textdb_migrations'",
    begin_locked: "BEGIN IMMEDIATE",
};

const POSTGRES: Dialect = Dialect {
    migrations: &[CREATE_TEXTS, ADD_ORDER],
    find_version_table: "SELECT 1 WHERE to_regclass('textdb_migrations') IS NOT NULL",
    // READ COMMITTED lets a process that waited for the lock see what the holder committed. The
    // lock's key is "textdb" in ASCII.
    begin_locked: "BEGIN ISOLATION LEVEL READ COMMITTED;
        SELECT pg_advisory_xact_lock(x'746578746462'::bigint)",
};

const _: () = assert!(SQLITE.migrations.len() == POSTGRES.migrations.len());

/// The schema version that this release reads and writes.
const CURRENT_VERSION: i64 = SQLITE.migrations.len() as i64;

/// The table's name must end in `migrations`, because `freshet store copy-to-postgres` leaves out
/// tables so named: each database has its own record of what was applied to it.
const CREATE_VERSION_TABLE: &str =
    "CREATE TABLE IF NOT EXISTS textdb_migrations (version BIGINT NOT NULL PRIMARY KEY)";
const SELECT_VERSION: &str = "SELECT COALESCE(MAX(version), 0) FROM textdb_migrations";
const INSERT_VERSION: &str = "INSERT INTO textdb_migrations (version) VALUES ($1)";

/// Applies the migrations that the database lacks. Fails if it is from a newer release.
pub(crate) async fn migrate(pool: &Pool) -> Result<(), Error> {
    let dialect = match pool {
        Pool::Sqlite(_) => &SQLITE,
        Pool::Postgres(_) => &POSTGRES,
    };
    with_pool!(pool, |pool| {
        // An up-to-date database is only read, so that opening it never waits for a writer.
        if pool.fetch_optional(dialect.find_version_table).await?.is_some() {
            let version = sqlx::query_scalar(SELECT_VERSION).fetch_one(pool).await?;
            ensure_supported(version)?;
            if version == CURRENT_VERSION {
                return Ok(());
            }
        }

        let mut tx = pool.begin_with(dialect.begin_locked).await?;
        tx.execute(CREATE_VERSION_TABLE).await?;
        // Another process may have migrated while this one waited for the lock.
        let applied = sqlx::query_scalar(SELECT_VERSION).fetch_one(&mut *tx).await?;
        ensure_supported(applied)?;
        for (version, &migration) in (1_i64..).zip(dialect.migrations) {
            if version > applied {
                tx.execute(migration).await?;
                sqlx::query(INSERT_VERSION).bind(version).execute(&mut *tx).await?;
            }
        }
        Ok(tx.commit().await?)
    })
}

/// Fails if a SQLite file is from a newer release, using a read-only connection to find out.
///
/// [`migrate`] checks this too, but merely opening a file for writing can change it. A file that
/// is missing, unreadable or has no version table passes, and is left for `migrate` to deal with.
pub(crate) async fn ensure_file_supported(file: &Path) -> Result<(), Error> {
    let options = SqliteConnectOptions::new().filename(file).read_only(true);
    let Ok(mut connection) = SqliteConnection::connect_with(&options).await else {
        return Ok(());
    };
    let version = sqlx::query_scalar(SELECT_VERSION).fetch_one(&mut connection).await;
    connection.close().await?;
    version.map_or(Ok(()), ensure_supported)
}

fn ensure_supported(version: i64) -> Result<(), Error> {
    if version > CURRENT_VERSION {
        return Err(Error::NewerSchema { found: version, supported: CURRENT_VERSION });
    }
    Ok(())
}
