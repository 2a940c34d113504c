//! Opening a store: creating it, migrating it, and holding it to its kind of clock.

use std::{fs, io, path::Path, time::Duration};

use sqlx::{
    SqlitePool,
    migrate::{MigrateError, Migrator},
    sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous},
};

use crate::{
    Clock, Error, Result, Store,
    db::{Database, execute, row},
};

static SQLITE_MIGRATIONS: Migrator = sqlx::migrate!("migrations/sqlite");

/// How long to wait for another writer before reporting the database as unavailable.
const PATIENCE: Duration = Duration::from_secs(60);

impl Store {
    /// Opens the SQLite store in a folder, creating both if need be.
    pub async fn open(folder: &Path, clock: Clock) -> Result<Self> {
        // Neither switching to WAL nor migrating is safe against another process doing the same.
        let _opening = exclusive(folder)
            .await
            .map_err(|source| Error::Folder { path: folder.into(), source })?;

        let options = SqliteConnectOptions::new()
            .filename(folder.join("freshet.db"))
            .create_if_missing(true)
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Full)
            .busy_timeout(PATIENCE);
        let writer = pool(options.clone(), 1);
        if let Err(error) = SQLITE_MIGRATIONS.run(&writer).await {
            writer.close().await;
            return Err(match error {
                MigrateError::VersionMissing(_) => Error::Newer,
                other => other.into(),
            });
        }
        let db = Database::Sqlite { writer, readers: pool(options, 4) };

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
        Ok(())
    }
}

fn pool(options: SqliteConnectOptions, connections: u32) -> SqlitePool {
    SqlitePoolOptions::new()
        .max_connections(connections)
        .acquire_timeout(PATIENCE)
        .test_before_acquire(false)
        .idle_timeout(None)
        .max_lifetime(None)
        .connect_lazy_with(options)
}

/// A lock on the folder, held until the file is dropped.
async fn exclusive(folder: &Path) -> io::Result<fs::File> {
    let folder = folder.to_owned();
    let lock = move || {
        fs::create_dir_all(&folder)?;
        let file = fs::File::create(folder.join("freshet.lock"))?;
        file.lock()?;
        Ok(file)
    };
    tokio::task::spawn_blocking(lock).await?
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
