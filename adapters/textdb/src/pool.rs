//! A connection pool for either SQLite or PostgreSQL.

use sqlx::{PgPool, SqlitePool};

pub(crate) enum Pool {
    Sqlite(SqlitePool),
    Postgres(PgPool),
}

/// Expands `$body` once for each kind of database, with `$p` bound to the sqlx pool.
macro_rules! with_pool {
    ($pool:expr, |$p:ident| $body:expr) => {
        match $pool {
            $crate::pool::Pool::Sqlite($p) => $body,
            $crate::pool::Pool::Postgres($p) => $body,
        }
    };
}
pub(crate) use with_pool;

impl Pool {
    /// Waits for the connections in use to be returned, and closes them all.
    pub(crate) async fn close(&self) {
        with_pool!(self, |pool| pool.close().await);
    }
}
