//! The floors that Freshet's figures are compared with: the same work done without Freshet, through
//! the same database driver and with the same durability.

use std::{
    ops::Range,
    path::Path,
    time::{Duration, Instant},
};

use sqlx::{
    AssertSqlSafe, Connection, Executor, SqliteConnection,
    sqlite::{SqliteConnectOptions, SqliteJournalMode, SqliteSynchronous},
};

use crate::{
    Result,
    country::{self, Gauge, NOW, QUARTERS},
    report::Timings,
    server::Client,
};

pub(crate) async fn sqlite(file: &Path) -> Result<SqliteConnection> {
    let options = SqliteConnectOptions::new()
        .filename(file)
        .create_if_missing(true)
        .journal_mode(SqliteJournalMode::Wal)
        .synchronous(SqliteSynchronous::Full);
    Ok(SqliteConnection::connect_with(&options).await?)
}

/// One empty gRPC call and one bare durable commit: the least that issuing could take.
pub(crate) struct CallAndCommit {
    db: SqliteConnection,
    pub(crate) calls: Timings,
    pub(crate) commits: Timings,
}

const ONE_ROW: &str = "INSERT INTO floor VALUES (1)";

impl CallAndCommit {
    pub(crate) async fn new(folder: &Path) -> Result<Self> {
        let mut db = sqlite(&folder.join("floor.db")).await?;
        db.execute("CREATE TABLE floor (one BIGINT)").await?;
        // Commits are slower while the log still grows, which would flatter every ratio.
        for _ in 0..1100 {
            db.execute(sqlx::query(ONE_ROW)).await?;
        }
        Ok(Self { db, calls: Timings::default(), commits: Timings::default() })
    }

    /// Times a hundred calls and a hundred commits, each kind back to back, which is when they are
    /// quickest.
    pub(crate) async fn sample(&mut self, client: &Client) -> Result {
        for _ in 0..100 {
            self.calls.time(client.empty_call()).await?;
        }
        for _ in 0..100 {
            self.commits.time(self.db.execute(sqlx::query(ONE_ROW))).await?;
        }
        Ok(())
    }

    pub(crate) fn median(&self) -> Duration {
        self.calls.median() + self.commits.median()
    }
}

/// Fetches, in one query, the last three days of observations and the forecasts still ahead for a
/// run of gauges. It takes only the columns that no use of a reading could do without.
pub(crate) async fn query(db: &mut SqliteConnection, lids: &[String]) -> Result<usize> {
    let rows: Vec<(String, i64, i64, f64)> = sqlx::query_as(
        "SELECT lid, issued, time, value FROM readings
         WHERE lid BETWEEN $1 AND $2 AND element = 'HG'
           AND time >= CASE issued WHEN 0 THEN $3 ELSE $4 END",
    )
    .bind(lids.first())
    .bind(lids.last())
    .bind(country::time(-3 * QUARTERS).timestamp())
    .bind(NOW.timestamp())
    .fetch_all(db)
    .await?;
    Ok(rows.len())
}

/// Inserts what the gauges read in each span into a store's own table, 100 rows to a prepared
/// statement and 10,000 to a commit. Making up the rows is not timed.
pub(crate) async fn insert(
    file: &Path,
    gauges: &[Gauge],
    spans: &[Range<i64>],
) -> Result<Duration> {
    let mut rows = Vec::new();
    for span in spans {
        for gauge in gauges {
            let row =
                |quarter| (&gauge.lid, country::time(quarter).timestamp(), gauge.stage(quarter));
            rows.extend(span.clone().map(row));
        }
    }
    let (mut db, start) = (sqlite(file).await?, Instant::now());
    for commit in rows.chunks(10_000) {
        let mut tx = db.begin().await?;
        for batch in commit.chunks(100) {
            let values = vec!["(?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"; batch.len()].join(",");
            let mut query =
                sqlx::query(AssertSqlSafe(format!("INSERT INTO readings VALUES {values}")));
            for &(lid, time, value) in batch {
                query = query.bind(lid).bind("HG").bind(0).bind(time).bind("RG").bind(0);
                query = query.bind("Z").bind("Z").bind(value).bind("Z");
            }
            tx.execute(query).await?;
        }
        tx.commit().await?;
    }
    Ok(start.elapsed())
}
