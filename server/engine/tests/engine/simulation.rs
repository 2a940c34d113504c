//! A seeded simulation of an office and its backups through partitions, restores and wrong clocks.
//!
//! Each seed is one short life of two or three servers, with real stores and the engine's own
//! transactions. Only the network, the clocks and the people are simulated.
//!
//! | Variable | Default | Meaning |
//! |---|---|---|
//! | `FRESHET_SIM_SEED` | 1 | The first seed |
//! | `FRESHET_SIM_RUNS` | 16 | How many seeds to run, counting up from it |
//! | `FRESHET_SIM_STEPS` | 200 | Steps in each run |
//!
//! A failure prints its seed and its steps. The same seed and number of steps repeat it.

mod forecaster;
mod public;
mod region;
mod server;
mod settling;

use std::{collections::BTreeMap, env};

use region::Region;

const RUNS: u64 = 16;
const STEPS: u64 = 200;

/// What the runs must have done between them, so that they cannot pass by doing nothing.
const EXERCISED: &str = "NEW CON CAN correction override number-used-twice accepted dismissed \
    cancelled-to-settle restore clock-back clock-ahead partition take-over hand-back";

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |value| value.parse().expect(name))
}

#[test]
fn offices_agree_once_their_clashes_are_settled() {
    let (first, runs) = (setting("FRESHET_SIM_SEED", 1), setting("FRESHET_SIM_RUNS", RUNS));
    let steps = setting("FRESHET_SIM_STEPS", STEPS);
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let template = runtime.block_on(server::template());
    let (mut taken, mut outcomes, mut failed) = (BTreeMap::new(), BTreeMap::new(), Vec::new());
    for seed in first..first + runs {
        let path = template.path().to_owned();
        // A task of its own keeps one seed's failure from hiding the others'.
        let life = runtime.spawn(async move { Region::open(seed, &path).await.live(steps).await });
        let Ok(tally) = runtime.block_on(life) else {
            failed.push(seed);
            continue;
        };
        for (total, own) in [(&mut taken, tally.steps), (&mut outcomes, tally.outcomes)] {
            own.into_iter().for_each(|(kind, count)| *total.entry(kind).or_insert(0) += count);
        }
    }
    println!("{} steps over {runs} seeds: {taken:?}", taken.values().sum::<u64>());
    println!("what came of them, and of settling: {outcomes:?}");
    assert!(failed.is_empty(), "these seeds failed: {failed:?}");
    let is_missed = |kind: &&str| !taken.contains_key(*kind) && !outcomes.contains_key(*kind);
    let missed = Vec::from_iter(EXERCISED.split_whitespace().filter(is_missed));
    assert!(missed.is_empty() || runs < RUNS || steps < STEPS, "never exercised: {missed:?}");
}
