//! What a cycle of the rainfall watch reads, and each office's last cycle.

use chrono::TimeDelta;
use freshet_codes::{OfficeId, Time};
use freshet_guidance::{
    Alert, AreaStatus, Config, Cycle, Documents, Inputs,
    grids::{GuidanceGrid, Period, Rainfall},
    mdr::{ActionValue, Report},
};
use freshet_river::Reading;
use sqlx::FromRow;

use crate::{
    Connection, Error, Result, Store,
    db::{self, execute, row, scalar},
};

/// Everything that one cycle of an office's rainfall watch reads, from one moment.
pub struct CycleData {
    /// The number of the last cycle stored; 0 if there is none.
    pub last_cycle: i64,
    guidance: Vec<Reading>,
    guidance_grids: Vec<GuidanceGrid>,
    rainfall: Vec<Rainfall>,
    reports: Vec<Report>,
    action_values: Vec<ActionValue>,
    raised: Vec<Alert>,
}

impl CycleData {
    /// The data in the form that the watch takes.
    pub fn inputs(&self) -> Inputs<'_> {
        let Self { guidance, guidance_grids, rainfall, reports, action_values, raised, .. } = self;
        Inputs {
            guidance,
            guidance_grids,
            rainfall,
            reports,
            action_values,
            earlier_alerts: raised,
        }
    }
}

/// The results of an office's last cycle.
pub struct LastCycle {
    /// When the cycle ran.
    pub time: Time,
    /// Each area's rainfall against its thresholds.
    pub areas: Vec<AreaStatus>,
    /// The cycle's documents, with the last FAB that any cycle wrote.
    pub documents: Documents,
}

#[derive(FromRow)]
struct CycleRow {
    time: i64,
    standings: String,
    documents: String,
    fab: Option<String>,
}

impl Connection {
    /// Stores a cycle as its office's last. Fails with [`Error::Changed`] if the last one stored is
    /// not the one numbered `after`.
    pub async fn replace_cycle(
        &mut self,
        office: OfficeId,
        after: i64,
        cycle: &Cycle,
    ) -> Result<()> {
        let stored = execute!(
            self,
            "INSERT INTO rain_cycles (office, number, time, standings, documents, fab)
             VALUES ($1, $2 + 1, $3, $4, $5, $6) ON CONFLICT (office) DO UPDATE
             SET number = excluded.number, time = excluded.time, standings = excluded.standings,
                 documents = excluded.documents, fab = COALESCE(excluded.fab, rain_cycles.fab)
             WHERE rain_cycles.number = $2",
            office.as_str(),
            after,
            cycle.time.timestamp(),
            serde_json::to_string(&cycle.area_statuses)?,
            serde_json::to_string(&cycle.documents)?,
            cycle.documents.fab.as_deref(),
        )?;
        if stored == 0 {
            return Err(Error::Changed("another cycle of the watch came first".into()));
        }
        Ok(())
    }
}

impl Store {
    /// Loads what a cycle at `now` needs.
    pub async fn cycle_data(
        &self,
        office: OfficeId,
        config: &Config,
        now: Time,
    ) -> Result<CycleData> {
        let mut conn = self.snapshot().await?;
        let (from, to) = (now - config.look_back(), now + config.look_ahead());
        let begins_in_time = |it: &Period| it.end - TimeDelta::minutes(it.minutes.into()) < to;
        let last_cycle: Option<i64> =
            scalar!(conn, "SELECT number FROM rain_cycles WHERE office = $1", office.as_str())?;
        Ok(CycleData {
            last_cycle: last_cycle.unwrap_or(0),
            guidance: conn.recent_guidance(Some(office), &config.guidance_locations(), now).await?,
            guidance_grids: conn.recent_guidance_grids(office, now).await?,
            rainfall: conn.grids(office, from, now, begins_in_time).await?,
            reports: conn.radar_reports(office, from).await?,
            action_values: conn.action_values(office).await?,
            raised: conn.recent_alerts(office, from).await?,
        })
    }

    /// When an office's last cycle ran.
    pub async fn last_cycle_time(&self, office: OfficeId) -> Result<Option<Time>> {
        let time: Option<i64> = scalar!(
            self.read().await?,
            "SELECT time FROM rain_cycles WHERE office = $1",
            office.as_str()
        )?;
        time.map(db::time).transpose()
    }

    /// The results of an office's last cycle.
    pub async fn last_cycle(&self, office: OfficeId) -> Result<Option<LastCycle>> {
        let found: Option<CycleRow> = row!(
            self.read().await?,
            "SELECT time, standings, documents, fab FROM rain_cycles WHERE office = $1",
            office.as_str()
        )?;
        let Some(CycleRow { time, standings, documents, fab }) = found else { return Ok(None) };
        Ok(Some(LastCycle {
            time: db::time(time)?,
            areas: serde_json::from_str(&standings)?,
            documents: Documents { fab, ..serde_json::from_str(&documents)? },
        }))
    }
}
