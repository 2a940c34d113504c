//! A seeded simulation of an office through a year of floods, judged from the issued text alone.
//!
//! Three forecasters draft, edit, amend, issue and correct against the real server while random
//! rivers rise and fall, gauges go quiet, reference data change and the clock jumps. The judge
//! shares no code with the server.
//!
//! | Variable | Default | Meaning |
//! |---|---|---|
//! | `FRESHET_SIM_SEED` | 1 | The first seed |
//! | `FRESHET_SIM_RUNS` | 1 | How many seeds to run, counting up from it |
//! | `FRESHET_SIM_STEPS` | 2000 | Steps in each run |
//! | `FRESHET_SIM_PRODUCTS` | | A folder to write each run's products to, as `SEED.txt` |
//!
//! ```sh
//! FRESHET_SIM_RUNS=20 FRESHET_SIM_STEPS=10000 cargo test -p freshet-tests simulation
//! ```
//!
//! A failure prints its seed and last steps. The same seed and number of steps repeat it, unless
//! two forecasters who raced to issue finish in the other order.

mod drafting;
mod issuing;
mod judge;
mod judge_tests;
mod office;
mod rivers;
mod text;
mod wording;

use std::env;

use office::Office;

const STEPS: u64 = 2000;

/// The kinds of step that a run must have taken, so that it cannot pass by doing nothing.
const EXERCISED: &str = "W.NEW W.CON W.EXT W.CAN W.EXP W.COR A.NEW A.CON A.CAN Y.NEW Y.CON Y.CAN \
    S.ROU Operational Test Practice category-rise further-notice across-new-year second-correction \
    new-year spring-forward fall-back outage in-flood reference-change edit hostile-edit-refused \
    amend refresh words-kept preview discard work-product retry retry-correction race override \
    stale-refused error-refused correction-refused recommended";

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |value| value.parse().expect(name))
}

#[tokio::test]
async fn a_year_of_floods_breaks_no_guarantee() {
    let (first, steps) = (setting("FRESHET_SIM_SEED", 1), setting("FRESHET_SIM_STEPS", STEPS));
    for seed in first..first + setting("FRESHET_SIM_RUNS", 1) {
        let mut office = Office::open(seed).await;
        office.work(steps).await;
        println!("seed {seed}: {:?}", office.tally);
        let missed: Vec<_> =
            EXERCISED.split_whitespace().filter(|kind| !office.tally.contains_key(*kind)).collect();
        assert!(missed.is_empty() || steps < STEPS, "the run never exercised {missed:?}");
    }
}
