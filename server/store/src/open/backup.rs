//! Backing a SQLite store up to a file, and restoring it from one.

use std::{
    fs, io,
    path::{self, Path},
};

use freshet_codes::Time;
use sqlx::{Connection, Executor, SqliteConnection, sqlite::SqliteConnectOptions};

use super::sqlite;
use crate::{Error, Result, Store, db, facts::MARK_RESTORED};

impl Store {
    /// Writes a SQLite store, as it stood at one moment, to a new file. Servers carry on meanwhile.
    pub async fn back_up(&self, to: &Path) -> Result<()> {
        let Some(file) = self.sqlite_file() else {
            return Err(Error::NotAllowed(
                "this store is in PostgreSQL; back it up with pg_dump".into(),
            ));
        };
        if to.exists() {
            return Err(Error::NotAllowed(format!("{} exists; name a new file", to.display())));
        }
        let mut conn = sqlite::read_only(file).await?;
        copy_to_file(&mut conn, to, None).await?;
        Ok(conn.close().await?)
    }

    /// Checks a backup and makes it the store of a folder that has none. Gives the time of the last
    /// entry in its audit trail.
    ///
    /// The restored store knows nothing later, so each of its offices is marked as restored.
    pub async fn restore(backup: &Path, folder: &Path) -> Result<Option<Time>> {
        let bad_backup = |reason: String| Error::BadBackup { path: backup.into(), reason };
        fs::metadata(backup).map_err(|error| bad_backup(error.to_string()))?;
        let mut conn =
            sqlite::read_only(backup).await.map_err(|error| bad_backup(cause(&error)))?;
        if sqlite::is_newer(&mut conn).await.map_err(|error| bad_backup(cause(&error)))? {
            return Err(Error::Newer);
        }
        if let Some(corruption) =
            first_corruption(&mut conn).await.unwrap_or_else(|error| Some(cause(&error)))
        {
            return Err(bad_backup(corruption));
        }
        let last: Option<i64> = sqlx::query_scalar("SELECT MAX(time) FROM audit")
            .fetch_one(&mut conn)
            .await
            .map_err(|error| bad_backup(cause(&error)))?;
        let last = last.map(db::time).transpose()?;

        let _opening = sqlite::lock_folder(folder).await?;
        // A log left from another database would be played into this one.
        for ending in ["", "-wal", "-journal"] {
            let file = folder.join(format!("{}{ending}", sqlite::FILE));
            if file.exists() {
                return Err(Error::NotAllowed(format!(
                    "{} exists, and a store is never overwritten; restore into an empty folder",
                    file.display()
                )));
            }
        }
        copy_to_file(&mut conn, &folder.join(sqlite::FILE), Some(MARK_RESTORED)).await?;
        conn.close().await?;
        Ok(last)
    }
}

fn cause(error: &sqlx::Error) -> String {
    error.as_database_error().map_or_else(|| error.to_string(), |error| error.message().into())
}

async fn first_corruption(conn: &mut SqliteConnection) -> sqlx::Result<Option<String>> {
    sqlx::query_scalar(
        "SELECT integrity_check FROM pragma_integrity_check WHERE integrity_check <> 'ok'
         UNION ALL
         SELECT 'a row of ' || \"table\" || ' refers to a missing row of ' || parent FROM pragma_foreign_key_check
         LIMIT 1",
    )
    .fetch_optional(conn)
    .await
}

/// Copies a database to a file, and makes any `change` to the copy. The file gets its name only once
/// it is whole and on disk.
async fn copy_to_file(
    conn: &mut SqliteConnection,
    to: &Path,
    change: Option<&'static str>,
) -> Result<()> {
    let failed = |source| Error::Write { path: to.into(), source };
    let to = path::absolute(to).map_err(failed)?;
    let folder = to.parent().unwrap_or(&to).to_owned();
    let partial = tempfile::Builder::new()
        .prefix(".freshet-partial-")
        .tempfile_in(&folder)
        .map_err(failed)?;
    sqlx::query("VACUUM INTO CAST($1 AS TEXT)")
        .bind(partial.path().as_os_str().as_encoded_bytes())
        .execute(conn)
        .await
        .map_err(|error| failed(io::Error::other(cause(&error))))?;
    if let Some(change) = change {
        let options = SqliteConnectOptions::new().filename(partial.path());
        let mut copy = SqliteConnection::connect_with(&options).await?;
        copy.execute(change).await?;
        copy.close().await?;
    }
    let sync_and_rename = move || {
        partial.as_file().sync_all()?;
        partial.persist_noclobber(&to)?;
        fs::File::open(folder)?.sync_all()
    };
    tokio::task::spawn_blocking(sync_and_rename)
        .await
        .unwrap_or_else(|lost| Err(lost.into()))
        .map_err(failed)
}
