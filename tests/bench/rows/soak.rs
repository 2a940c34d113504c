//! The server's memory while every office works, without a pause in the feed.

use std::time::{Duration, Instant};

use tokio::time::{MissedTickBehavior, interval};

use crate::{
    Result, Scale,
    country::{self, FLOODING, NOW, Office},
    report::{self, Figure, Target},
    server::Server,
};

/// Ten times a second, the next office gets an hour of readings, looks at its status, and issues.
const TURN: Duration = Duration::from_millis(100);

pub(crate) async fn memory(scale: Scale) -> Result {
    let (folder, offices) = (scale.set.copy().await?, scale.set.offices);
    let server = Server::start(folder.path(), NOW, None)?;
    let (start, mut resident, mut turns) = (Instant::now(), Vec::new(), interval(TURN));
    turns.set_missed_tick_behavior(MissedTickBehavior::Delay);
    while start.elapsed() < scale.soak {
        turns.tick().await;
        let (office, round) = (Office(resident.len() % offices), resident.len() / offices);
        let (client, lids) = (server.client().await?, office.flooding());
        let hour = country::missing_hour(scale.set.days, round);
        client.ingest(&country::feed(&office.gauges(), hour)).await?;
        client.status(office).await?;
        client.issue(client.draft(office, &lids[round % FLOODING..][..1]).await?).await?;
        resident.push(server.memory()?.0);
    }

    let peak = Figure::Megabytes(server.memory()?.1);
    report::row(
        "Peak memory in the soak",
        peak,
        Figure::Megabytes(150.0),
        "the limit",
        Target::AtMost(1.0),
    );
    let fifth = |nth: usize| {
        let part = &resident[resident.len() * (nth - 1) / 5..resident.len() * nth / 5];
        Figure::Megabytes(part.iter().sum::<f64>() / part.len() as f64)
    };
    let work =
        format!("Memory in the last fifth of {:?} and {} products", scale.soak, resident.len());
    report::row(&work, fifth(5), fifth(2), "the second fifth", Target::AtMost(1.1));
    Ok(())
}
