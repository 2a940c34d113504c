//! The rain that an accumulating gauge (`PC`) measured in a period.

use chrono::TimeDelta;

use super::{
    period::{Period, Total},
    sample::Sample,
};

/// A counter may drift down by this many inches, as by evaporation, without having been reset.
const DRIFT: f64 = 0.1;
/// A step of more than this many inches is taken for a fault if another step undoes it.
const JUMP: f64 = 1.0;

/// The most inches believed in an hour. Record falls grow about as the square root of their time.
const MOST_IN_AN_HOUR: f64 = 12.0;

/// Adds up the counter's rises between its resets. `samples` are oldest first, and the one that
/// ends the period may be up to `tolerance` after it.
pub(super) fn total(samples: &[Sample], period: Period, tolerance: TimeDelta) -> Option<Total> {
    let samples = without_faults(samples);
    let first = samples.partition_point(|sample| sample.time < period.start);
    let in_reach = (first..samples.len()).filter(|&at| samples[at].time <= period.end + tolerance);
    let last = in_reach.rev().min_by_key(|&at| (samples[at].time - period.end).abs())?;

    let mut total = Total { inches: 0.0, covered: TimeDelta::zero(), may_be_more: false };
    for (index, run) in
        samples[first..=last].chunk_by(|a, b| !is_reset(a, b) && !is_leap(a, b)).enumerate()
    {
        let (from, to) = (run.first()?, run.last()?);
        total.inches += (to.value - from.value).max(0.0);
        total.covered += to.time - from.time;
        total.may_be_more |= index > 0;
    }

    // A reading outside the period shows whether the time up to the one inside it was dry.
    let before = first.checked_sub(1).map(|at| (at, samples[first].time - period.start));
    let after = (last + 1 < samples.len()).then(|| (last, period.end - samples[last].time));
    for (at, gap) in before.into_iter().chain(after).filter(|it| it.1 > TimeDelta::zero()) {
        let (a, b) = (&samples[at], &samples[at + 1]);
        if b.value > a.value || is_reset(a, b) {
            total.may_be_more = true;
        } else if total.inches == 0.0 {
            total.covered += gap;
        }
    }
    (total.covered > TimeDelta::zero()).then_some(total)
}

fn is_reset(earlier: &Sample, later: &Sample) -> bool {
    later.value < earlier.value - DRIFT || later.value < earlier.value / 2.0
}

/// Whether the counter rose by more than any rain could give.
fn is_leap(earlier: &Sample, later: &Sample) -> bool {
    let hours = (later.time - earlier.time).as_seconds_f64() / 3600.0;
    later.value - earlier.value > MOST_IN_AN_HOUR * hours.max(1.0).sqrt()
}

/// Leaves out a lone spike, and a drop from which the counter jumps back to where it was. Either
/// would otherwise count as a reset and a downpour.
fn without_faults(samples: &[Sample]) -> Vec<Sample> {
    let mut kept: Vec<Sample> = Vec::new();
    for sample in samples {
        let Some(last) = kept.last().map(|last| last.value) else {
            kept.push(*sample);
            continue;
        };
        let is_back_at = |earlier: &Sample| earlier.value > JUMP && !is_reset(earlier, sample);
        if sample.value < last - JUMP {
            if kept.iter().nth_back(1).is_some_and(is_back_at) {
                kept.pop();
            }
        } else if sample.value > last + JUMP {
            let before_drop = kept.iter().rposition(|it| (it.value - last).abs() > DRIFT);
            if let Some(at) = before_drop
                && kept[at].value > last + JUMP
                && is_back_at(&kept[at])
            {
                kept.truncate(at + 1);
            }
        }
        kept.push(*sample);
    }
    kept
}
