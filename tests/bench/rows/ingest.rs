//! Ingest over gRPC, beside bare inserts of the same readings into a copy of the same store.

use std::{ops::Range, time::Instant};

use crate::{
    Result, Scale,
    country::{self, NOW},
    floors,
    report::{self, Figure, Target},
    server::Server,
    sets::DATABASE,
};

pub(crate) async fn beside_bare_inserts(scale: Scale) -> Result {
    let (own, bare) = (scale.set.copy().await?, scale.set.copy().await?);
    let server = Server::start(own.path(), NOW, None)?;
    let (client, gauges) = (server.client().await?, country::gauges(scale.set.offices));
    let hour = |hour| country::missing_hour(scale.set.days, hour);

    // A live feed touches every gauge's page for four readings. An archive fills page after page.
    let live: Vec<Range<i64>> = (0..6).map(hour).collect();
    let archive = hour(17).start..hour(6).end;
    for (work, spans) in
        [("Ingest 6 hours, hour by hour", live), ("Ingest 12 hours, gauge by gauge", vec![archive])]
    {
        let shef: String = spans.iter().map(|span| country::feed(&gauges, span.clone())).collect();
        let floor = floors::insert(&bare.path().join(DATABASE), &gauges, &spans).await?;
        let start = Instant::now();
        let count = client.ingest(&shef).await?;
        let (rate, floor) = (Figure::rate(count, start.elapsed()), Figure::rate(count, floor));
        report::row(work, rate, floor, "bare inserts", Target::AtLeast(0.5));
    }
    Ok(())
}
