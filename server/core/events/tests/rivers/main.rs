//! A seeded simulation that holds Freshet's warnings against what a river really did.
//!
//! Each seed makes up a river, a gauge that may die, lag, spike or be revised, and forecasts that
//! may be late, wrong or absent. A forecaster issues whatever is due, and a judge who knows the
//! true river looks for each [`Fault`].
//!
//! | Variable | Default | Meaning |
//! |---|---|---|
//! | `FRESHET_SIM_SEED` | 1 | The first seed |
//! | `FRESHET_SIM_RUNS` | 60, or 1 if a seed is given | How many seeds to run, counting up from it |
//!
//! A failure lists the seeds with faults, and prints the timeline of the first.

#![cfg(test)]

mod feeds;
mod forecaster;
mod judge;
mod river;
mod timeline;

use std::{
    collections::{BTreeMap, BTreeSet},
    env,
};

use fastrand::Rng;
use feeds::{AtHand, Feeds};
use forecaster::Forecaster;
use judge::{Fault, Judge, Moment};
use river::River;
use timeline::{Step, timeline};

const RUNS: u64 = 60;

/// What the seeds must have brought about, so that they cannot pass by doing nothing.
const EXERCISED: &str = "stage flow flashy slow OneCrest TwoCrests Hovering NearMiss \
    NEW CON EXT CAN until-further-notice second-warning override dead-gauge-in-flood \
    late-reading spike revision late-forecast no-forecast";

fn setting(name: &str) -> Option<u64> {
    env::var(name).ok().map(|value| value.parse().expect(name))
}

fn run(seed: u64) -> (River, Vec<Step>) {
    let mut rng = Rng::with_seed(seed);
    let river = River::new(&mut rng);
    let (mut feeds, mut at_hand) = (Feeds::new(&mut rng, &river), AtHand::default());
    let (mut forecaster, mut judge) = (Forecaster::new(&river), Judge::default());
    let step = |now| {
        let (reports, forecasts) = feeds.deliver(now, &mut at_hand);
        let product = forecaster.act(&at_hand, now);
        let moment = Moment { river: &river, at_hand: &at_hand, now };
        let faults = judge.faults(&moment, product.as_ref());
        Step { now, reports, forecasts, is_gauge_dead: moment.is_gauge_dead(), product, faults }
    };
    let steps = (0..=river.end).step_by(river.step as usize).map(step).collect();
    (river, steps)
}

/// The words of [`EXERCISED`] that apply to a run.
fn exercised(river: &River, steps: &[Step]) -> BTreeSet<String> {
    let products = || steps.iter().filter_map(|step| step.product.as_ref());
    let reports = || steps.iter().flat_map(|step| &step.reports);
    let forecasts = || steps.iter().flat_map(|step| &step.forecasts);
    let actions = Vec::from_iter(products().map(|product| product.action.to_string()));
    let times = BTreeSet::from_iter(reports().map(|report| report.time));
    let is_unseen_flood = |step: &Step| step.is_gauge_dead && river.floods(step.now, step.now);
    let cases = [
        (if river.is_flow { "flow" } else { "stage" }, true),
        (if river.is_flashy { "flashy" } else { "slow" }, true),
        ("until-further-notice", products().any(|product| product.end.is_none())),
        ("second-warning", actions.iter().filter(|action| *action == "NEW").count() > 1),
        ("override", products().any(|product| !product.errors.is_empty())),
        ("dead-gauge-in-flood", steps.iter().any(is_unseen_flood)),
        ("late-reading", reports().any(|report| report.arrives > report.time)),
        ("spike", reports().any(|report| report.is_spike)),
        ("revision", times.len() < reports().count()),
        ("late-forecast", forecasts().any(|forecast| forecast.arrives > forecast.made)),
        ("no-forecast", forecasts().next().is_none()),
    ];
    let cases = cases.into_iter().filter(|case| case.1).map(|case| case.0.to_owned());
    cases.chain(actions).chain([format!("{:?}", river.shape)]).collect()
}

#[test]
fn warnings_are_true_to_the_river_as_far_as_the_data_allow() {
    let chosen = setting("FRESHET_SIM_SEED");
    let runs = setting("FRESHET_SIM_RUNS").unwrap_or(if chosen.is_some() { 1 } else { RUNS });
    let first = chosen.unwrap_or(1);
    let mut tally = BTreeMap::<String, u64>::new();
    let mut seeds_by_fault = BTreeMap::<Fault, BTreeSet<u64>>::new();
    for seed in first..first + runs {
        let (river, steps) = run(seed);
        for case in exercised(&river, &steps) {
            *tally.entry(case).or_default() += 1;
        }
        for &fault in steps.iter().flat_map(|step| &step.faults) {
            seeds_by_fault.entry(fault).or_default().insert(seed);
        }
    }
    println!("seeds with each case: {tally:?}");

    let failed = BTreeSet::from_iter(seeds_by_fault.values().flatten());
    if let Some(&&seed) = failed.first() {
        let (river, steps) = run(seed);
        println!("FRESHET_SIM_SEED={seed}: {}", timeline(&river, &steps));
        for (fault, seeds) in &seeds_by_fault {
            let some = Vec::from_iter(seeds.iter().take(20));
            println!("{fault:?} in {} of the seeds, starting with {some:?}", seeds.len());
        }
        panic!("{} of {runs} seeds have faults", failed.len());
    }
    let missed = Vec::from_iter(EXERCISED.split_whitespace().filter(|it| !tally.contains_key(*it)));
    assert!(missed.is_empty() || runs < RUNS, "no seed exercised {missed:?}");
}
