//! Many forecasters issue at once, while the national feed comes in as fast as it is taken.

use std::{
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use sqlx::{Connection, Executor, PgConnection};
use tokio::task::{JoinSet, spawn_blocking};

use crate::{
    Result, Scale,
    country::{self, NOW, Office},
    postgres::Cluster,
    report::{self, Figure, Target, Timings},
    server::{Client, Server, freshet, run},
    sets::Shape,
};

const CLIENTS: usize = 64;
/// How many gauges' readings for an hour make one file of the feed.
const GAUGES_TO_A_FILE: usize = 3000;

pub(crate) async fn on_sqlite(scale: Scale) -> Result {
    let folder = scale.set.copy().await?;
    measure("SQLite", &Server::start(folder.path(), NOW, None)?, scale.set).await
}

pub(crate) async fn on_postgres(scale: Scale) -> Result {
    let cluster = Cluster::start().map_err(|why| format!("PostgreSQL is not available: {why}"))?;
    let folder = scale.set.copy().await?;
    let copy = ["store", "copy-to-postgres", "--database-url", &cluster.url, "--data-dir"];
    run(freshet(NOW).args(copy).arg(folder.path()))?;
    // Vacuum and checkpoint now, or the database would do so while it is being measured.
    let mut db = PgConnection::connect(&cluster.url).await?;
    db.execute("VACUUM ANALYZE").await?;
    db.execute("CHECKPOINT").await?;
    measure("PostgreSQL", &Server::start(folder.path(), NOW, Some(&cluster.url))?, scale.set).await
}

async fn measure(database: &str, server: &Server, set: Shape) -> Result {
    let client = server.client().await?;
    let mut drafts = Vec::new();
    for (office, lid) in set.warnings().into_iter().take(4500) {
        drafts.push(client.draft(office, &[lid]).await?);
    }
    let crowds = drafts.split_off(drafts.len() / 3);
    let alone = IssueRun::of(server, 1, drafts).await?;
    all_delivered(&client, set).await?;

    let mut fed = 0;
    let crowd = tokio::select! {
        crowd = IssueRun::of(server, CLIENTS, crowds) => crowd?,
        stopped = feed(server, set, &mut fed) => return stopped,
    };
    let backlog = all_delivered(&client, set).await?;

    let work = format!("Issue with {CLIENTS} clients and the feed, {database}");
    report::row(&work, crowd.rate(), alone.rate(), "one client, no feed", Target::AtLeast(1.0));
    report::failures("... failures", crowd.failed + alone.failed, crowd.calls + alone.calls);
    let (p99, own) = (crowd.timings.percentile(99), alone.timings.percentile(99));
    report::row("... p99", p99, own, "one client, no feed", Target::None);
    report::note("... readings stored meanwhile", Figure::rate(fed, crowd.took));
    report::note("... from the last issue until all are delivered", Figure::Time(backlog));
    Ok(())
}

/// The result of some clients issuing a list of drafts, each taking the next as soon as it has its
/// answer.
struct IssueRun {
    calls: usize,
    failed: usize,
    took: Duration,
    timings: Timings,
}

impl IssueRun {
    async fn of(server: &Server, clients: usize, drafts: Vec<String>) -> Result<Self> {
        let mut connections = Vec::new();
        for _ in 0..clients {
            connections.push(server.client().await?);
        }
        let (calls, drafts) = (drafts.len(), Arc::new(Mutex::new(drafts.into_iter())));
        let (start, mut running) = (Instant::now(), JoinSet::new());
        for client in connections {
            let drafts = drafts.clone();
            running.spawn(async move {
                let mut outcomes = Vec::new();
                while let Some(draft) = drafts.lock().ok().and_then(|mut left| left.next()) {
                    let start = Instant::now();
                    outcomes.push(client.issue(draft).await.map(|_| start.elapsed()));
                }
                outcomes
            });
        }
        let outcomes = running.join_all().await;
        let mut issue_run =
            Self { calls, failed: 0, took: start.elapsed(), timings: Timings::default() };
        for outcome in outcomes.into_iter().flatten() {
            match outcome {
                Ok(took) => issue_run.timings.push(took),
                Err(error) => {
                    eprintln!("an issue failed: {error}");
                    issue_run.failed += 1;
                }
            }
        }
        Ok(issue_run)
    }

    fn rate(&self) -> Figure {
        Figure::rate(self.calls - self.failed, self.took)
    }
}

/// Ingests hour after hour of every gauge's readings, counting them in `fed`. Returns only on
/// failure.
async fn feed(server: &Server, set: Shape, fed: &mut usize) -> Result {
    let (client, gauges) = (server.client().await?, country::gauges(set.offices));
    for hour in 0.. {
        for gauges in gauges.chunks(GAUGES_TO_A_FILE).map(<[_]>::to_vec) {
            let shef = spawn_blocking(move || {
                country::feed(&gauges, country::missing_hour(set.days, hour))
            });
            *fed += client.ingest(&shef.await?).await?;
        }
    }
    Ok(())
}

/// Waits until every product is delivered, and returns how long that took.
async fn all_delivered(client: &Client, set: Shape) -> Result<Duration> {
    let start = Instant::now();
    for office in (1..set.offices).map(Office) {
        client.delivered(office).await?;
    }
    Ok(start.elapsed())
}
