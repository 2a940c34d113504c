//! Finding the guidance in force among readings.

use std::collections::BTreeMap;

use chrono::TimeDelta;
use freshet_codes::{Finding, Lid, Time};
use freshet_river::{Parameter, Reading};

use crate::rules;

/// How far back to load guidance, so that stale guidance is told apart from none.
pub const GUIDANCE_LOOK_BACK: TimeDelta = TimeDelta::days(3);
const STALE_AFTER: TimeDelta = TimeDelta::hours(21);

/// Whether a parameter is flash flood guidance: `PP` with type-source `CF`.
pub fn is_guidance(parameter: &Parameter) -> bool {
    parameter.element.as_str() == "PP" && parameter.type_source.as_str() == "CF"
}

/// The inches that would cause flash flooding at one place in one duration.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Guidance {
    pub(crate) inches: f64,
    pub(crate) issued: Time,
    /// SHEF's `DH`, which may be hours after the issue and says nothing of age.
    pub(crate) computed: Time,
}

impl Guidance {
    /// Whether rain that ended then can be held against it. Later guidance allows for that rain.
    pub(crate) fn precedes(&self, end: Time) -> bool {
        self.computed.min(self.issued) < end
    }

    pub(crate) fn is_stale(&self, now: Time) -> bool {
        now - self.issued > STALE_AFTER
    }
}

/// A warning if guidance that was issued then is stale now.
pub fn staleness(issued: Time, now: Time) -> Option<Finding> {
    (now - issued > STALE_AFTER).then(|| {
        rules::GUIDANCE_STALE.finding(format!(
            "the guidance is stale: issued {}, over {} hours ago",
            issued.format("%Y-%m-%d %H:%MZ"),
            (now - issued).num_hours()
        ))
    })
}

/// The newest guidance for each place and duration in hours.
pub(crate) struct InForce(BTreeMap<(Lid, u32), Guidance>);

impl InForce {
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
            let stands = |kept: &Guidance| match inches {
                // Of two values in one issue, the lower alerts sooner.
                _ if kept.issued == issued => inches.is_none_or(|inches| kept.inches <= inches),
                // The same computation sent on again, as by our own products, is no newer for that.
                Some(inches) => (kept.computed, kept.inches) == (computed, inches),
                None => false,
            };
            let new = inches.map(|inches| Guidance { inches, issued, computed });
            newest.extend(kept.filter(stands).or(new).map(|guidance| (key, guidance)));
        }
        Self(newest)
    }

    pub(crate) fn get(&self, lid: Lid, hours: u32) -> Option<Guidance> {
        self.0.get(&(lid, hours)).copied()
    }
}
