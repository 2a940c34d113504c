//! Offices, with their templates, settings and rainfall files.

use std::sync::{Arc, PoisonError};

use freshet_codes::OfficeId;
use freshet_compose::OfficeFile;
use freshet_guidance::SetupFile;
use freshet_records::{OfficeUpdate, StoredOffice};
use sqlx::FromRow;

use crate::{
    Connection, Error, Result, Store,
    db::{execute, row, rows, scalar, scalars},
};

#[derive(FromRow)]
struct OfficeRow {
    revision: i64,
    data: String,
}

#[derive(FromRow)]
struct RevisionRow {
    id: String,
    revision: i64,
}

#[derive(FromRow)]
struct FileRow {
    name: String,
    text: String,
}

/// Stores each file in a table of an office's files, in place of any that has its key.
macro_rules! upsert_files {
    ($conn:expr, $table:literal, $office:expr, $files:expr) => {
        for file in $files {
            execute!(
                $conn,
                concat!(
                    "INSERT INTO ", $table, " (office, key, name, text) VALUES ($1, $2, $3, $4)
                     ON CONFLICT (office, key) DO UPDATE SET name = excluded.name, text = excluded.text"
                ),
                $office.as_str(),
                file.key(),
                &file.name,
                &file.text,
            )?;
        }
    };
}

impl Connection {
    /// An office's revision; `None` if the office is not stored.
    pub async fn office_revision(&mut self, id: OfficeId) -> Result<Option<i64>> {
        Ok(scalar!(self, "SELECT revision FROM offices WHERE id = $1", id.as_str())?)
    }

    /// The id of every office in the store, in order.
    pub async fn office_ids(&mut self) -> Result<Vec<OfficeId>> {
        let ids: Vec<String> = scalars!(self, "SELECT id FROM offices ORDER BY id")?;
        ids.into_iter().map(|id| Ok(id.parse()?)).collect()
    }

    /// Whether an office is stored, and was imported here and not pulled from a peer.
    pub async fn is_imported_office(&mut self, id: OfficeId) -> Result<bool> {
        let found: Option<String> = scalar!(
            self,
            "SELECT id FROM offices WHERE id = $1 AND NOT EXISTS
             (SELECT 1 FROM contacts WHERE office = $1 AND pulled_revision > 0)",
            id.as_str(),
        )?;
        Ok(found.is_some())
    }

    /// Stores an update's reference data, files and counters, but not its history.
    /// Fails with [`Error::Changed`] unless the office is still at the update's `from_revision`.
    pub async fn update_office(&mut self, update: &OfficeUpdate) -> Result<()> {
        let id = update.office.id;
        let stored = execute!(
            self,
            "INSERT INTO offices (id, revision, data) VALUES ($1, $2 + 1, $3) ON CONFLICT (id) DO UPDATE
             SET revision = excluded.revision, data = excluded.data WHERE offices.revision = $2",
            id.as_str(),
            update.from_revision,
            serde_json::to_string(&update.office)?,
        )?;
        if stored == 0 {
            let message = format!("another import changed {id} meanwhile; import again");
            return Err(Error::Changed(message));
        }
        upsert_files!(self, "office_files", id, &update.files);
        upsert_files!(self, "rain_files", id, &update.rain_files);
        for &counter in &update.numbering {
            self.advance_counter(id, counter).await?;
        }
        Ok(())
    }

    /// Deletes all of an office's templates and settings.
    pub async fn delete_office_files(&mut self, id: OfficeId) -> Result<()> {
        execute!(self, "DELETE FROM office_files WHERE office = $1", id.as_str())?;
        Ok(())
    }
}

impl Store {
    /// The id of every office in the store, in order.
    pub async fn office_ids(&self) -> Result<Vec<OfficeId>> {
        self.read().await?.office_ids().await
    }

    /// An office as it is now stored. It is parsed again only when an import has changed it.
    pub async fn office(&self, id: OfficeId) -> Result<Option<Arc<StoredOffice>>> {
        if let Some(cached) = self.cached_office(&mut self.read().await?, id).await? {
            return Ok(Some(cached));
        }
        self.office_in(&mut self.snapshot().await?, id).await
    }

    /// The office last parsed, if it is still the one stored.
    async fn cached_office(
        &self,
        conn: &mut Connection,
        id: OfficeId,
    ) -> Result<Option<Arc<StoredOffice>>> {
        let cached = self.offices.lock().unwrap_or_else(PoisonError::into_inner).get(&id).cloned();
        let Some(cached) = cached else { return Ok(None) };
        Ok((conn.office_revision(id).await? == Some(cached.revision)).then_some(cached))
    }

    /// As [`office`](Self::office), within a transaction.
    pub async fn office_in(
        &self,
        conn: &mut Connection,
        id: OfficeId,
    ) -> Result<Option<Arc<StoredOffice>>> {
        if let Some(cached) = self.cached_office(conn, id).await? {
            return Ok(Some(cached));
        }
        let found: Option<OfficeRow> =
            row!(conn, "SELECT revision, data FROM offices WHERE id = $1", id.as_str())?;
        let Some(OfficeRow { revision, data }) = found else { return Ok(None) };
        let files: Vec<FileRow> = rows!(
            conn,
            "SELECT name, text FROM office_files WHERE office = $1 ORDER BY key",
            id.as_str()
        )?;
        let files = files.into_iter().map(|FileRow { name, text }| OfficeFile { name, text });
        let office = serde_json::from_str(&data)?;
        let office = Arc::new(StoredOffice { revision, office, files: files.collect() });
        self.offices.lock().unwrap_or_else(PoisonError::into_inner).insert(id, office.clone());
        Ok(Some(office))
    }

    /// The offices that have files for the rainfall watch or guidance products, with their revisions.
    pub async fn rain_offices(&self) -> Result<Vec<(OfficeId, i64)>> {
        let found: Vec<RevisionRow> = rows!(
            self.read().await?,
            "SELECT id, revision FROM offices WHERE id IN (SELECT office FROM rain_files) ORDER BY id"
        )?;
        found.into_iter().map(|row| Ok((row.id.parse()?, row.revision))).collect()
    }

    /// An office's files for the rainfall watch and guidance products, in order of key.
    pub async fn rain_files(&self, office: OfficeId) -> Result<Vec<SetupFile>> {
        let found: Vec<FileRow> = rows!(
            self.read().await?,
            "SELECT name, text FROM rain_files WHERE office = $1 ORDER BY key",
            office.as_str()
        )?;
        Ok(found.into_iter().map(|FileRow { name, text }| SetupFile { name, text }).collect())
    }
}
