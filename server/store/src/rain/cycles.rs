//! What a cycle looks at, and the transaction that stores what it found.

use chrono::TimeDelta;
use freshet_codes::{OfficeId, Time};
use freshet_guidance::{
    Alert, Config, Cycle, Documents, Inputs, Standing,
    grids::{Period, Rainfall},
    mdr::{ActionValue, Report},
};
use freshet_river::Reading;

use super::{Message, Raised, alerts, data, guidance};
use crate::{
    Error, Result, Store,
    db::{self, Conn, execute, row},
};

/// An office's data at one moment.
pub struct Evidence {
    /// That of the last cycle stored.
    pub cycle: i64,
    guidance: Vec<Reading>,
    rainfall: Vec<Rainfall>,
    reports: Vec<Report>,
    action_values: Vec<ActionValue>,
    raised: Vec<Alert>,
}

impl Evidence {
    /// As the watch takes it.
    pub fn inputs(&self) -> Inputs<'_> {
        let Self { guidance, rainfall, reports, action_values, raised, .. } = self;
        Inputs { guidance, rainfall, reports, action_values, raised }
    }
}

/// The last cycle's number and time.
async fn last(conn: &mut Conn, office: OfficeId) -> Result<Option<(i64, i64)>> {
    Ok(row!(conn, "SELECT number, time FROM rain_cycles WHERE office = $1", office.as_str())?)
}

impl Store {
    /// All that a cycle at `now` needs.
    pub async fn rain_evidence(
        &self,
        office: OfficeId,
        config: &Config,
        now: Time,
    ) -> Result<Evidence> {
        let conn = &mut self.db.snapshot().await?;
        let (from, to) = (now - config.look_back(), now + config.look_ahead());
        let is_near = |it: &Period| it.end - TimeDelta::minutes(it.minutes.into()) < to;
        Ok(Evidence {
            cycle: last(conn, office).await?.map_or(0, |(number, _)| number),
            guidance: guidance::recent(conn, &config.guidance_locations(), now).await?,
            rainfall: data::grids(conn, office, from, now, is_near).await?,
            reports: data::reports(conn, office, from).await?,
            action_values: data::action_values(conn, office).await?,
            raised: alerts::recent(conn, office, from).await?,
        })
    }

    /// Stores a cycle with its new alerts, and queues the `messages` that carry them, the first of
    /// which they are filed under. Fails with [`Error::Changed`] if the last cycle is not `after`.
    pub async fn record_cycle(
        &self,
        office: OfficeId,
        after: i64,
        cycle: &Cycle,
        messages: impl FnOnce(&[&Alert]) -> Vec<Message>,
    ) -> Result<Raised> {
        let [standings, documents] =
            [serde_json::to_string(&cycle.standings)?, serde_json::to_string(&cycle.documents)?];
        let mut tx = self.db.lock(&[office]).await?;
        let stored = execute!(
            &mut tx,
            "INSERT INTO rain_cycles VALUES ($1, $2 + 1, $3, $4, $5, $6) ON CONFLICT (office) DO UPDATE
             SET number = excluded.number, time = excluded.time, standings = excluded.standings,
                 documents = excluded.documents, fab = COALESCE(excluded.fab, rain_cycles.fab)
             WHERE rain_cycles.number = $2",
            office.as_str(),
            after,
            cycle.time.timestamp(),
            standings,
            documents,
            cycle.documents.fab.as_deref(),
        )?;
        if stored == 0 {
            return Err(Error::Changed("another cycle of the watch came first".into()));
        }
        let raised = alerts::raise(&mut tx, office, &cycle.alerts, messages).await?;
        // A replay's clock can be set back, and would then need what was purged.
        if !self.is_replay() {
            data::purge(&mut tx, office, cycle.time).await?;
        }
        tx.commit().await?;
        Ok(raised)
    }

    /// When the last cycle ran.
    pub async fn last_cycle_time(&self, office: OfficeId) -> Result<Option<Time>> {
        let found = last(&mut self.db.read().await?, office).await?;
        found.map(|(_, time)| db::time(time)).transpose()
    }

    /// When the last cycle ran, and how the areas stood.
    pub async fn rain_standings(&self, office: OfficeId) -> Result<Option<(Time, Vec<Standing>)>> {
        let found: Option<(i64, String)> = row!(
            &mut self.db.read().await?,
            "SELECT time, standings FROM rain_cycles WHERE office = $1",
            office.as_str()
        )?;
        found.map(|(time, data)| Ok((db::time(time)?, serde_json::from_str(&data)?))).transpose()
    }

    /// When the last cycle ran, and its texts with the last FAB of any.
    pub async fn rain_documents(&self, office: OfficeId) -> Result<Option<(Time, Documents)>> {
        let found: Option<(i64, String, Option<String>)> = row!(
            &mut self.db.read().await?,
            "SELECT time, documents, fab FROM rain_cycles WHERE office = $1",
            office.as_str()
        )?;
        let Some((time, data, fab)) = found else { return Ok(None) };
        Ok(Some((db::time(time)?, Documents { fab, ..serde_json::from_str(&data)? })))
    }
}
