//! The rainfall watch and guidance products: their files, data, cycles and alerts.

mod alerts;
mod cycles;
mod data;
mod guidance;

use freshet_codes::OfficeId;
use freshet_guidance::SetupFile;

pub use self::{
    alerts::{Message, Raised, StoredAlert},
    cycles::Evidence,
    guidance::GuidanceOrder,
};
use crate::{
    Result, Store,
    db::{Conn, execute, rows},
};

impl Store {
    /// The offices that have such files, each with its revision.
    pub async fn rain_offices(&self) -> Result<Vec<(OfficeId, i64)>> {
        let found: Vec<(String, i64)> = rows!(
            &mut self.db.read().await?,
            "SELECT id, revision FROM offices WHERE id IN (SELECT office FROM rain_files) ORDER BY id"
        )?;
        found.into_iter().map(|(id, revision)| Ok((id.parse()?, revision))).collect()
    }

    /// An office's files.
    pub async fn rain_files(&self, office: OfficeId) -> Result<Vec<SetupFile>> {
        let found: Vec<(String, String)> = rows!(
            &mut self.db.read().await?,
            "SELECT name, text FROM rain_files WHERE office = $1 ORDER BY key",
            office.as_str()
        )?;
        Ok(found.into_iter().map(|(name, text)| SetupFile { name, text }).collect())
    }
}

/// Stores a file of an import, in place of any with its key.
pub(crate) async fn write_file(tx: &mut Conn, office: OfficeId, file: &SetupFile) -> Result<()> {
    execute!(
        tx,
        "INSERT INTO rain_files VALUES ($1, $2, $3, $4)
         ON CONFLICT (office, key) DO UPDATE SET name = excluded.name, text = excluded.text",
        office.as_str(),
        file.key(),
        &file.name,
        &file.text,
    )?;
    Ok(())
}

/// The values of a query's one column of JSON.
fn parsed<T: serde::de::DeserializeOwned>(found: Vec<(String,)>) -> Result<Vec<T>> {
    found.into_iter().map(|(data,)| Ok(serde_json::from_str(&data)?)).collect()
}
