//! The figures that tell whether an office is keeping up.

use std::time::Duration;

use freshet_river::Office;

use crate::{
    Result, Store,
    db::{self, row},
    outbox::now_ms,
};

/// How an office stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Vitals {
    /// How long the oldest pending or refused delivery has waited; zero if there is none.
    pub oldest_undelivered: Duration,
    /// How many deliveries are set aside.
    pub refused: u64,
    /// The age of the newest observation at any of its points.
    pub newest_reading: Option<Duration>,
}

impl Store {
    /// How an office stands now.
    pub async fn vitals(&self, office: &Office) -> Result<Vitals> {
        let (conn, now) = (&mut self.db.read().await?, self.now().timestamp());
        let waiting: Option<(Option<i64>, i64)> = row!(
            conn,
            "SELECT MIN(queued_ms), COUNT(*) FILTER (WHERE state = 'refused')
             FROM deliveries WHERE office = $1 AND state IN ('pending', 'refused')",
            office.id.as_str(),
        )?;
        let (queued_ms, refused) = waiting.unwrap_or_default();

        let mut newest = None;
        for point in office.points_in_order() {
            let last: Option<(i64,)> = row!(
                conn,
                "SELECT time FROM readings
                 WHERE lid = $1 AND element = $2 AND issued = 0 AND time <= $3 AND value IS NOT NULL
                 ORDER BY time DESC LIMIT 1",
                point.lid.as_str(),
                point.element.as_str(),
                now,
            )?;
            newest = newest.max(last);
        }
        let since = |then: i64, now: i64| now.saturating_sub(then).try_into().unwrap_or(0);
        Ok(Vitals {
            oldest_undelivered: Duration::from_millis(
                queued_ms.map_or(0, |ms| since(ms, now_ms())),
            ),
            refused: db::narrow(refused)?,
            newest_reading: newest.map(|(time,)| Duration::from_secs(since(time, now))),
        })
    }
}
