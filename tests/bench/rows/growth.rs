//! What becomes of the times when the store, the input or the product is ten times as large.

use std::{fs, time::Instant};

use tempfile::TempDir;

use super::decode::{bulletin, decode};
use crate::{
    Result, Scale,
    country::{self, Gauge, NOW, Office, QUARTERS},
    report::{self, Figure, Target, Timings},
    server::{Client, Server},
    sets::{self, Shape},
};

/// A server on a store of one shape, with its timings of issue, draft and status.
struct MeasuredServer {
    client: Client,
    timings: [Timings; 3],
    _server: Server,
    _folder: TempDir,
}

impl MeasuredServer {
    async fn new(set: Shape) -> Result<Self> {
        let folder = set.copy().await?;
        let server = Server::start(folder.path(), NOW, None)?;
        let client = server.client().await?;
        Ok(Self { client, timings: Default::default(), _server: server, _folder: folder })
    }

    async fn sample(&mut self, warnings: &[(Office, String)]) -> Result {
        let (client, [issue, draft, status]) = (&self.client, &mut self.timings);
        for (office, lid) in warnings {
            let warning = client.draft(*office, std::slice::from_ref(lid)).await?;
            issue.time(client.issue(warning)).await?;
            client.delivered(*office).await?;
        }
        let lids = Office::HOME.flooding();
        client.discard(draft.time(client.draft(Office::HOME, &lids)).await?).await?;
        status.time(client.status(Office::HOME)).await?;
        Ok(())
    }
}

pub(crate) async fn of_the_store(scale: Scale) -> Result {
    let small = Shape { offices: 1 + (scale.set.offices - 1) / 10, ..scale.set };
    let old = Shape { products: 10 * small.products, days: 10 * small.days, ..small };
    let mut servers = [
        MeasuredServer::new(small).await?,
        MeasuredServer::new(old).await?,
        MeasuredServer::new(scale.set).await?,
    ];
    // The servers take turns, so that other load on the machine affects them all alike.
    for warnings in small.warnings().chunks(10).take(scale.samples / 10) {
        for server in &mut servers {
            server.sample(warnings).await?;
        }
    }

    let [base, old, wide] = &servers;
    let base_is = format!("with {} offices", small.offices);
    for (grown, server) in [("history", old), ("other offices", wide)] {
        for (place, work) in ["issue", "draft", "status"].into_iter().enumerate() {
            let (figure, floor) = (server.timings[place].median(), base.timings[place].median());
            let work = format!("Ten times the {grown}: {work}");
            report::row(&work, figure, floor, &base_is, Target::AtMost(1.3));
        }
    }
    Ok(())
}

pub(crate) async fn of_the_input(scale: Scale) -> Result {
    let gauges = country::gauges(scale.set.offices);
    let measure = async |hours: usize| -> Result<[Figure; 3]> {
        let folder = sets::scratch()?;
        let file = folder.path().join("feed.shef");
        fs::write(&file, bulletin(&gauges, hours))?;
        let decoding = decode(&file, 4 * hours * gauges.len())?;
        fs::remove_file(file.with_extension("json"))?;

        // The file grows by more gauges' days, so that the store costs the same for each value.
        let shef = country::feed(&gauges[..gauges.len() * hours / 48], -2 * QUARTERS..0);
        let server = Server::start(&folder.path().join("store"), NOW, None)?;
        let (client, start) = (server.client().await?, Instant::now());
        client.ingest(&shef).await?;
        Ok([decoding.into(), start.elapsed().into(), Figure::Megabytes(server.memory()?.1)])
    };
    let (small, large) = (measure(4).await?, measure(40).await?);
    let floor_is = format!("{} values", 16 * gauges.len());
    let rows = [("decode", 12.0), ("ingest", 12.0), ("peak memory of ingest", 1.2)];
    for (place, (work, most)) in rows.into_iter().enumerate() {
        let work = format!("Ten times the input: {work}");
        report::row(&work, large[place], small[place], &floor_is, Target::AtMost(most));
    }
    Ok(())
}

pub(crate) async fn of_a_product(scale: Scale) -> Result {
    const FEW: usize = 20;
    let folder = sets::scratch()?;
    let server = Server::start(folder.path(), NOW, None)?;
    let (client, gauges) = (server.client().await?, Gauge::all_flooding(11 * FEW));
    client.import(Office::HOME.toml(&gauges)).await?;
    client.ingest(&country::feed(&gauges, 1 - 3 * QUARTERS..1)).await?;
    client.ingest(&gauges.iter().map(|gauge| gauge.forecast(NOW)).collect::<String>()).await?;

    // The first product for each list of points is a warning, and the rest are its follow-ups.
    let lids: Vec<String> = gauges.into_iter().map(|gauge| gauge.lid).collect();
    let mut timings = <[[Timings; 2]; 2]>::default();
    for _ in 0..scale.samples / 20 {
        for (lids, [draft, issue]) in [&lids[..FEW], &lids[FEW..]].into_iter().zip(&mut timings) {
            issue.time(client.issue(draft.time(client.draft(Office::HOME, lids)).await?)).await?;
            client.delivered(Office::HOME).await?;
        }
    }
    let ([few, many], floor_is) = (timings, format!("{FEW} points"));
    for (place, work) in ["draft", "issue"].into_iter().enumerate() {
        let work = format!("Ten times the points: {work}");
        report::row(
            &work,
            many[place].median(),
            few[place].median(),
            &floor_is,
            Target::AtMost(12.0),
        );
    }
    Ok(())
}
