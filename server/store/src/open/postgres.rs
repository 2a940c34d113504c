//! Opening a PostgreSQL database.

use sqlx::{PgConnection, migrate::Migrator};

use crate::{Error, Result, db::Address};

static MIGRATIONS: Migrator = sqlx::migrate!("migrations/postgres");

/// Connects, and brings the tables up to date. Servers that start together take turns.
pub(super) async fn connect_and_migrate(address: &Address) -> Result<PgConnection> {
    let mut conn = address.connect().await?;
    let encoding: String = sqlx::query_scalar("SHOW server_encoding").fetch_one(&mut conn).await?;
    // SQL_ASCII stores whatever bytes it is given.
    if !matches!(encoding.as_str(), "UTF8" | "SQL_ASCII") {
        return Err(Error::NotAllowed(format!(
            "{address} is encoded in {encoding}, which cannot hold all text; create it with ENCODING 'UTF8'"
        )));
    }
    // Unlike `run`, this gives a future that can be sent to another thread.
    MIGRATIONS.run_direct(None, &mut conn, false).await?;
    Ok(conn)
}
