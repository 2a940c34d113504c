//! How much of each file in the drop folder has been stored.

use std::collections::BTreeMap;

use crate::{
    Result, Store,
    db::{execute, rows},
};

/// The part of a file that has been stored.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Taken {
    /// When the file had last been written, in nanoseconds.
    pub modified: i64,
    /// How many bytes, from its start.
    pub length: i64,
    /// Of those bytes.
    pub digest: String,
}

impl Store {
    /// By path.
    pub async fn dropped_files(&self) -> Result<BTreeMap<String, Taken>> {
        let rows: Vec<(String, i64, i64, String)> = rows!(
            &mut self.db.read().await?,
            "SELECT path, modified, taken, digest FROM dropped_files"
        )?;
        let entry = |(path, modified, length, digest)| (path, Taken { modified, length, digest });
        Ok(rows.into_iter().map(entry).collect())
    }

    /// Records what has been stored of a file.
    pub async fn note_dropped_file(&self, path: &str, taken: &Taken) -> Result<()> {
        let mut tx = self.db.write().await?;
        execute!(
            &mut tx,
            "INSERT INTO dropped_files VALUES ($1, $2, $3, $4) ON CONFLICT (path)
             DO UPDATE SET modified = excluded.modified, taken = excluded.taken, digest = excluded.digest",
            path,
            taken.modified,
            taken.length,
            &taken.digest
        )?;
        tx.commit().await
    }

    /// Forgets files that have gone.
    pub async fn forget_dropped_files(&self, paths: &[String]) -> Result<()> {
        for paths in paths.chunks(500) {
            let mut tx = self.db.write().await?;
            for path in paths {
                execute!(&mut tx, "DELETE FROM dropped_files WHERE path = $1", path)?;
            }
            tx.commit().await?;
        }
        Ok(())
    }
}
