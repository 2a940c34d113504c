//! Tests of whether the store can still be written to, and is whole.

use std::{io::Write, path::Path};

use sqlx::{Connection as _, SqliteConnection};

use crate::{
    Fault, Result, Store,
    db::{execute, open_read_only},
};

/// More than issuing a product writes.
const LEAST_ROOM: usize = 256 << 10;

/// The room on a SQLite store's disk.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Room {
    /// The bytes that are free for an ordinary account.
    pub free: u64,
    /// The disk's size in bytes.
    pub size: u64,
    /// Whether a product's worth of bytes cannot be written.
    pub is_full: bool,
}

/// A check of a SQLite file's pages, one table at a time.
pub struct IntegrityCheck<'a> {
    store: &'a Store,
    /// A connection of its own, since those in use would answer from their caches.
    conn: SqliteConnection,
    tables: Vec<String>,
}

fn room_in(folder: &Path) -> Option<Room> {
    let disk = rustix::fs::statvfs(folder).ok().filter(|disk| disk.f_blocks > 0)?;
    let [free, size] =
        [disk.f_bavail, disk.f_blocks].map(|blocks| blocks.saturating_mul(disk.f_frsize));
    // Root may use blocks that are not counted as free, so only a failed write proves the disk full.
    let write = || tempfile::tempfile_in(folder)?.write_all(&vec![1; LEAST_ROOM]);
    Some(Room { free, size, is_full: free < LEAST_ROOM as u64 && write().is_err() })
}

impl Store {
    /// The room on the store's disk. PostgreSQL does not tell.
    pub fn room(&self) -> Option<Room> {
        room_in(self.sqlite_file()?.parent()?)
    }

    /// Commits a change that leaves nothing behind. It waits for a synchronous standby, as issuing does.
    pub async fn check_writing(&self) -> Result<()> {
        let (mut tx, name) = (self.write().await?, format!("probe {}", fastrand::u64(..)));
        execute!(tx, "INSERT INTO store_facts (name, value) VALUES ($1, '')", name)?;
        execute!(tx, "DELETE FROM store_facts WHERE name = $1", name)?;
        tx.commit().await
    }

    /// The damage, or on PostgreSQL the full disk, that a query or a check has met, with its message.
    pub fn known_fault(&self) -> Option<(Fault, String)> {
        self.db.sightings().latest()
    }

    /// Makes a [record that could not be read](crate::Error::Damaged) the known fault. Rows are parsed
    /// after their query has ended, so whoever meets the error must report it.
    pub fn note_damage(&self, cause: &dyn std::fmt::Display) {
        self.db.sightings().record(Fault::Damaged, cause);
    }

    /// Begins a check of a SQLite store, whose result becomes the [known fault](Self::known_fault).
    pub async fn check_integrity(&self) -> Result<Option<IntegrityCheck<'_>>> {
        let Some(file) = self.sqlite_file() else { return Ok(None) };
        let begin = async {
            let mut conn = open_read_only(file).await?;
            // Tables are taken from the end, so the largest comes last.
            let tables = sqlx::query_scalar(
                "SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY name <> 'readings', name",
            );
            let tables = tables.fetch_all(&mut conn).await?;
            Ok(Some(IntegrityCheck { store: self, conn, tables }))
        };
        self.db.sightings().noting(begin.await)
    }
}

impl IntegrityCheck<'_> {
    /// Checks a table and its indexes. Gives `None` when all have been checked.
    pub async fn next_table(mut self) -> Result<Option<Self>> {
        let Some(table) = self.tables.pop() else {
            self.conn.close().await?;
            return Ok(None);
        };
        let sightings = self.store.db.sightings();
        let check = sqlx::query_scalar("SELECT * FROM pragma_quick_check($1) LIMIT 1").bind(&table);
        let verdict: String =
            check.fetch_one(&mut self.conn).await.inspect_err(|error| sightings.note(error))?;
        if verdict != "ok" {
            let problem = verdict.lines().last().unwrap_or_default();
            sightings.record(Fault::Damaged, &format_args!("table {table}: {problem}"));
        }
        Ok(Some(self))
    }
}
