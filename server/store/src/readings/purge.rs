//! Removing old readings.

use std::collections::BTreeMap;

use chrono::TimeDelta;
use freshet_codes::{Lid, Time};
use freshet_events::Mode;
use freshet_river::Windows;

use crate::{
    Result, Store,
    db::{execute, rows},
};

impl Store {
    /// Removes the readings older than `keep`, and the verdicts on them, and counts the readings.
    ///
    /// A point keeps whatever a draft would use now, or would have used when a live event opened.
    pub async fn purge_readings(&self, keep: TimeDelta) -> Result<u64> {
        let now = self.now();
        let needed = self.needed_from(now).await?;
        let lids: Vec<(String,)> = rows!(&mut self.db.read().await?, "SELECT lid FROM gauges")?;
        let mut purged = 0;
        // A transaction for each gauge, so that a forecaster who is issuing never waits long.
        for (lid,) in lids {
            let needed = needed.get(&lid.parse()?).copied();
            let before = needed.into_iter().fold(now - keep, Time::min).timestamp();
            let mut tx = self.db.write().await?;
            purged += execute!(
                &mut tx,
                "DELETE FROM readings WHERE lid = $1 AND time < $2 AND issued < $2",
                &lid,
                before
            )?;
            execute!(
                &mut tx,
                "DELETE FROM reviews WHERE lid = $1 AND time < $2 AND issued < $2",
                &lid,
                before
            )?;
            tx.commit().await?;
        }
        Ok(purged)
    }

    /// How far back each forecast point's readings are needed.
    async fn needed_from(&self, now: Time) -> Result<BTreeMap<Lid, Time>> {
        let mut needed = BTreeMap::new();
        for id in self.office_ids().await? {
            let Some(stored) = self.office(id).await? else { continue };
            let mut live = Vec::new();
            for mode in Mode::ALL {
                let events = self.latest_events(id, mode).await?.into_iter().map(|it| it.event);
                live.extend(events.filter(|event| event.is_live(now)));
            }
            for point in &stored.office.points {
                let opened = live.iter().filter(|it| it.lid == point.lid).map(|it| it.opened);
                let windows = Windows::of(&stored.office, point, opened.fold(now, Time::min));
                let from = needed.entry(point.lid).or_insert(now);
                *from = windows.observed_from.min(windows.issued_from).min(*from);
            }
        }
        Ok(needed)
    }
}
