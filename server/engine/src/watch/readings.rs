//! Following the readings of an office's points.

use std::{collections::BTreeMap, sync::Arc, time::Duration};

use freshet_codes::{Lid, OfficeId};
use freshet_store::Store;

use crate::{Result, offices};

const POLL_INTERVAL: Duration = Duration::from_secs(1);

/// Tells which of an office's points have had their readings changed.
pub struct ReadingsFollower {
    store: Arc<Store>,
    office: OfficeId,
    /// Each gauge's counter of changes when it was last read.
    serials: BTreeMap<Lid, i64>,
}

impl ReadingsFollower {
    /// Starts from the readings as they are now.
    pub async fn start(store: Arc<Store>, office: OfficeId) -> Result<Self> {
        let serials = load_serials(&store, office).await?;
        Ok(Self { store, office, serials })
    }

    /// Waits until some points' readings have changed, and gives those points.
    pub async fn next(&mut self) -> Result<Vec<Lid>> {
        loop {
            tokio::time::sleep(POLL_INTERVAL).await;
            let serials = load_serials(&self.store, self.office).await?;
            let before = std::mem::replace(&mut self.serials, serials);
            let changed =
                self.serials.iter().filter(|&(lid, serial)| before.get(lid) != Some(serial));
            let lids: Vec<Lid> = changed.map(|(lid, _)| *lid).collect();
            if !lids.is_empty() {
                return Ok(lids);
            }
        }
    }
}

async fn load_serials(store: &Store, office: OfficeId) -> Result<BTreeMap<Lid, i64>> {
    let office = &offices::get(store, office).await?.office;
    let lids: Vec<Lid> = office.points.iter().map(|point| point.lid).collect();
    Ok(store.read().await?.reading_serials(&lids).await?)
}
