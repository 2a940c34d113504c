//! Offices, with their templates and settings.

use std::sync::{Arc, PoisonError};

use freshet_codes::{Finding, OfficeId, Significance, Time};
use freshet_compose::{OfficeFile, Product};
use freshet_events::Mode;
use freshet_guidance::SetupFile;
use freshet_river::Office;

use crate::{
    AuditEntry, Error, Origin, Result, Store, StoredProduct,
    db::{Conn, execute, row, rows},
    events::Stream,
};

/// An office as stored.
#[derive(Debug, Clone, PartialEq)]
pub struct StoredOffice {
    /// Rises with every import.
    pub revision: i64,
    /// Its reference data.
    pub office: Office,
    /// Its own templates and settings, in order of key.
    pub files: Vec<OfficeFile>,
}

/// What one import does to one office.
#[derive(Debug, Clone)]
pub struct OfficeUpdate {
    /// The revision that it was worked out from; 0 for a new office.
    pub from_revision: i64,
    /// Its whole reference data, as they are to be.
    pub office: Office,
    /// Each replaces the stored file with its key.
    pub files: Vec<OfficeFile>,
    /// The same for the rainfall watch and guidance products.
    pub rain_files: Vec<SetupFile>,
    /// Operational numbers already used: significance, year, last. A counter never goes back.
    pub numbering: Vec<(Significance, i32, u16)>,
    /// Products issued elsewhere that tell of its live events, oldest first.
    pub history: Vec<Product>,
    /// For the audit trail.
    pub summary: String,
}

impl OfficeUpdate {
    /// One that stores an office's reference data, and nothing else.
    pub fn new(from_revision: i64, office: Office, summary: String) -> Self {
        let (files, rain_files, numbering, history) = Default::default();
        Self { from_revision, office, files, rain_files, numbering, history, summary }
    }
}

impl Store {
    /// Every office in the store, in order.
    pub async fn office_ids(&self) -> Result<Vec<OfficeId>> {
        let ids: Vec<(String,)> =
            rows!(&mut self.db.read().await?, "SELECT id FROM offices ORDER BY id")?;
        ids.into_iter().map(|(id,)| Ok(id.parse()?)).collect()
    }

    /// An office as it now stands. It is parsed again only when an import has changed it.
    pub async fn office(&self, id: OfficeId) -> Result<Option<Arc<StoredOffice>>> {
        let cache = || self.offices.lock().unwrap_or_else(PoisonError::into_inner);
        let known = cache().get(&id).cloned();
        if let Some(known) = known {
            let conn = &mut self.db.read().await?;
            let stored: Option<(i64,)> =
                row!(conn, "SELECT revision FROM offices WHERE id = $1", id.as_str())?;
            if stored == Some((known.revision,)) {
                return Ok(Some(known));
            }
        }

        let conn = &mut self.db.snapshot().await?;
        let stored: Option<(i64, String)> =
            row!(conn, "SELECT revision, data FROM offices WHERE id = $1", id.as_str())?;
        let Some((revision, data)) = stored else { return Ok(None) };
        let files: Vec<(String, String)> = rows!(
            conn,
            "SELECT name, text FROM office_files WHERE office = $1 ORDER BY key",
            id.as_str()
        )?;
        let office = Arc::new(StoredOffice {
            revision,
            office: serde_json::from_str(&data)?,
            files: files.into_iter().map(|(name, text)| OfficeFile { name, text }).collect(),
        });
        cache().insert(id, office.clone());
        Ok(Some(office))
    }

    /// Stores an import whole, or fails with [`Error::Changed`] if another came first.
    ///
    /// Gives what was found in learning the events of its history.
    pub async fn import(&self, updates: &[OfficeUpdate], author: &str) -> Result<Vec<Finding>> {
        let ids: Vec<OfficeId> = updates.iter().map(|update| update.office.id).collect();
        let (mut tx, mut findings) = (self.db.lock(&ids).await?, Vec::new());
        for update in updates {
            findings.extend(write(&mut tx, update, author, self.now()).await?);
        }
        tx.commit().await?;
        Ok(findings)
    }
}

/// Stores one office of an import. The caller holds its lock.
pub(crate) async fn write(
    tx: &mut Conn,
    update: &OfficeUpdate,
    author: &str,
    now: Time,
) -> Result<Vec<Finding>> {
    let id = update.office.id;
    let stored = execute!(
        tx,
        "INSERT INTO offices VALUES ($1, $2 + 1, $3) ON CONFLICT (id) DO UPDATE
         SET revision = excluded.revision, data = excluded.data WHERE offices.revision = $2",
        id.as_str(),
        update.from_revision,
        serde_json::to_string(&update.office)?,
    )?;
    if stored == 0 {
        return Err(Error::Changed(format!("another import changed {id} meanwhile; import again")));
    }
    for file in &update.files {
        execute!(
            tx,
            "INSERT INTO office_files VALUES ($1, $2, $3, $4)
             ON CONFLICT (office, key) DO UPDATE SET name = excluded.name, text = excluded.text",
            id.as_str(),
            file.key(),
            &file.name,
            &file.text,
        )?;
    }
    for file in &update.rain_files {
        crate::rain::write_file(tx, id, file).await?;
    }
    for &(significance, year, last) in &update.numbering {
        Stream { office: id, mode: Mode::Operational }.count(tx, significance, year, last).await?;
    }
    AuditEntry::new(now, author, "import", "", update.summary.clone()).write(tx, id).await?;
    let mut findings = Vec::new();
    for product in &update.history {
        let product = StoredProduct::unsaved(id, Origin::Imported, author, product.clone());
        findings.extend(product.import(tx, Vec::new(), now).await?.unwrap_or_default());
    }
    Ok(findings)
}
