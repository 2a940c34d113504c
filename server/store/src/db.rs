//! The databases behind one interface: an enum of pools, one of connections, and macros that
//! expand a query once for each.

use chrono::DateTime;
use freshet_codes::{OfficeId, Time};
use sqlx::{Sqlite, SqlitePool, Transaction, pool::PoolConnection};

use crate::{Error, Result};

pub(crate) enum Database {
    /// SQLite has one writer at a time. Queueing for a single connection is fair, where its own
    /// busy handler sleeps and retries.
    Sqlite { writer: SqlitePool, readers: SqlitePool },
}

/// A connection, in a transaction or not. A transaction that is dropped is rolled back.
pub(crate) enum Conn {
    Sqlite(PoolConnection<Sqlite>),
    SqliteTx(Transaction<'static, Sqlite>),
}

impl Database {
    /// For reading, each query seeing all that has been committed.
    pub(crate) async fn read(&self) -> Result<Conn> {
        let Self::Sqlite { readers, .. } = self;
        Ok(Conn::Sqlite(readers.acquire().await?))
    }

    /// For reading, all queries seeing one moment.
    pub(crate) async fn snapshot(&self) -> Result<Conn> {
        let Self::Sqlite { readers, .. } = self;
        Ok(Conn::SqliteTx(readers.begin().await?))
    }

    /// A transaction for rows that need no order among themselves, such as readings.
    pub(crate) async fn write(&self) -> Result<Conn> {
        let Self::Sqlite { writer, .. } = self;
        Ok(Conn::SqliteTx(writer.begin_with("BEGIN IMMEDIATE").await?))
    }

    /// A transaction during which nobody else, in any process, changes these offices.
    pub(crate) async fn lock(&self, _offices: &[OfficeId]) -> Result<Conn> {
        // SQLite's write lock covers every office.
        self.write().await
    }

    pub(crate) async fn close(&self) {
        let Self::Sqlite { writer, readers } = self;
        readers.close().await;
        writer.close().await;
    }
}

impl Conn {
    pub(crate) async fn commit(self) -> Result<()> {
        match self {
            Self::Sqlite(_) => Ok(()),
            Self::SqliteTx(transaction) => Ok(transaction.commit().await?),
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
            $crate::db::Conn::SqliteTx(held) => {
                let $c = &mut **held;
                $body
            }
        }
    };
}

/// Runs a statement, and gives the number of rows that it changed.
macro_rules! execute {
    ($conn:expr, $sql:expr $(, $value:expr)* $(,)?) => {
        $crate::db::on!($conn, |c| {
            sqlx::query($sql)$(.bind($value))*.execute(c).await.map(|done| done.rows_affected())
        })
    };
}

/// Gives a query's rows.
macro_rules! rows {
    ($conn:expr, $sql:expr $(, $value:expr)* $(,)?) => {
        $crate::db::on!($conn, |c| sqlx::query_as($sql)$(.bind($value))*.fetch_all(c).await)
    };
}

/// Gives a query's only row, if it has one.
macro_rules! row {
    ($conn:expr, $sql:expr $(, $value:expr)* $(,)?) => {
        $crate::db::on!($conn, |c| sqlx::query_as($sql)$(.bind($value))*.fetch_optional(c).await)
    };
}

pub(crate) use {execute, on, row, rows};

pub(crate) fn time(seconds: i64) -> Result<Time> {
    DateTime::from_timestamp(seconds, 0)
        .ok_or_else(|| Error::Damaged(format!("{seconds} is not a time")))
}

/// A stored integer as the narrower type that it was written from.
pub(crate) fn narrow<T: TryFrom<i64>>(number: i64) -> Result<T> {
    number.try_into().map_err(|_| Error::Damaged(format!("{number} is out of range")))
}
