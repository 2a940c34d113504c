//! Finds the values of a series that are outside the limits, or that jump and are not borne out.

use std::collections::BTreeMap;

use chrono::TimeDelta;

use freshet_codes::Time;

use crate::{Level, Limits, Quality, Sample, SuspectReason};

/// The least share of a flood flow that can be left an hour later.
const LEAST_FLOW_LEFT: f64 = 0.1;
/// The longest believable step down to a stage of zero or less.
const MOST_FEET_TO_ZERO: f64 = 10.0;

/// What a series is checked against.
pub(crate) struct Checks {
    pub(crate) limits: Limits,
    /// How long later readings must stay with a jump upward for it to be believed.
    pub(crate) confirm: TimeDelta,
    /// The flood flow, if the series is of observed flows and no limit is set on their change.
    pub(crate) flood_flow: Option<f64>,
    /// Whether a long step down to zero or less is suspect.
    pub(crate) stays_above_zero: bool,
    /// The doubts that the readings' own qualifiers raise, by time.
    pub(crate) marked: BTreeMap<Time, SuspectReason>,
}

impl Checks {
    fn suspect_reason(&self, level: Level, trusted: Option<Level>) -> Option<SuspectReason> {
        (self.limits.suspect_reason(level, trusted)).or_else(|| self.collapse(level, trusted?))
    }

    /// The reason if the water has all but vanished, as when a sensor fails and reports 0. No length
    /// of silence makes that believable.
    fn collapse(&self, level: Level, before: Level) -> Option<SuspectReason> {
        let hours = (level.time - before.time).num_minutes().max(60) as f64 / 60.0;
        let has_lost_flow = self.flood_flow.is_some_and(|flood| before.value >= flood)
            && level.value < before.value * LEAST_FLOW_LEFT.powf(hours);
        let has_lost_stage = self.stays_above_zero
            && level.value <= 0.0
            && before.value - level.value > MOST_FEET_TO_ZERO;
        (has_lost_flow || has_lost_stage).then_some(SuspectReason::Collapse { from: before.value })
    }
}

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
    checks: &Checks,
    reviewed: impl Iterator<Item = Sample>,
) -> Vec<Sample> {
    let mut reviewed: BTreeMap<_, _> =
        reviewed.map(|sample| ((sample.time, sample.value.to_bits()), sample)).collect();
    let (mut samples, mut trusted) =
        (Vec::<Sample>::with_capacity(levels.len()), initial_baseline(levels));
    let in_limits = |level: &&Level| checks.suspect_reason(**level, None).is_none();
    for (index, &level) in levels.iter().enumerate() {
        let quality = match reviewed.remove(&(level.time, level.value.to_bits())) {
            Some(Sample { quality: restored @ Quality::Restored(_), .. }) => restored,
            _ => match samples.last() {
                // A sensor that is stuck on a bad value does not make it true by repeating it.
                Some(Sample { value, quality: Quality::Suspect(reason), .. })
                    if *value == level.value && reason.is_of_the_value() =>
                {
                    Quality::Suspect(*reason)
                }
                _ => match checks.suspect_reason(level, trusted) {
                    Some(SuspectReason::Jump { from, .. })
                        if is_borne_out(
                            level,
                            from,
                            levels[index + 1..].iter().filter(in_limits),
                            checks.confirm,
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
        let quality = match (quality, checks.marked.get(&level.time)) {
            (Quality::Good, Some(&reason)) => Quality::Suspect(reason),
            (quality, _) => quality,
        };
        samples.push(Sample { time: level.time, value: level.value, quality });
    }
    samples.extend(reviewed.into_values().filter(Sample::is_rejected));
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
