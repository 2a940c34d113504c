//! Reducing a forecast to the rises and falls worth telling.

use crate::outlook::{Level, Outlook, Time, reaches};

/// At a flow-based point, a change under this share of the highest flow is a wiggle. The change
/// threshold cannot say so, as it is usually the office's, in feet.
const FLOW_WIGGLE: f64 = 0.02;

/// One rise or one fall. Each leg turns the other way from the last.
#[derive(Clone, Copy, Debug)]
pub(super) struct Leg {
    pub rising: bool,
    /// Its crest or its low.
    pub end: Level,
    /// When it passes the flood level.
    pub crossing: Option<Time>,
}

/// The legs of a forecast; none for a steady river.
///
/// A small change still makes a leg if it passes the flood level or leads to the flood's crest.
pub(super) fn legs(outlook: &Outlook) -> Vec<Leg> {
    let Some(summit) = summit(outlook.levels.iter().copied()) else {
        return Vec::new();
    };
    let wiggle = if outlook.by_flow() { summit.value * FLOW_WIGGLE } else { 0.0 };
    let threshold = outlook.point.change_threshold.max(wiggle);
    let is_crest = |level: Level| {
        outlook.codes.crest == Some(level.time) || level == summit && outlook.in_flood(level.value)
    };

    let mut legs: Vec<Leg> = Vec::new();
    for pair in outlook.levels.windows(2) {
        let (before, level) = (pair[0], pair[1]);
        let change = level.value - legs.last().map_or(outlook.levels[0], |leg| leg.end).value;
        if change == 0.0 {
            continue;
        }
        let rising = change > 0.0;
        let crossing = (outlook.flood)
            .filter(|_| outlook.in_flood(before.value) != outlook.in_flood(level.value))
            .map(|flood| before.passes(flood, level));
        let telling =
            reaches(change.abs(), threshold) || crossing.is_some() || rising && is_crest(level);
        match legs.last_mut() {
            Some(leg) if leg.rising == rising => {
                *leg = Leg { rising, end: level, crossing: leg.crossing.or(crossing) };
            }
            _ if telling => legs.push(Leg { rising, end: level, crossing }),
            _ => {}
        }
    }
    legs
}

/// The earliest of the highest levels.
pub(super) fn summit(levels: impl Iterator<Item = Level>) -> Option<Level> {
    levels.reduce(|best, level| if level.value > best.value { level } else { best })
}

/// Whether the legs hold every rise, crest and fall that the codes say is to come.
pub(super) fn agree_with_codes(outlook: &Outlook, legs: &[Leg]) -> bool {
    // Codes keep whole minutes.
    let same = |a: Time, b: Time| (a - b).num_seconds().abs() < 60;
    let crosses = |rising: bool, time: Time| {
        legs.iter().any(|leg| leg.rising == rising && leg.crossing.is_some_and(|at| same(at, time)))
    };
    let codes = outlook.codes;
    let crests = |time: Time| {
        let opening = outlook.levels.first().copied().filter(|_| !outlook.observed);
        legs.iter().filter(|leg| leg.rising).map(|leg| leg.end).chain(opening).any(|top| {
            let figure = outlook.figure(top.value);
            same(top.time, time) && codes.crest_value.is_none_or(|v| outlook.figure(v) == figure)
        })
    };
    outlook.ahead(codes.rise).is_none_or(|time| crosses(true, time))
        && outlook.ahead(codes.crest).is_none_or(crests)
        && outlook.ahead(codes.fall).is_none_or(|time| crosses(false, time))
}
