//! What the store keeps of its own past, in `store_facts`: restores, and how far the clock is believed.

use freshet_codes::OfficeId;
use freshet_records::{ClockRecord, Restore};
use serde::{Serialize, de::DeserializeOwned};

use crate::{
    Connection, Result, Store,
    db::{execute, scalar},
};

const CLOCK_RECORD: &str = "clock-record";

/// Gives each office a new [`Restore`]. It is one statement on the oldest tables, so that it can be
/// run on a saved file of any release.
pub(crate) const MARK_RESTORED: &str = r#"INSERT INTO store_facts (name, value)
    SELECT 'restore:' || id,
           '{"last_number":' || COALESCE((SELECT MAX(number) FROM products WHERE office = offices.id), 0) || '}'
    FROM offices WHERE TRUE ON CONFLICT (name) DO UPDATE SET value = excluded.value"#;

impl Connection {
    async fn fact<T: DeserializeOwned>(&mut self, name: &str) -> Result<Option<T>> {
        let found: Option<String> =
            scalar!(self, "SELECT value FROM store_facts WHERE name = $1", name)?;
        Ok(found.map(|json| serde_json::from_str(&json)).transpose()?)
    }

    async fn set_fact(&mut self, name: &str, value: &(impl Serialize + Sync)) -> Result<()> {
        execute!(
            self,
            "INSERT INTO store_facts (name, value) VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET value = excluded.value",
            name,
            serde_json::to_string(value)?,
        )?;
        Ok(())
    }

    /// How far the clock is believed, if that has been recorded.
    pub async fn clock_record(&mut self) -> Result<Option<ClockRecord>> {
        self.fact(CLOCK_RECORD).await
    }

    /// An office's last restore, if it has had one.
    pub async fn last_restore(&mut self, office: OfficeId) -> Result<Option<Restore>> {
        self.fact(&format!("restore:{office}")).await
    }

    /// Stores an office's last restore.
    pub async fn set_last_restore(&mut self, office: OfficeId, restore: &Restore) -> Result<()> {
        self.set_fact(&format!("restore:{office}"), restore).await
    }

    /// Whether a product has this id, or the id has been [noted](Self::note_sent_id).
    pub async fn knows_sent_id(&mut self, id: &str) -> Result<bool> {
        let found: Option<String> = scalar!(
            self,
            "SELECT id FROM products WHERE id = $1
             UNION ALL SELECT name FROM store_facts WHERE name = 'sent:' || $1 LIMIT 1",
            id
        )?;
        Ok(found.is_some())
    }

    /// Notes an id that went out, and that no stored product has, so that it is reported only once.
    pub async fn note_sent_id(&mut self, id: &str) -> Result<()> {
        self.set_fact(&format!("sent:{id}"), &true).await
    }
}

impl Store {
    /// Records that the database has been put back to an earlier state by other means than
    /// [`restore`](Self::restore).
    pub async fn mark_restored(&self) -> Result<()> {
        let mut tx = self.lock(&self.office_ids().await?).await?;
        execute!(tx, MARK_RESTORED)?;
        tx.commit().await
    }

    /// Stores how far the clock is believed.
    pub async fn set_clock_record(&self, record: ClockRecord) -> Result<()> {
        let mut tx = self.write().await?;
        tx.set_fact(CLOCK_RECORD, &record).await?;
        tx.commit().await
    }
}
