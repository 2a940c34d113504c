//! The SQLite database in a data folder.

use std::{
    fs, io,
    path::{self, Path},
};

use sqlx::{
    Connection, SqliteConnection, SqlitePool,
    migrate::Migrator,
    sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous},
};

pub(super) use crate::db::open_read_only as read_only;
use crate::{
    Error, Result, create_data_folder,
    db::{Database, LOCK_TIMEOUT, Sightings, inode},
    folder::open_private,
};

pub(super) const FILE: &str = "freshet.db";

static MIGRATIONS: Migrator = sqlx::migrate!("migrations/sqlite");

pub(super) async fn open(folder: &Path) -> Result<Database> {
    // Neither switching to WAL nor migrating is safe against another process doing the same.
    let _opening = lock_folder(folder).await?;
    let unusable = |source| Error::Folder { path: folder.into(), source };
    let file = path::absolute(folder.join(FILE)).map_err(unusable)?;
    // SQLite gives its log the file's permissions. Closing a file that is in use would drop SQLite's locks.
    if !file.exists() {
        open_private(&file).map_err(unusable)?;
    }

    // Merely opening a file for writing can change it. Any error here is met again below.
    if let Ok(mut conn) = read_only(&file).await {
        let newer = is_newer(&mut conn).await;
        conn.close().await?;
        if matches!(newer, Ok(true)) {
            return Err(Error::Newer);
        }
    }

    // A connection that is opened while the file is away must not create an empty one in its place.
    let options = SqliteConnectOptions::new()
        .filename(&file)
        .create_if_missing(false)
        .journal_mode(SqliteJournalMode::Wal)
        .synchronous(SqliteSynchronous::Full)
        .busy_timeout(LOCK_TIMEOUT);
    let writer = pool(options.clone(), 1);
    if let Err(error) = MIGRATIONS.run(&writer).await {
        writer.close().await;
        return Err(error.into());
    }
    let (readers, sightings) = (pool(options, 4), Sightings::sqlite().into());
    Ok(Database::Sqlite { writer, readers, inode: inode(&file), file, sightings })
}

/// Whether a database has had a migration that this release does not know.
pub(super) async fn is_newer(conn: &mut SqliteConnection) -> sqlx::Result<bool> {
    let applied: Vec<i64> =
        sqlx::query_scalar("SELECT version FROM _sqlx_migrations").fetch_all(conn).await?;
    Ok(applied.into_iter().any(|version| !MIGRATIONS.version_exists(version)))
}

fn pool(options: SqliteConnectOptions, connections: u32) -> SqlitePool {
    SqlitePoolOptions::new()
        .max_connections(connections)
        .acquire_timeout(LOCK_TIMEOUT)
        .test_before_acquire(false)
        .idle_timeout(None)
        .max_lifetime(None)
        .connect_lazy_with(options)
}

/// Creates the folder if need be, and locks it until the returned file is dropped.
pub(super) async fn lock_folder(folder: &Path) -> Result<fs::File> {
    let path = folder.to_owned();
    let lock = move || -> io::Result<fs::File> {
        create_data_folder(&path)?;
        let file = open_private(&path.join("freshet.lock"))?;
        file.lock()?;
        Ok(file)
    };
    let locked = tokio::task::spawn_blocking(lock).await.unwrap_or_else(|lost| Err(lost.into()));
    locked.map_err(|source| Error::Folder { path: folder.into(), source })
}
