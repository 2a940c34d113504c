//! Rainfall grids, radar reports and action values.

use chrono::TimeDelta;
use freshet_codes::{OfficeId, Time};
use freshet_guidance::{
    grids::{Period, Rainfall},
    mdr::{ActionValue, Content, Report},
    worth_loading,
};

use super::parsed;
use crate::{
    AuditEntry, Result, Store,
    db::{self, Conn, execute, rows},
};

/// Longer than the longest accumulation can look back.
const KEPT_FOR: TimeDelta = TimeDelta::days(7);

fn issued_column(period: &Period) -> i64 {
    period.issued.map_or(0, |issued| issued.timestamp().max(1))
}

impl Store {
    /// Stores a cropped grid, and says whether it was new or revised.
    pub async fn store_rainfall(&self, office: OfficeId, rainfall: &Rainfall) -> Result<bool> {
        let (period, data) = (rainfall.period(), serde_json::to_string(rainfall)?);
        let mut tx = self.db.write().await?;
        let changed = execute!(
            &mut tx,
            "INSERT INTO rain_grids VALUES ($1, $2, $3, $4, $5, $6)
             ON CONFLICT (office, ends, product, minutes, issued)
             DO UPDATE SET data = excluded.data WHERE rain_grids.data <> excluded.data",
            office.as_str(),
            period.end.timestamp(),
            &period.product,
            i64::from(period.minutes),
            issued_column(&period),
            data,
        )?;
        tx.commit().await?;
        Ok(changed > 0)
    }

    /// Stores a radar's report, and says whether it was new or corrected. A garbled one replaces none.
    pub async fn store_radar_report(&self, office: OfficeId, report: &Report) -> Result<bool> {
        let mut tx = self.db.write().await?;
        let changed = execute!(
            &mut tx,
            "INSERT INTO radar_reports VALUES ($1, $2, $3, $4) ON CONFLICT (office, time, site)
             DO UPDATE SET data = excluded.data WHERE radar_reports.data <> excluded.data AND $5",
            office.as_str(),
            report.time.timestamp(),
            &report.site,
            serde_json::to_string(report)?,
            !matches!(report.content, Content::Undecodable(_)),
        )?;
        tx.commit().await?;
        Ok(changed > 0)
    }

    /// Stores a forecaster's action values, with an audit entry.
    pub async fn set_action_values(
        &self,
        office: OfficeId,
        values: &[ActionValue],
        author: &str,
    ) -> Result<()> {
        let mut tx = self.db.lock(&[office]).await?;
        for value in values {
            execute!(
                &mut tx,
                "INSERT INTO action_values VALUES ($1, $2, $3)
                 ON CONFLICT (office, area) DO UPDATE SET data = excluded.data",
                office.as_str(),
                &value.area,
                serde_json::to_string(value)?,
            )?;
        }
        let said: Vec<_> = values.iter().map(|it| format!("{} {}", it.area, it.value)).collect();
        let entry = AuditEntry::new(self.now(), author, "action-value", "", said.join(", "));
        entry.write(&mut tx, office).await?;
        tx.commit().await
    }

    /// The observed grids that a sum from `from` to `until` can use.
    pub async fn observed_rainfall(
        &self,
        office: OfficeId,
        from: Time,
        until: Time,
    ) -> Result<Vec<Rainfall>> {
        let conn = &mut self.db.snapshot().await?;
        grids(conn, office, from, until, |period| period.issued.is_none()).await
    }
}

/// The grids that end after `from`, were known at `now`, and are both `wanted` and worth loading.
pub(super) async fn grids(
    conn: &mut Conn,
    office: OfficeId,
    from: Time,
    now: Time,
    wanted: impl Fn(&Period) -> bool,
) -> Result<Vec<Rainfall>> {
    let found: Vec<(String, i64, i64, i64)> = rows!(
        conn,
        "SELECT product, ends, minutes, issued FROM rain_grids WHERE office = $1 AND ends > $2",
        office.as_str(),
        from.timestamp(),
    )?;
    let mut periods = Vec::new();
    for (product, end, minutes, issued) in found {
        let issued = (issued != 0).then(|| db::time(issued)).transpose()?;
        let period = Period { product, end: db::time(end)?, minutes: db::narrow(minutes)?, issued };
        periods.extend(Some(period).filter(&wanted));
    }
    let mut grids = Vec::new();
    for period in worth_loading(periods, now) {
        grids.extend(parsed::<Rainfall>(rows!(
            conn,
            "SELECT data FROM rain_grids
             WHERE office = $1 AND ends = $2 AND product = $3 AND minutes = $4 AND issued = $5",
            office.as_str(),
            period.end.timestamp(),
            &period.product,
            i64::from(period.minutes),
            issued_column(&period),
        )?)?);
    }
    Ok(grids)
}

pub(super) async fn reports(conn: &mut Conn, office: OfficeId, from: Time) -> Result<Vec<Report>> {
    parsed(rows!(
        conn,
        "SELECT data FROM radar_reports WHERE office = $1 AND time > $2",
        office.as_str(),
        from.timestamp(),
    )?)
}

pub(super) async fn action_values(conn: &mut Conn, office: OfficeId) -> Result<Vec<ActionValue>> {
    parsed(rows!(conn, "SELECT data FROM action_values WHERE office = $1", office.as_str())?)
}

/// Removes the grids and reports that no cycle can use again.
pub(super) async fn purge(tx: &mut Conn, office: OfficeId, now: Time) -> Result<()> {
    let (office, before) = (office.as_str(), (now - KEPT_FOR).timestamp());
    execute!(tx, "DELETE FROM rain_grids WHERE office = $1 AND ends < $2", office, before)?;
    execute!(tx, "DELETE FROM radar_reports WHERE office = $1 AND time < $2", office, before)?;
    Ok(())
}
