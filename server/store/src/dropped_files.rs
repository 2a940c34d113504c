//! How much of each file in the drop folder has been stored.

use std::collections::BTreeMap;

use sqlx::FromRow;

use crate::{
    Result, Store,
    db::{execute, rows},
};

/// The part of a file in the drop folder whose contents have been stored.
#[derive(Debug, Clone, Default, PartialEq, Eq, FromRow)]
pub struct DroppedFile {
    /// When the file had last been written, in nanoseconds since 1970.
    pub modified: i64,
    /// How many bytes from the file's start have been stored.
    #[sqlx(rename = "taken")]
    pub length: i64,
    /// The digest of those bytes, which tells a file that grew from one that was replaced.
    pub digest: String,
}

#[derive(FromRow)]
struct DroppedFileRow {
    path: String,
    #[sqlx(flatten)]
    file: DroppedFile,
}

impl Store {
    /// Every file that has been read from the drop folder, by path.
    pub async fn dropped_files(&self) -> Result<BTreeMap<String, DroppedFile>> {
        let found: Vec<DroppedFileRow> =
            rows!(self.read().await?, "SELECT path, modified, taken, digest FROM dropped_files")?;
        Ok(found.into_iter().map(|row| (row.path, row.file)).collect())
    }

    /// Records how much of a file has been stored.
    pub async fn save_dropped_file(&self, path: &str, file: &DroppedFile) -> Result<()> {
        let mut tx = self.write().await?;
        execute!(
            tx,
            "INSERT INTO dropped_files (path, modified, taken, digest) VALUES ($1, $2, $3, $4) ON CONFLICT (path)
             DO UPDATE SET modified = excluded.modified, taken = excluded.taken, digest = excluded.digest",
            path,
            file.modified,
            file.length,
            &file.digest
        )?;
        tx.commit().await
    }

    /// Forgets files that are no longer in the drop folder.
    pub async fn forget_dropped_files(&self, paths: &[String]) -> Result<()> {
        for paths in paths.chunks(500) {
            let mut tx = self.write().await?;
            for path in paths {
                execute!(tx, "DELETE FROM dropped_files WHERE path = $1", path)?;
            }
            tx.commit().await?;
        }
        Ok(())
    }
}
