//! Finds the values of a series that are outside the limits, or that jump and are not borne out.

use std::collections::BTreeMap;

use chrono::TimeDelta;

use crate::{Level, Limits, Quality, Sample, SuspectReason};

/// The level that a long series' first reading is compared with: the median of its first five. A
/// short series has none.
fn initial_baseline(levels: &[Level]) -> Option<Level> {
    const MIN_LENGTH: usize = 24;
    let mut first = levels.get(..MIN_LENGTH)?[..5].to_vec();
    first.sort_by(|a, b| a.value.total_cmp(&b.value));
    Some(first[2])
}

/// Gives each level its quality, and puts the rejected samples back among them in time order.
pub(crate) fn assess_quality(
    levels: &[Level],
    limits: Limits,
    confirm: TimeDelta,
    reviewed: impl Iterator<Item = Sample>,
) -> Vec<Sample> {
    let mut reviewed: BTreeMap<_, _> =
        reviewed.map(|sample| ((sample.time, sample.value.to_bits()), sample)).collect();
    let (mut samples, mut trusted) =
        (Vec::<Sample>::with_capacity(levels.len()), initial_baseline(levels));
    let in_limits = |level: &&Level| limits.suspect_reason(**level, None).is_none();
    for (index, &level) in levels.iter().enumerate() {
        let quality = match reviewed.remove(&(level.time, level.value.to_bits())) {
            Some(Sample { quality: restored @ Quality::Restored(_), .. }) => restored,
            _ => match samples.last() {
                // A sensor that is stuck on a bad value does not make it true by repeating it.
                Some(Sample { value, quality: stuck @ Quality::Suspect(_), .. })
                    if *value == level.value =>
                {
                    stuck.clone()
                }
                _ => match limits.suspect_reason(level, trusted) {
                    Some(SuspectReason::Jump { from, .. })
                        if is_borne_out(
                            level,
                            from,
                            levels[index + 1..].iter().filter(in_limits),
                            confirm,
                        ) =>
                    {
                        Quality::Good
                    }
                    reason => reason.map_or(Quality::Good, Quality::Suspect),
                },
            },
        };
        if !matches!(quality, Quality::Suspect(_)) {
            trusted = Some(level);
        }
        samples.push(Sample { time: level.time, value: level.value, quality });
    }
    samples.extend(reviewed.into_values().filter(|it| matches!(it.quality, Quality::Rejected(_))));
    samples.sort_by_key(|sample| sample.time);
    samples
}

/// Whether the `later` readings bear out a jump upward from the level `from`: for the time
/// `confirm` they stay nearer to it than to `from`, and they vary, as a stuck float would not.
fn is_borne_out<'a>(
    jump: Level,
    from: f64,
    later: impl Iterator<Item = &'a Level>,
    confirm: TimeDelta,
) -> bool {
    let halfway = f64::midpoint(from, jump.value);
    let mut has_varied = false;
    jump.value > from
        && later.take_while(|level| level.value > halfway).any(|level| {
            has_varied |= level.value != jump.value;
            has_varied && level.time - jump.time >= confirm
        })
}
