//! A connection to either database, and the macros that run a query on it.

use std::sync::Arc;

use sqlx::{Postgres, Sqlite, Transaction, pool::PoolConnection};
use tracing::Span;

use super::{batch::StatementBatch, postgres::PoolPermit, sightings::Sightings};
use crate::{Error, Result};

/// A connection to the store, in a transaction or not. Dropping it rolls the transaction back.
///
/// A method that writes needs a connection from [`Store::lock`](crate::Store::lock). A write may be
/// put off until the next query or the commit, either of which may then fail in its place.
pub struct Connection(pub(crate) Driver, pub(super) Arc<Sightings>);

pub(crate) enum Driver {
    Sqlite(PoolConnection<Sqlite>),
    SqliteTx { tx: Transaction<'static, Sqlite>, span: Span, batch: StatementBatch },
    Postgres { conn: PoolConnection<Postgres>, permit: PoolPermit },
    PostgresTx { tx: Transaction<'static, Postgres>, span: Span, permit: PoolPermit },
}

impl Connection {
    pub(crate) fn parts(&mut self) -> (&mut Driver, &Sightings) {
        (&mut self.0, &self.1)
    }

    /// The W3C `traceparent` of the transaction; empty if it is not traced.
    pub(crate) fn traceparent(&self) -> String {
        match &self.0 {
            Driver::Sqlite(_) | Driver::Postgres { .. } => String::new(),
            Driver::SqliteTx { span, .. } | Driver::PostgresTx { span, .. } => {
                crate::trace::parent(span)
            }
        }
    }

    /// Makes all of the transaction's writes durable, or none of them.
    pub async fn commit(self) -> Result<()> {
        self.1.noting(self.0.commit().await)
    }
}

impl Driver {
    async fn commit(self) -> Result<()> {
        match self {
            Driver::Sqlite(_) | Driver::Postgres { .. } => Ok(()),
            Driver::SqliteTx { mut tx, span: _span, mut batch } => {
                batch.run(&mut tx).await?;
                tx.commit().await.map_err(|error| Error::from(error).in_commit())
            }
            Driver::PostgresTx { tx, span: _span, mut permit } => {
                let committed = permit.abort_on_outage(async { Ok(tx.commit().await?) }).await;
                committed.map_err(Error::in_commit)
            }
        }
    }
}

/// Expands `$body` once for each database, with `$c` as the driver's connection.
macro_rules! with_driver {
    ($conn:expr, |$c:ident| $body:expr) => {
        $crate::db::with_driver!($conn, |$c, sightings| $body)
    };
    // For a `$body` whose value is the driver's own result.
    ($conn:expr, query |$c:ident| $body:expr) => {
        $crate::db::with_driver!($conn, |$c, sightings| $body
            .inspect_err(|error| sightings.note(error)))
    };
    ($conn:expr, |$c:ident, $sightings:ident| $body:expr) => {
        match $conn.parts() {
            (driver, $sightings) => $sightings.noting(match driver {
                $crate::db::Driver::Sqlite(conn) => {
                    let $c = &mut **conn;
                    async { Ok($body) }.await
                }
                $crate::db::Driver::SqliteTx { tx, batch, .. } => {
                    let $c = &mut **tx;
                    async {
                        batch.run($c).await?;
                        Ok($body)
                    }
                    .await
                }
                $crate::db::Driver::Postgres { conn, permit, .. } => {
                    let $c = &mut **conn;
                    permit.abort_on_outage(async { Ok($body) }).await
                }
                $crate::db::Driver::PostgresTx { tx, permit, .. } => {
                    let $c = &mut **tx;
                    permit.abort_on_outage(async { Ok($body) }).await
                }
            })?,
        }
    };
}

/// Runs a statement, and gives the number of rows that it changed.
macro_rules! execute {
    ($conn:expr, $sql:expr $(, $value:expr)* $(,)?) => {
        $crate::db::with_driver!($conn, query |c| {
            sqlx::query($sql)$(.bind($crate::db::Param::bound(&$value)))*.execute(c).await.map(|done| done.rows_affected())
        })
    };
}

/// Runs a statement no later than the transaction's next query or its commit.
macro_rules! execute_deferred {
    ($conn:expr, $sql:expr $(, $value:expr)* $(,)?) => {
        if let ($crate::db::Driver::SqliteTx { tx, batch, .. }, sightings) = $conn.parts() {
            batch.push(tx, $sql).await.inspect_err(|error| sightings.note(error))?;
            $(batch.bind($crate::db::Param::bound(&$value))?;)*
        } else {
            $crate::db::execute!($conn, $sql $(, $value)*)?;
        }
    };
}

/// Gives a query's rows, each as a `FromRow` struct.
macro_rules! rows {
    ($conn:expr, $sql:expr $(, $value:expr)* $(,)?) => {
        $crate::db::with_driver!($conn, query |c| sqlx::query_as($sql)$(.bind($crate::db::Param::bound(&$value)))*.fetch_all(c).await)
    };
}

/// Gives a query's only row as a `FromRow` struct, if it has one.
macro_rules! row {
    ($conn:expr, $sql:expr $(, $value:expr)* $(,)?) => {
        $crate::db::with_driver!($conn, query |c| sqlx::query_as($sql)$(.bind($crate::db::Param::bound(&$value)))*.fetch_optional(c).await)
    };
}

/// Gives the values of a query that has one column.
macro_rules! scalars {
    ($conn:expr, $sql:expr $(, $value:expr)* $(,)?) => {
        $crate::db::with_driver!($conn, query |c| sqlx::query_scalar($sql)$(.bind($crate::db::Param::bound(&$value)))*.fetch_all(c).await)
    };
}

/// Gives the value of a query that has one column and at most one row.
macro_rules! scalar {
    ($conn:expr, $sql:expr $(, $value:expr)* $(,)?) => {
        $crate::db::with_driver!($conn, query |c| sqlx::query_scalar($sql)$(.bind($crate::db::Param::bound(&$value)))*.fetch_optional(c).await)
    };
}

pub(crate) use {execute, execute_deferred, row, rows, scalar, scalars, with_driver};
