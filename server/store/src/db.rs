//! The databases behind one interface: an enum of pools, one of connections, and macros that
//! expand a query once for each.

mod address;
mod param;
mod postgres;
mod waiting;

use std::{
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
    time::Duration,
};

use chrono::DateTime;
use freshet_codes::{OfficeId, Time};
use sqlx::{Postgres, Sqlite, SqlitePool, Transaction, pool::PoolConnection};
use tracing::Span;

pub(crate) use self::{
    address::Address,
    param::Param,
    postgres::{Cluster, Turn},
    waiting::Waiting,
};
use crate::{Error, Result};

/// How long to wait for another writer before reporting the database as unavailable.
pub(crate) const PATIENCE: Duration = Duration::from_secs(60);

pub(crate) enum Database {
    /// SQLite has one writer at a time. Queueing for a single connection is fair, where its own
    /// busy handler sleeps and retries.
    Sqlite {
        writer: SqlitePool,
        readers: SqlitePool,
        file: PathBuf,
        /// That of `file` when it was opened.
        inode: Option<u64>,
    },
    Postgres(Box<Cluster>),
}

/// A connection, in a transaction or not. A transaction that is dropped is rolled back.
pub(crate) enum Conn {
    Sqlite(PoolConnection<Sqlite>),
    SqliteTx { held: Transaction<'static, Sqlite>, span: Span, waiting: Waiting },
    Postgres { held: PoolConnection<Postgres>, turn: Turn },
    PostgresTx { held: Transaction<'static, Postgres>, span: Span, turn: Turn },
}

pub(crate) fn inode(file: &Path) -> Option<u64> {
    file.metadata().ok().map(|found| found.ino())
}

impl Database {
    /// For reading, each query seeing all that has been committed.
    pub(crate) async fn read(&self) -> Result<Conn> {
        match self {
            Self::Sqlite { readers, .. } => Ok(Conn::Sqlite(readers.acquire().await?)),
            Self::Postgres(cluster) => cluster.read().await,
        }
    }

    /// For reading, all queries seeing one moment.
    pub(crate) async fn snapshot(&self) -> Result<Conn> {
        match self {
            Self::Sqlite { readers, .. } => {
                let held = readers.begin().await?;
                Ok(Conn::SqliteTx { held, span: Span::none(), waiting: Waiting::default() })
            }
            Self::Postgres(cluster) => cluster.snapshot().await,
        }
    }

    /// A transaction for rows that need no order among themselves, such as readings.
    ///
    /// On PostgreSQL these run side by side: what one has read, another may change.
    pub(crate) async fn write(&self) -> Result<Conn> {
        self.lock(&[]).await
    }

    /// A transaction during which nobody else, in any process, changes these offices.
    pub(crate) async fn lock(&self, offices: &[OfficeId]) -> Result<Conn> {
        // Readings and the outbox's own commits are too many to be worth a span each.
        let span = match offices.first() {
            Some(office) => tracing::debug_span!("transaction", office = office.as_str()),
            None => Span::none(),
        };
        match self {
            // SQLite's write lock covers every office.
            Self::Sqlite { writer, .. } => {
                let held = writer.begin_with("BEGIN IMMEDIATE").await?;
                self.expect_in_place()?;
                Ok(Conn::SqliteTx { held, span, waiting: Waiting::default() })
            }
            Self::Postgres(cluster) => cluster.lock(offices, span).await,
        }
    }

    /// SQLite goes on writing to a file that has been deleted, and all of that would be lost.
    pub(crate) fn expect_in_place(&self) -> Result<()> {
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
            Self::Postgres(cluster) => cluster.close().await,
        }
    }
}

impl Conn {
    /// The `traceparent` of this transaction, if it is traced.
    pub(crate) fn trace(&self) -> String {
        match self {
            Self::Sqlite(_) | Self::Postgres { .. } => String::new(),
            Self::SqliteTx { span, .. } | Self::PostgresTx { span, .. } => {
                crate::trace::parent(span)
            }
        }
    }

    pub(crate) async fn commit(self) -> Result<()> {
        match self {
            Self::Sqlite(_) | Self::Postgres { .. } => Ok(()),
            Self::SqliteTx { mut held, span: _span, mut waiting } => {
                waiting.run(&mut held).await?;
                Ok(held.commit().await?)
            }
            Self::PostgresTx { held, span: _span, mut turn } => {
                turn.unless_lost(async { Ok(held.commit().await?) }).await
            }
        }
    }
}

/// Expands `$body` for each database, with `$c` as its connection.
macro_rules! on {
    ($conn:expr, |$c:ident| $body:expr) => {
        match &mut *$conn {
            $crate::db::Conn::Sqlite(held) => {
                let $c = &mut **held;
                $body
            }
            $crate::db::Conn::SqliteTx { held, waiting, .. } => {
                let $c = &mut **held;
                waiting.run($c).await?;
                $body
            }
            $crate::db::Conn::Postgres { held, turn, .. } => {
                let $c = &mut **held;
                turn.unless_lost(async { Ok($body) }).await?
            }
            $crate::db::Conn::PostgresTx { held, turn, .. } => {
                let $c = &mut **held;
                turn.unless_lost(async { Ok($body) }).await?
            }
        }
    };
}

/// Runs a statement, and gives the number of rows that it changed.
macro_rules! execute {
    ($conn:expr, $sql:expr $(, $value:expr)* $(,)?) => {
        $crate::db::on!($conn, |c| {
            sqlx::query($sql)$(.bind($crate::db::Param::bound(&$value)))*.execute(c).await.map(|done| done.rows_affected())
        })
    };
}

/// Runs a statement of a transaction by the time of its next query or its commit, either of which
/// may then fail in its place.
macro_rules! later {
    ($tx:expr, $sql:expr $(, $value:expr)* $(,)?) => {
        if let $crate::db::Conn::SqliteTx { held, waiting, .. } = &mut *$tx {
            waiting.push(held, $sql).await?;
            $(waiting.bind($crate::db::Param::bound(&$value))?;)*
        } else {
            $crate::db::execute!($tx, $sql $(, $value)*)?;
        }
    };
}

/// Gives a query's rows.
macro_rules! rows {
    ($conn:expr, $sql:expr $(, $value:expr)* $(,)?) => {
        $crate::db::on!($conn, |c| sqlx::query_as($sql)$(.bind($crate::db::Param::bound(&$value)))*.fetch_all(c).await)
    };
}

/// Gives a query's only row, if it has one.
macro_rules! row {
    ($conn:expr, $sql:expr $(, $value:expr)* $(,)?) => {
        $crate::db::on!($conn, |c| sqlx::query_as($sql)$(.bind($crate::db::Param::bound(&$value)))*.fetch_optional(c).await)
    };
}

pub(crate) use {execute, later, on, row, rows};

pub(crate) fn time(seconds: i64) -> Result<Time> {
    DateTime::from_timestamp(seconds, 0)
        .ok_or_else(|| Error::Damaged(format!("{seconds} is not a time")))
}

/// A stored integer as the narrower type that it was written from.
pub(crate) fn narrow<T: TryFrom<i64>>(number: i64) -> Result<T> {
    number.try_into().map_err(|_| Error::Damaged(format!("{number} is out of range")))
}
