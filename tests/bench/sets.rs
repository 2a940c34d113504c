//! Stores to measure on. Each is built once, kept in the target folder, and copied for every row.

use std::{
    fmt, fs,
    path::{Path, PathBuf},
};

use chrono::TimeDelta;
use sqlx::{AssertSqlSafe, Connection, Executor};
use tempfile::TempDir;

use crate::{
    Result,
    country::{self, FLOODING, NOW, Office, QUARTERS},
    floors,
    server::Server,
};

pub(crate) const DATABASE: &str = "freshet.db";

/// What a store holds.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) offices: usize,
    /// How many past products each office has.
    pub(crate) products: usize,
    /// How many days of 15-minute readings each gauge has.
    pub(crate) days: i64,
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { offices, products, days } = *self;
        let (gauges, products) = (country::gauges(offices).len(), offices * products);
        write!(
            f,
            "{offices} offices, {gauges} gauges, {days} days of readings, {products} past products"
        )
    }
}

fn home() -> Result<PathBuf> {
    let home = Path::new(env!("CARGO_TARGET_TMPDIR")).join("bench");
    fs::create_dir_all(&home)?;
    Ok(home)
}

/// A folder on the same disk as every store, removed when dropped.
pub(crate) fn scratch() -> Result<TempDir> {
    Ok(TempDir::new_in(home()?)?)
}

impl Shape {
    /// Makes a data folder with a store of this shape. The copy is synced first, so that writing it
    /// disturbs no measurement.
    pub(crate) async fn copy(self) -> Result<TempDir> {
        let kept = home()?.join(format!("{}-{}-{}.db", self.offices, self.products, self.days));
        if !kept.exists() {
            eprintln!("building {self}");
            let folder = scratch()?;
            self.build(folder.path()).await?;
            fs::rename(folder.path().join(DATABASE), &kept)?;
        }
        let folder = scratch()?;
        fs::copy(kept, folder.path().join(DATABASE))?;
        fs::File::open(folder.path().join(DATABASE))?.sync_all()?;
        Ok(folder)
    }

    /// Each point that is about to flood, other than the home office's, taking the offices in turn.
    pub(crate) fn warnings(self) -> Vec<(Office, String)> {
        let offices: Vec<_> =
            (1..self.offices).map(|n| (Office(n), Office(n).flooding())).collect();
        let nth = |n: usize| offices.iter().map(move |(office, lids)| (*office, lids[n].clone()));
        (0..FLOODING).flat_map(nth).collect()
    }

    async fn build(self, folder: &Path) -> Result {
        let server = Server::start(folder, NOW, None)?;
        let client = server.client().await?;
        for office in (0..self.offices).map(Office) {
            let gauges = office.gauges();
            client.import(office.toml(&gauges)).await?;
            let mut shef = country::feed(&gauges, 1 - self.days * QUARTERS..1);
            for made in (0..3).map(|days| NOW - TimeDelta::days(days)) {
                shef.extend(gauges.iter().map(|gauge| gauge.forecast(made)));
            }
            client.ingest(&shef).await?;
        }
        drop(server);
        self.issue_past_floods(folder).await?;
        self.share_history(folder).await
    }

    /// Has the home office warn of a flood every six days, and follow up once, a point at a time.
    async fn issue_past_floods(self, folder: &Path) -> Result {
        let gauges = &Office::HOME.gauges()[..FLOODING];
        let mut left = self.products;
        for flood in (0..self.products.div_ceil(2 * FLOODING)).rev() {
            let then = NOW - TimeDelta::days(40 + 6 * flood as i64);
            let server = Server::start(folder, then, None)?;
            let client = server.client().await?;
            let rising = gauges.iter().map(|gauge| {
                let observed = format!(".A {} {}/HGIRG 11.0\n", gauge.lid, country::stamp(then));
                observed + &gauge.forecast(then)
            });
            client.ingest(&rising.collect::<String>()).await?;
            for gauge in gauges.iter().chain(gauges).take(left) {
                let lids = std::slice::from_ref(&gauge.lid);
                client.issue(client.draft(Office::HOME, lids).await?).await?;
                left -= 1;
            }
            client.delivered(Office::HOME).await?;
        }
        Ok(())
    }

    /// Gives every other office the home office's history under its own id, with which its gauges'
    /// ids begin. Issuing it all would take longer than the benchmark.
    async fn share_history(self, folder: &Path) -> Result {
        let (mut db, home) = (floors::sqlite(&folder.join(DATABASE)).await?, Office::HOME.id());
        let mut tx = db.begin().await?;
        for (table, order) in [
            ("products", "number"),
            ("events", "year, etn"),
            ("event_steps", "number"),
            ("deliveries", "number"),
            ("audit", "number"),
            ("textdb_texts", "issued"),
        ] {
            // An INTEGER is a row's id, which the database gives out.
            let columns: String = sqlx::query_scalar(
                "SELECT group_concat(CASE type
                     WHEN 'TEXT' THEN format('replace(%s, $1, $2)', name)
                     WHEN 'INTEGER' THEN 'NULL' ELSE name END ORDER BY cid)
                 FROM pragma_table_info($1)",
            )
            .bind(table)
            .fetch_one(&mut *tx)
            .await?;
            let copy = format!(
                "INSERT INTO {table} SELECT {columns} FROM {table} WHERE office = $1 ORDER BY {order}"
            );
            for office in (1..self.offices).map(Office) {
                tx.execute(sqlx::query(AssertSqlSafe(&*copy)).bind(&home).bind(office.id()))
                    .await?;
            }
        }
        tx.commit().await?;
        // The last connection to close leaves the store as one file.
        Ok(db.close().await?)
    }
}
