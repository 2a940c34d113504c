//! The figures that tell whether an office is keeping up.

use std::time::Duration;

use freshet_river::Office;
use sqlx::FromRow;

use crate::{
    Result, Store,
    clock::real_time_ms,
    db::{self, row, scalar},
};

/// The state of an office's deliveries and readings.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct OfficeMetrics {
    /// How long the oldest pending or refused delivery has waited; zero if there is none.
    pub oldest_undelivered: Duration,
    /// How many deliveries their targets have refused.
    pub refused: u64,
    /// The age of the newest observation at any of the office's points.
    pub newest_reading: Option<Duration>,
}

#[derive(FromRow, Default)]
struct UndeliveredRow {
    oldest_ms: Option<i64>,
    refused: i64,
}

impl Store {
    /// Measures an office's deliveries and readings as they are now.
    pub async fn office_metrics(&self, office: &Office) -> Result<OfficeMetrics> {
        let (mut conn, now) = (self.read().await?, self.now().timestamp());
        let undelivered: Option<UndeliveredRow> = row!(
            conn,
            "SELECT MIN(queued_ms) AS oldest_ms, COUNT(*) FILTER (WHERE state = 'refused') AS refused
             FROM deliveries WHERE office = $1 AND state IN ('pending', 'refused')",
            office.id.as_str(),
        )?;
        let UndeliveredRow { oldest_ms, refused } = undelivered.unwrap_or_default();

        let mut newest = None;
        for point in office.points_in_order() {
            let last: Option<i64> = scalar!(
                conn,
                "SELECT time FROM readings
                 WHERE lid = $1 AND element = $2 AND issued = 0 AND time <= $3 AND value IS NOT NULL
                   AND office IN ('', $4)
                 ORDER BY time DESC LIMIT 1",
                point.lid.as_str(),
                point.element.as_str(),
                now,
                office.id.as_str(),
            )?;
            newest = newest.max(last);
        }
        let since = |then: i64, now: i64| now.saturating_sub(then).try_into().unwrap_or(0);
        Ok(OfficeMetrics {
            oldest_undelivered: Duration::from_millis(
                oldest_ms.map_or(0, |ms| since(ms, real_time_ms())),
            ),
            refused: db::narrow(refused)?,
            newest_reading: newest.map(|time| Duration::from_secs(since(time, now))),
        })
    }
}
