//! The stored times that a clock can be checked against.

use freshet_codes::{OfficeId, Time};
use freshet_river::Point;
use sqlx::FromRow;

use crate::{
    Connection, Result, Store,
    db::{self, row, scalar, scalars},
};

/// How many of an office's last products are looked at.
const LAST_PRODUCTS: i64 = 50;

#[derive(FromRow, Default)]
struct NearestRow {
    observed_before: Option<i64>,
    observed_after: Option<i64>,
    issued_before: Option<i64>,
    issued_after: Option<i64>,
}

/// Whether a row of `readings` has a value that the office `$4` has not rejected.
macro_rules! stands {
    () => {
        "value IS NOT NULL AND NOT COALESCE((
             SELECT rejected FROM reviews AS r WHERE r.office IN ('', $4)
             AND (r.lid, r.element, r.issued, r.time, r.value)
               = (readings.lid, readings.element, readings.issued, readings.time, readings.value)
             ORDER BY r.office DESC LIMIT 1
         ), FALSE)"
    };
}

fn time(seconds: Option<i64>) -> Result<Option<Time>> {
    seconds.map(db::time).transpose()
}

impl Connection {
    /// The times of a point's last reading up to `split`, and of its first after that is neither
    /// missing nor rejected. A forecast counts by when it was made.
    pub async fn readings_around(
        &mut self,
        office: OfficeId,
        point: &Point,
        split: Time,
    ) -> Result<(Option<Time>, Option<Time>)> {
        let found: Option<NearestRow> = row!(
            self,
            concat!(
                "SELECT (SELECT MAX(time) FROM readings WHERE lid = $1 AND element = $2 AND office IN ('', $4)
                         AND issued = 0 AND time <= $3) AS observed_before,
                        (SELECT MIN(time) FROM readings WHERE lid = $1 AND element = $2 AND office IN ('', $4)
                         AND issued = 0 AND time > $3 AND ", stands!(), ") AS observed_after,
                        (SELECT MAX(issued) FROM readings WHERE lid = $1 AND element = $2 AND office IN ('', $4)
                         AND issued BETWEEN 1 AND $3) AS issued_before,
                        (SELECT MIN(issued) FROM readings WHERE lid = $1 AND element = $2 AND office IN ('', $4)
                         AND issued > $3 AND ", stands!(), ") AS issued_after"
            ),
            point.lid.as_str(),
            point.element.as_str(),
            split.timestamp(),
            office.as_str(),
        )?;
        let found = found.unwrap_or_default();
        let after = found.observed_after.into_iter().chain(found.issued_after).min();
        Ok((time(found.observed_before.max(found.issued_before))?, time(after)?))
    }

    /// The time of an office's newest observed grid or radar report, up to `until`.
    pub async fn newest_rainfall(&mut self, office: OfficeId, until: Time) -> Result<Option<Time>> {
        let found: Vec<Option<i64>> = scalars!(
            self,
            "SELECT MAX(ends) FROM rain_grids WHERE office = $1 AND ends <= $2 AND issued = 0
             UNION ALL SELECT MAX(time) FROM radar_reports WHERE office = $1 AND time <= $2",
            office.as_str(),
            until.timestamp(),
        )?;
        time(found.into_iter().flatten().max())
    }

    /// When those of an office's last few products that went out from here were issued, the last first.
    pub async fn last_issue_times(&mut self, office: OfficeId) -> Result<Vec<Time>> {
        let found: Vec<i64> = scalars!(
            self,
            "SELECT issued FROM (SELECT number, issued, origin, received_from, mode FROM products
                                 WHERE office = $1 ORDER BY number DESC LIMIT CAST($2 AS BIGINT)) AS last
             WHERE origin = 'issued' AND received_from = '' AND mode <> 'practice' ORDER BY number DESC",
            office.as_str(),
            LAST_PRODUCTS,
        )?;
        found.into_iter().map(db::time).collect()
    }

    /// The time of the last entry in any office's audit trail.
    pub async fn last_audit_time(&mut self) -> Result<Option<Time>> {
        time(scalar!(self, "SELECT time FROM audit ORDER BY number DESC LIMIT 1")?)
    }
}

impl Store {
    /// The time on PostgreSQL's own clock; `None` on SQLite, and in a replay.
    pub async fn database_time(&self, conn: &mut Connection) -> Result<Option<Time>> {
        if self.replay || self.sqlite_file().is_some() {
            return Ok(None);
        }
        time(scalar!(conn, "SELECT CAST(EXTRACT(EPOCH FROM clock_timestamp()) AS BIGINT)")?)
    }
}
