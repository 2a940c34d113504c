//! The connection pools of an open store.

use std::{
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf, absolute},
    sync::Arc,
};

use freshet_codes::OfficeId;
use sqlx::{Connection as _, SqliteConnection, SqlitePool, sqlite::SqliteConnectOptions};
use tracing::Span;

use super::{Connection, Driver, LOCK_TIMEOUT, PostgresPool, Sightings};
use crate::{Error, Result};

pub(crate) enum Database {
    Sqlite {
        /// A single connection. SQLite has one writer at a time, and queueing for a connection is
        /// fair, whereas SQLite's own busy handler sleeps and retries.
        writer: SqlitePool,
        readers: SqlitePool,
        file: PathBuf,
        /// The inode that `file` had when it was opened.
        inode: Option<u64>,
        sightings: Arc<Sightings>,
    },
    Postgres(Box<PostgresPool>),
}

pub(crate) fn inode(file: &Path) -> Option<u64> {
    file.metadata().ok().map(|found| found.ino())
}

pub(crate) async fn open_read_only(file: &Path) -> sqlx::Result<SqliteConnection> {
    let options = SqliteConnectOptions::new().filename(absolute(file)?);
    SqliteConnection::connect_with(&options.read_only(true).busy_timeout(LOCK_TIMEOUT)).await
}

impl Database {
    pub(crate) fn sightings(&self) -> &Arc<Sightings> {
        match self {
            Self::Sqlite { sightings, .. } => sightings,
            Self::Postgres(pool) => &pool.sightings,
        }
    }

    fn connection(&self, driver: Driver) -> Connection {
        Connection(driver, self.sightings().clone())
    }

    pub(crate) async fn read(&self) -> Result<Connection> {
        Ok(self.connection(match self {
            Self::Sqlite { readers, .. } => Driver::Sqlite(readers.acquire().await?),
            Self::Postgres(pool) => {
                let (conn, permit) = pool.read().await?;
                Driver::Postgres { conn, permit }
            }
        }))
    }

    pub(crate) async fn snapshot(&self) -> Result<Connection> {
        let span = Span::none();
        Ok(self.connection(match self {
            Self::Sqlite { readers, .. } => {
                Driver::SqliteTx { tx: readers.begin().await?, span, batch: Default::default() }
            }
            Self::Postgres(pool) => {
                let (tx, permit) = pool.snapshot().await?;
                Driver::PostgresTx { tx, span, permit }
            }
        }))
    }

    pub(crate) async fn lock(&self, offices: &[OfficeId]) -> Result<Connection> {
        // The commits of readings and of the outbox lock no office, and are too many to trace.
        let span = match offices.first() {
            Some(office) => tracing::debug_span!("transaction", office = office.as_str()),
            None => Span::none(),
        };
        Ok(self.connection(match self {
            // SQLite's write lock covers every office.
            Self::Sqlite { writer, .. } => {
                let tx = writer.begin_with("BEGIN IMMEDIATE").await?;
                self.check_file_in_place()?;
                Driver::SqliteTx { tx, span, batch: Default::default() }
            }
            Self::Postgres(pool) => {
                let (tx, permit) = pool.lock(offices).await?;
                Driver::PostgresTx { tx, span, permit }
            }
        }))
    }

    /// Fails if the SQLite file has been deleted or replaced. SQLite would go on writing to the old
    /// file, and all of that would be lost.
    pub(crate) fn check_file_in_place(&self) -> Result<()> {
        match self {
            Self::Sqlite { file, inode: opened, .. } if inode(file) != *opened => {
                Err(Error::Gone(file.clone()))
            }
            _ => Ok(()),
        }
    }

    pub(crate) async fn close(&self) {
        match self {
            Self::Sqlite { writer, readers, .. } => {
                readers.close().await;
                writer.close().await;
            }
            Self::Postgres(pool) => pool.close().await,
        }
    }
}
