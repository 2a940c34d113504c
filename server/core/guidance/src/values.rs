//! Finds the guidance in force among stored readings, and says when it is stale.

use std::collections::BTreeMap;

use chrono::TimeDelta;
use freshet_codes::{Finding, Lid, Time, format_utc};
use freshet_river::{Parameter, Reading};

use crate::rules;

/// How far back to load guidance, so that stale guidance is told apart from none.
pub const GUIDANCE_LOOK_BACK: TimeDelta = TimeDelta::days(3);
const STALE_AFTER: TimeDelta = TimeDelta::hours(21);

/// Whether a parameter is flash flood guidance: `PP` with type-source `CF`.
pub fn is_guidance(parameter: &Parameter) -> bool {
    parameter.element.as_str() == "PP" && parameter.type_source.as_str() == "CF"
}

/// One guidance value: the rain that would cause flash flooding at one place over one duration.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Guidance {
    pub(crate) inches: f64,
    pub(crate) issued: Time,
    /// The time that the guidance was computed for: SHEF's `DH`. That may be hours after the issue,
    /// so staleness is never measured from it.
    pub(crate) computed: Time,
    /// When the newest part was issued. It is later than `issued` only for a mosaic of grids.
    pub(crate) updated: Time,
}

impl Guidance {
    /// Whether this guidance dates from before `end`, so that rain which ended then can be compared
    /// with it. Later guidance already allows for that rain.
    pub(crate) fn precedes(&self, end: Time) -> bool {
        self.computed.min(self.issued) < end
    }

    pub(crate) fn is_stale(&self, now: Time) -> bool {
        now - self.issued > STALE_AFTER
    }
}

/// A warning if guidance issued at `issued` is stale at `now`.
pub fn stale_guidance_warning(issued: Time, now: Time) -> Option<Finding> {
    (now - issued > STALE_AFTER).then(|| {
        rules::GUIDANCE_STALE.finding(format!(
            "the guidance is stale: issued {}, over {} hours ago",
            format_utc(issued),
            (now - issued).num_hours()
        ))
    })
}

/// A warning if guidance that has just arrived is stale, or is dated ahead.
pub(crate) fn age_warning(issued: Time, now: Time) -> Option<Finding> {
    let dated_ahead = || {
        rules::GUIDANCE_UNUSED.finding(format!(
            "the guidance is dated {}, so it is not used until then",
            format_utc(issued)
        ))
    };
    stale_guidance_warning(issued, now).or_else(|| (issued > now).then(dated_ahead))
}

/// The newest guidance for each place and duration in hours.
pub(crate) struct InForce(BTreeMap<(Lid, u32), Guidance>);

impl InForce {
    /// Picks the newest guidance issued by `now`. A newer issue with no usable value withdraws the
    /// older one.
    pub(crate) fn among(readings: &[Reading], now: Time) -> Self {
        let issued = |reading: &Reading| reading.issued.unwrap_or(reading.time);
        let mut known: Vec<_> =
            readings.iter().filter(|it| is_guidance(&it.parameter) && issued(it) <= now).collect();
        known.sort_by_key(|reading| issued(reading));
        let mut newest = BTreeMap::new();
        for reading in known {
            let hours = match u32::from(reading.parameter.duration) {
                duration @ 1001..=1024 => duration - 1000,
                2001 => 24,
                _ => continue,
            };
            let (key, issued, computed) = ((reading.lid, hours), issued(reading), reading.time);
            let inches = reading.usable_value().filter(|inches| (0.0..1000.0).contains(inches));
            let kept: Option<Guidance> = newest.remove(&key);
            let stays_in_force = |kept: &Guidance| match inches {
                // If one issue gives two values, keep the lower, as it alerts sooner.
                _ if kept.issued == issued => inches.is_none_or(|inches| kept.inches <= inches),
                // A repeat of the same value and `DH`, such as an echo of our own product, keeps
                // the earlier issue time.
                Some(inches) => (kept.computed, kept.inches) == (computed, inches),
                None => false,
            };
            let new = inches.map(|inches| Guidance { inches, issued, computed, updated: issued });
            newest.extend(kept.filter(stays_in_force).or(new).map(|guidance| (key, guidance)));
        }
        Self(newest)
    }

    pub(crate) fn get(&self, lid: Lid, hours: u32) -> Option<Guidance> {
        self.0.get(&(lid, hours)).copied()
    }
}
