//! Gridded flash flood guidance.

use freshet_codes::{OfficeId, Time};
use freshet_guidance::{GUIDANCE_LOOK_BACK, grids::GuidanceGrid};

use crate::{
    Connection, Result, Store,
    db::{self, execute, scalars},
};

impl Connection {
    /// An office's newest grid of each source, region and duration, of the days before `now`.
    pub async fn recent_guidance_grids(
        &mut self,
        office: OfficeId,
        now: Time,
    ) -> Result<Vec<GuidanceGrid>> {
        db::from_json(scalars!(
            self,
            "SELECT data FROM guidance_grids
             WHERE office = $1 AND (source, region, hours, issued) IN (
                 SELECT source, region, hours, MAX(issued) FROM guidance_grids
                 WHERE office = $1 AND issued BETWEEN $2 AND $3 GROUP BY source, region, hours)",
            office.as_str(),
            (now - GUIDANCE_LOOK_BACK).timestamp(),
            now.timestamp(),
        )?)
    }
}

impl Store {
    /// Stores guidance that is cropped to an office's areas. Gives whether it was new or revised.
    pub async fn store_guidance_grid(&self, office: OfficeId, grid: &GuidanceGrid) -> Result<bool> {
        let data = serde_json::to_string(grid)?;
        let mut tx = self.write().await?;
        let changed = execute!(
            tx,
            "INSERT INTO guidance_grids (office, source, region, hours, issued, data)
             VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT (office, source, region, hours, issued)
             DO UPDATE SET data = excluded.data WHERE guidance_grids.data <> excluded.data",
            office.as_str(),
            &grid.source,
            &grid.region,
            i64::from(grid.hours),
            grid.issued.timestamp(),
            data,
        )?;
        tx.commit().await?;
        Ok(changed > 0)
    }
}
