//! Opening a store: creating it, migrating it, and holding it to its kind of clock.

mod backup;
mod copy;
mod sqlite;

use std::path::Path;

use sqlx::{Connection, PgConnection, migrate::Migrator};

use crate::{
    Clock, Error, Result, Store,
    db::{Address, Cluster, Database, execute, row},
};

static POSTGRES_MIGRATIONS: Migrator = sqlx::migrate!("migrations/postgres");

impl Store {
    /// Opens the SQLite store in a folder, creating both if need be.
    pub async fn open(folder: &Path, clock: Clock) -> Result<Self> {
        Self::on(sqlite::open(folder).await?, clock).await
    }

    /// Whether a folder holds a SQLite store.
    pub fn exists(folder: &Path) -> bool {
        folder.join(sqlite::FILE).exists()
    }

    /// Opens the store in a PostgreSQL database, creating its tables if need be.
    ///
    /// The URL is `postgres://USER:PASSWORD@HOST:PORT/DATABASE`. TLS is used if the database offers
    /// it; `?sslmode=verify-full` insists on it and checks the certificate.
    pub async fn connect(url: &str, clock: Clock) -> Result<Self> {
        let address = Address::parse(url)?;
        migrated(&address).await?.close().await?;
        Self::on(Database::Postgres(Box::new(Cluster::new(address))), clock).await
    }

    async fn on(db: Database, clock: Clock) -> Result<Self> {
        let replay = made_for_replay(&db, &clock).await?;
        if clock.is_replay() && !replay {
            db.close().await;
            return Err(Error::RealClock);
        }
        Ok(Self { db, clock, replay, offices: Default::default() })
    }

    /// Waits for calls under way, and closes the database.
    pub async fn close(&self) {
        self.db.close().await;
    }

    /// Whether the database answers.
    pub async fn ping(&self) -> Result<()> {
        execute!(&mut self.db.read().await?, "SELECT 1 FROM store_facts")?;
        self.db.expect_in_place()
    }

    /// Where the store is, for people to read. It holds no password.
    pub fn location(&self) -> String {
        match &self.db {
            Database::Sqlite { file, .. } => file.display().to_string(),
            Database::Postgres(cluster) => cluster.address.to_string(),
        }
    }

    /// The database file of a SQLite store.
    fn sqlite_file(&self) -> Option<&Path> {
        match &self.db {
            Database::Sqlite { file, .. } => Some(file),
            Database::Postgres(_) => None,
        }
    }

    /// Calls `wake` whenever another server may have committed a product, until the store is closed.
    ///
    /// It is also called for this server's products, and each time that listening starts again
    /// after an outage. On SQLite it is never called.
    pub async fn watch_products(&self, wake: impl Fn() + Send + Sync) {
        match &self.db {
            Database::Sqlite { writer, .. } => writer.close_event().await,
            Database::Postgres(cluster) => cluster.listen(wake).await,
        }
    }
}

/// A connection to a database whose tables are up to date. Servers that start together take turns.
async fn migrated(address: &Address) -> Result<PgConnection> {
    let mut conn = address.connect().await?;
    let encoding: String = sqlx::query_scalar("SHOW server_encoding").fetch_one(&mut conn).await?;
    // SQL_ASCII stores whatever bytes it is given.
    if !matches!(encoding.as_str(), "UTF8" | "SQL_ASCII") {
        return Err(Error::NotAllowed(format!(
            "{address} is encoded in {encoding}, which cannot hold all text; create it with ENCODING 'UTF8'"
        )));
    }
    // Unlike `run`, this gives a future that can be sent to another thread.
    POSTGRES_MIGRATIONS.run_direct(None, &mut conn, false).await?;
    Ok(conn)
}

/// The first opening decides, for the store's life.
async fn made_for_replay(db: &Database, clock: &Clock) -> Result<bool> {
    let kind = if clock.is_replay() { "replay" } else { "real" };
    let mut tx = db.write().await?;
    execute!(&mut tx, "INSERT INTO store_facts VALUES ('clock', $1) ON CONFLICT DO NOTHING", kind)?;
    let made: Option<(String,)> =
        row!(&mut tx, "SELECT value FROM store_facts WHERE name = 'clock'")?;
    tx.commit().await?;
    Ok(made.is_some_and(|(kind,)| kind == "replay"))
}
