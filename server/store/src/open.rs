//! Opening a store: creating it, migrating it, and holding it to its kind of clock.

mod backup;
mod copy;
mod postgres;
mod sqlite;

use std::path::Path;

use sqlx::Connection as _;

use crate::{
    Clock, Error, Result, Store,
    db::{Address, Database, PostgresPool, execute, scalar},
};

impl Store {
    /// Opens the SQLite store in a folder, creating both if need be.
    pub async fn open(folder: &Path, clock: Clock) -> Result<Self> {
        Self::with_database(sqlite::open(folder).await?, clock).await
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
        postgres::connect_and_migrate(&address).await?.close().await?;
        Self::with_database(Database::Postgres(Box::new(PostgresPool::new(address))), clock).await
    }

    async fn with_database(db: Database, clock: Clock) -> Result<Self> {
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

    /// Fails unless the database answers.
    pub async fn ping(&self) -> Result<()> {
        self.db.check_file_in_place()?;
        execute!(self.read().await?, "SELECT 1 FROM store_facts")?;
        Ok(())
    }

    /// Where the store is, for people to read. It holds no password.
    pub fn location(&self) -> String {
        match &self.db {
            Database::Sqlite { file, .. } => file.display().to_string(),
            Database::Postgres(pool) => pool.address.to_string(),
        }
    }

    /// The database file of a SQLite store.
    pub fn sqlite_file(&self) -> Option<&Path> {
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
            Database::Postgres(pool) => pool.listen(wake).await,
        }
    }
}

/// Whether the store is for replay. The clock that it is first opened with decides that for good.
async fn made_for_replay(db: &Database, clock: &Clock) -> Result<bool> {
    let kind = if clock.is_replay() { "replay" } else { "real" };
    let mut tx = db.lock(&[]).await?;
    execute!(
        tx,
        "INSERT INTO store_facts (name, value) VALUES ('clock', $1) ON CONFLICT DO NOTHING",
        kind
    )?;
    let made: Option<String> = scalar!(tx, "SELECT value FROM store_facts WHERE name = 'clock'")?;
    tx.commit().await?;
    Ok(made.is_some_and(|kind| kind == "replay"))
}
