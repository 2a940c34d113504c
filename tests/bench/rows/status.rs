//! An office's status and a long draft, beside a bare query for their readings.

use crate::{
    Result, Scale,
    country::{NOW, Office},
    floors,
    report::{self, Target, Timings},
    server::Server,
    sets::DATABASE,
};

pub(crate) async fn status_and_draft(scale: Scale) -> Result {
    let folder = scale.set.copy().await?;
    let server = Server::start(folder.path(), NOW, None)?;
    let client = server.client().await?;
    let mut db = floors::sqlite(&folder.path().join(DATABASE)).await?;
    let all: Vec<String> = Office::HOME.gauges().into_iter().map(|gauge| gauge.lid).collect();
    let flooding = Office::HOME.flooding();

    let [mut status, mut status_floor, mut draft, mut draft_floor] = <[Timings; 4]>::default();
    let (mut status_rows, mut draft_rows) = (0, 0);
    for _ in 0..scale.samples / 10 {
        status_rows = status_floor.time(floors::query(&mut db, &all)).await?;
        let points = status.time(client.status(Office::HOME)).await?;
        if points.iter().filter(|point| !point.due.is_empty()).count() != flooding.len() {
            return Err("the status does not show the flood".into());
        }
        draft_rows = draft_floor.time(floors::query(&mut db, &flooding)).await?;
        client.discard(draft.time(client.draft(Office::HOME, &flooding)).await?).await?;
    }
    for (work, figure, floor, rows) in [
        ("Status of 100 points", status, status_floor, status_rows),
        ("Draft 50 points", draft, draft_floor, draft_rows),
    ] {
        let floor_is = format!("bare query of {rows} rows");
        report::row(work, figure.median(), floor.median(), &floor_is, Target::AtMost(3.0));
    }
    Ok(())
}
