//! Flash flood guidance, rainfall grids, radar reports and action values.

use std::collections::BTreeSet;

use freshet_codes::{Lid, OfficeId, Time};
use freshet_guidance::{
    GUIDANCE_LOOK_BACK,
    grids::{Period, Rainfall},
    is_guidance,
    mdr::{ActionValue, Content, Report},
    periods_to_load,
};
use freshet_river::Reading;
use sqlx::FromRow;

use crate::{
    Connection, ReadingRange, Result, Store,
    db::{self, execute, rows, scalars},
};

#[derive(FromRow)]
struct PeriodRow {
    product: String,
    ends: i64,
    minutes: i64,
    issued: i64,
}

/// The `issued` column of a grid: when the forecast was made, or 0 for an observation.
fn issued_column(period: &Period) -> i64 {
    period.issued.map_or(0, |issued| issued.timestamp().max(1))
}

impl Connection {
    /// The flash flood guidance for some locations that was issued in the days before `now`.
    /// With no `office`, only that which every office sees.
    pub async fn recent_guidance(
        &mut self,
        office: Option<OfficeId>,
        lids: &BTreeSet<Lid>,
        now: Time,
    ) -> Result<Vec<Reading>> {
        let range = ReadingRange {
            observed: None,
            issued: (now - GUIDANCE_LOOK_BACK, now),
            forecast: (Time::MIN_UTC, Time::MAX_UTC),
        };
        let (precipitation, mut guidance) = ("PP".parse()?, Vec::new());
        for &lid in lids {
            guidance.extend(self.readings(office, lid, precipitation, range).await?);
        }
        guidance.retain(|reading| is_guidance(&reading.parameter));
        Ok(guidance)
    }

    /// The grids that end after `from`, were known at `now`, and are both `wanted` and worth loading.
    pub(super) async fn grids(
        &mut self,
        office: OfficeId,
        from: Time,
        now: Time,
        wanted: impl Fn(&Period) -> bool,
    ) -> Result<Vec<Rainfall>> {
        let found: Vec<PeriodRow> = rows!(
            self,
            "SELECT product, ends, minutes, issued FROM rain_grids WHERE office = $1 AND ends > $2",
            office.as_str(),
            from.timestamp(),
        )?;
        let mut periods = Vec::new();
        for PeriodRow { product, ends, minutes, issued } in found {
            let (end, issued) = (db::time(ends)?, db::optional_time(issued)?);
            let period = Period { product, end, minutes: db::narrow(minutes)?, issued };
            periods.extend(Some(period).filter(&wanted));
        }
        let mut grids = Vec::new();
        for period in periods_to_load(periods, now) {
            grids.extend(db::from_json::<Rainfall>(scalars!(
                self,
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

    pub(super) async fn radar_reports(
        &mut self,
        office: OfficeId,
        after: Time,
    ) -> Result<Vec<Report>> {
        db::from_json(scalars!(
            self,
            "SELECT data FROM radar_reports WHERE office = $1 AND time > $2",
            office.as_str(),
            after.timestamp(),
        )?)
    }

    pub(super) async fn action_values(&mut self, office: OfficeId) -> Result<Vec<ActionValue>> {
        let sql = "SELECT data FROM action_values WHERE office = $1";
        db::from_json(scalars!(self, sql, office.as_str())?)
    }

    /// Stores a forecaster's action value in place of any earlier one for its area.
    pub async fn upsert_action_value(
        &mut self,
        office: OfficeId,
        value: &ActionValue,
    ) -> Result<()> {
        execute!(
            self,
            "INSERT INTO action_values (office, area, data) VALUES ($1, $2, $3)
             ON CONFLICT (office, area) DO UPDATE SET data = excluded.data",
            office.as_str(),
            &value.area,
            serde_json::to_string(value)?,
        )?;
        Ok(())
    }

    /// Deletes an office's grids of rain and guidance, and its radar reports, from before a time.
    pub async fn delete_rainfall_before(&mut self, office: OfficeId, before: Time) -> Result<()> {
        let (office, before) = (office.as_str(), before.timestamp());
        for sql in [
            "DELETE FROM rain_grids WHERE office = $1 AND ends < $2",
            "DELETE FROM guidance_grids WHERE office = $1 AND issued < $2",
            "DELETE FROM radar_reports WHERE office = $1 AND time < $2",
        ] {
            execute!(self, sql, office, before)?;
        }
        Ok(())
    }
}

impl Store {
    /// Stores a grid that is cropped to an office's areas. Gives whether it was new or revised.
    pub async fn store_rainfall(&self, office: OfficeId, rainfall: &Rainfall) -> Result<bool> {
        let (period, data) = (rainfall.period(), serde_json::to_string(rainfall)?);
        let mut tx = self.write().await?;
        let changed = execute!(
            tx,
            "INSERT INTO rain_grids (office, ends, product, minutes, issued, data) VALUES ($1, $2, $3, $4, $5, $6)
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

    /// Stores a radar's report, and gives whether it was new or corrected. A report that could not
    /// be decoded never replaces a stored one.
    pub async fn store_radar_report(&self, office: OfficeId, report: &Report) -> Result<bool> {
        let mut tx = self.write().await?;
        let changed = execute!(
            tx,
            "INSERT INTO radar_reports (office, time, site, data) VALUES ($1, $2, $3, $4)
             ON CONFLICT (office, time, site)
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

    /// The observed grids that a sum of the rain from `from` to `until` can use.
    pub async fn observed_rainfall(
        &self,
        office: OfficeId,
        from: Time,
        until: Time,
    ) -> Result<Vec<Rainfall>> {
        self.snapshot().await?.grids(office, from, until, |period| period.issued.is_none()).await
    }
}
