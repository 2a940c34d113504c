//! Reduces a forecast series to its limbs: the rises and falls that are large enough to mention.

use crate::outlook::{Level, Outlook, Time, reaches};

/// At a flow-based point, a change under this fraction of the highest flow is ignored. The change
/// threshold is no use there, because it is usually the office's default, in feet.
const MIN_FLOW_CHANGE_FRACTION: f64 = 0.02;

/// A rising or falling limb of the hydrograph. Consecutive limbs go in opposite directions.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limb {
    pub rising: bool,
    /// The crest of a rising limb, or the low point of a falling one.
    pub end: Level,
    /// When the limb crosses the flood level, if it does.
    pub crossing: Option<Time>,
}

/// Splits a forecast into limbs; a steady river has none.
///
/// A small change still makes a limb if it crosses the flood level or leads to the flood's crest.
/// A river that changes category is not steady either.
pub(super) fn find(outlook: &Outlook) -> Vec<Limb> {
    let limbs = split(outlook, |_| false);
    let (true, Some(first)) = (limbs.is_empty(), outlook.levels.first()) else { return limbs };
    let it = outlook.point.thresholds.unwrap_or_default();
    let thresholds = [it.action, it.moderate, it.major, it.record].into_iter().flatten();
    split(outlook, |value| {
        thresholds.clone().any(|level| reaches(value, level) != reaches(first.value, level))
    })
}

/// The limbs of a forecast, the first of which may also begin at a value that `is_notable`.
fn split(outlook: &Outlook, is_notable: impl Fn(f64) -> bool) -> Vec<Limb> {
    let Some(highest) = highest(outlook.levels.iter().copied()) else {
        return Vec::new();
    };
    let min_flow_change =
        if outlook.by_flow() { highest.value * MIN_FLOW_CHANGE_FRACTION } else { 0.0 };
    let threshold = outlook.point.change_threshold.max(min_flow_change);
    let is_crest = |level: Level| {
        outlook.hvtec.crest == Some(level.time) || level == highest && outlook.in_flood(level.value)
    };

    let mut limbs: Vec<Limb> = Vec::new();
    for pair in outlook.levels.windows(2) {
        let (before, level) = (pair[0], pair[1]);
        let change = level.value - limbs.last().map_or(outlook.levels[0], |limb| limb.end).value;
        if change == 0.0 {
            continue;
        }
        let rising = change > 0.0;
        let crossing = (outlook.flood)
            .filter(|_| outlook.in_flood(before.value) != outlook.in_flood(level.value))
            .map(|flood| before.crossing_time(flood, level));
        let significant = reaches(change.abs(), threshold)
            || crossing.is_some()
            || rising && is_crest(level)
            || limbs.is_empty() && is_notable(level.value);
        match limbs.last_mut() {
            Some(limb) if limb.rising == rising => {
                *limb = Limb { rising, end: level, crossing: limb.crossing.or(crossing) };
            }
            _ if significant => limbs.push(Limb { rising, end: level, crossing }),
            _ => {}
        }
    }
    limbs
}

/// The highest of `levels`, and the earliest if several are equal.
pub(super) fn highest(levels: impl Iterator<Item = Level>) -> Option<Level> {
    levels.reduce(|best, level| if level.value > best.value { level } else { best })
}

/// Whether the limbs include every future rise, crest and fall of the H-VTEC line.
pub(super) fn agree_with_hvtec(outlook: &Outlook, limbs: &[Limb]) -> bool {
    // H-VTEC times have only whole minutes.
    let same = |a: Time, b: Time| (a - b).num_seconds().abs() < 60;
    let crosses = |rising: bool, time: Time| {
        limbs
            .iter()
            .any(|limb| limb.rising == rising && limb.crossing.is_some_and(|at| same(at, time)))
    };
    let hvtec = outlook.hvtec;
    let crests = |time: Time| {
        let opening = outlook.levels.first().copied().filter(|_| !outlook.has_observation);
        limbs.iter().filter(|limb| limb.rising).map(|limb| limb.end).chain(opening).any(|top| {
            let printed = outlook.format_level(top.value);
            same(top.time, time)
                && hvtec.crest_value.is_none_or(|v| outlook.format_level(v) == printed)
        })
    };
    outlook.if_future(hvtec.rise).is_none_or(|time| crosses(true, time))
        && outlook.if_future(hvtec.crest).is_none_or(crests)
        && outlook.if_future(hvtec.fall).is_none_or(|time| crosses(false, time))
}
