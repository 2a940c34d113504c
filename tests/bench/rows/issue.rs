//! One forecaster issues one-point warnings on a server that has nothing else to do.

use std::{
    path::Path,
    thread,
    time::{Duration, Instant},
};

use crate::{
    Result, Scale,
    country::NOW,
    floors::CallAndCommit,
    report::{self, Target, Timings},
    server::{Server, TIMEOUT},
};

pub(crate) async fn one_at_a_time(scale: Scale) -> Result {
    let folder = scale.set.copy().await?;
    let server = Server::start(folder.path(), NOW, None)?;
    let client = server.client().await?;
    let mut floor = CallAndCommit::new(folder.path()).await?;
    let (mut issuing, mut filing) = (Timings::default(), Timings::default());
    for (count, (office, lid)) in
        scale.set.warnings().into_iter().take(3 * scale.samples).enumerate()
    {
        if count % 50 == 0 {
            floor.sample(&client).await?;
        }
        let draft = client.draft(office, &[lid]).await?;
        let product = issuing.time(client.issue(draft)).await?;
        let name = format!("out/oup/{}_{product}.txt", NOW.format("%Y%m%dT%H%M%SZ"));
        filing.push(wait_for(&folder.path().join(name))?);
        client.delivered(office).await?;
    }

    let (call, commit) = (floor.calls.median(), floor.commits.median());
    let floor_is = "empty call and bare commit";
    report::row("Issue a warning", issuing.median(), floor.median(), floor_is, Target::AtMost(5.0));
    report::note("... p99", report::Figure::Time(issuing.percentile(99)));
    report::note("... the floor's two parts", format!("{call:.0?} and {commit:.0?}"));
    // The commit cannot be seen from outside, but it came less than one empty call before the
    // reply.
    let filed = filing.median() + call;
    report::row("From commit to file", filed, floor.median(), floor_is, Target::AtMost(10.0));
    Ok(())
}

fn wait_for(file: &Path) -> Result<Duration> {
    let start = Instant::now();
    while !file.exists() {
        if start.elapsed() > TIMEOUT {
            return Err(format!("{} never appeared", file.display()).into());
        }
        thread::sleep(Duration::from_micros(50));
    }
    Ok(start.elapsed())
}
