//! Removing old readings.

use freshet_codes::{Lid, Time};

use crate::{
    Result, Store,
    db::{execute, scalars},
};

impl Store {
    /// Every gauge that has had readings, whether or not it is any office's point.
    pub async fn gauges(&self) -> Result<Vec<Lid>> {
        let lids: Vec<String> = scalars!(self.read().await?, "SELECT lid FROM gauges")?;
        lids.into_iter().map(|lid| Ok(lid.parse()?)).collect()
    }

    /// Deletes a gauge's readings from before a time, and the reviews of them. Counts the readings.
    pub async fn delete_readings_before(&self, lid: Lid, before: Time) -> Result<u64> {
        let (mut tx, before) = (self.write().await?, before.timestamp());
        let deleted = execute!(
            tx,
            "DELETE FROM readings WHERE lid = $1 AND time < $2 AND issued < $2",
            lid.as_str(),
            before
        )?;
        execute!(
            tx,
            "DELETE FROM reviews WHERE lid = $1 AND time < $2 AND issued < $2",
            lid.as_str(),
            before
        )?;
        tx.commit().await?;
        Ok(deleted)
    }
}
