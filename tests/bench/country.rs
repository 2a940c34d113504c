//! An invented country: its offices, its gauges and their readings, which are the same in every
//! run.

use std::{fmt::Write, ops::Range};

use chrono::{DateTime, TimeDelta};
use freshet_codes::Time;

/// Noon UTC on 10 March 2031, where the clock of every measured server stands.
pub(crate) const NOW: Time = DateTime::from_timestamp_nanos(1_930_910_400_000_000_000);
/// How many of each office's points are about to flood, and have flooded often. The rest never do.
pub(crate) const FLOODING: usize = 50;
/// The quarter hours in a day. A gauge reports once in each.
pub(crate) const QUARTERS: i64 = 96;

/// A forecast office, by its index among the country's offices.
#[derive(Clone, Copy)]
pub(crate) struct Office(pub(crate) usize);

/// A forecast point.
#[derive(Clone)]
pub(crate) struct Gauge {
    pub(crate) lid: String,
    floods: bool,
}

impl Office {
    /// The office whose status and drafts are timed.
    pub(crate) const HOME: Self = Self(0);

    /// The office's id: `QAA`, `QAB` and so on.
    pub(crate) fn id(self) -> String {
        let letter = |place: usize| char::from(b'A' + (place % 26) as u8);
        format!("Q{}{}", letter(self.0 / 26), letter(self.0))
    }

    /// The office's gauges. The home office has 100, and 122 offices have 12,000 in all.
    pub(crate) fn gauges(self) -> Vec<Gauge> {
        let count = match self.0 {
            0 => 100,
            1..=42 => 99,
            _ => 98,
        };
        let gauge = |n| Gauge { lid: format!("{}{n:02}", self.id()), floods: n < FLOODING };
        (0..count).map(gauge).collect()
    }

    /// The points that are about to flood.
    pub(crate) fn flooding(self) -> Vec<String> {
        self.gauges().into_iter().take(FLOODING).map(|gauge| gauge.lid).collect()
    }

    /// An `office.toml` in which each gauge has a polygon, four impacts and five past crests.
    pub(crate) fn toml(self, gauges: &[Gauge]) -> String {
        let mut toml = format!(
            "[office]\nid = \"{}\"\nname = \"Exampleton IA\"\ntime_zone = \"America/Chicago\"\n\
             wmo_region = 3\n[areas]\n",
            self.id()
        );
        toml.extend((0..40).map(|n| format!("IAC{:03} = \"Birch {n}\"\n", 2 * n + 1)));
        for (n, Gauge { lid, .. }) in gauges.iter().enumerate() {
            let (river, county) = (n / 5, 2 * (n % 40) + 1);
            let _ = write!(
                toml,
                "[[point]]\nlid = \"{lid}\"\nname = \"Landing {n}\"\nriver = \"Fork {river} River\"\n\
                 counties = [\"IAC{county:03}\"]\nflood = 12.0\nmoderate = 15.0\nmajor = 18.0\nrecord = 22.5\n\
                 polygon = [[42.1, -92.1], [42.2, -92.0], [42.1, -91.8], [42.0, -91.9]]\n"
            );
            toml.extend([12, 14, 16, 19].map(|feet| {
                format!(
                    "[[point.impact]]\nstage = {feet}.0\n\
                     statement = \"Water covers County Road {feet} and the low fields east of the bridge.\"\n"
                )
            }));
            toml.extend((0..5).map(|k| {
                format!(
                    "[[point.crest]]\ndate = {}-04-12\nstage = {}.3\n",
                    1990 + 7 * k,
                    13 + 2 * k
                )
            }));
        }
        toml
    }
}

/// All the gauges of the first `offices` offices.
pub(crate) fn gauges(offices: usize) -> Vec<Gauge> {
    (0..offices).flat_map(|place| Office(place).gauges()).collect()
}

/// The time of a reading, counted in quarter hours from [`NOW`].
pub(crate) fn time(quarter: i64) -> Time {
    NOW + TimeDelta::minutes(15 * quarter)
}

impl Gauge {
    /// Any number of gauges for one office, all about to flood.
    pub(crate) fn all_flooding(count: usize) -> Vec<Self> {
        (0..count).map(|n| Self { lid: format!("W{n:04}"), floods: true }).collect()
    }

    /// The stage in feet, to the hundredth. A gauge that floods has risen from 7 to 11 in the last
    /// three days.
    pub(crate) fn stage(&self, quarter: i64) -> f64 {
        let seed = self
            .lid
            .bytes()
            .fold(quarter as u64, |seed, byte| seed.wrapping_mul(131) ^ u64::from(byte));
        let rise = if self.floods { (400 + 400 * quarter / (3 * QUARTERS)).max(0) } else { 0 };
        (700 + rise + fastrand::Rng::with_seed(seed).i64(-5..=5)) as f64 / 100.0
    }

    /// The gauge's readings, as SHEF `.E` messages of up to two hours each.
    pub(crate) fn observed(&self, quarters: Range<i64>) -> String {
        let mut shef = String::new();
        for first in quarters.clone().step_by(8) {
            let _ = write!(shef, ".E {} {}/HGIRG/DIN15", self.lid, stamp(time(first)));
            for quarter in first..quarters.end.min(first + 8) {
                let _ = write!(shef, "/{:.2}", self.stage(quarter));
            }
            shef.push('\n');
        }
        shef
    }

    /// A forecast for five days, made an hour before `now`. A flood lasts for two of them.
    pub(crate) fn forecast(&self, now: Time) -> String {
        const FLOOD: [f64; 9] = [11.6, 12.4, 13.3, 14.1, 14.4, 14.0, 13.2, 12.5, 11.7];
        let made = (now - TimeDelta::hours(1)).format("%Y%m%d%H%M");
        let first = stamp(now + TimeDelta::hours(6));
        let mut shef = format!(".E {} {first}/DC{made}/HGIFF/DIH6\n.E1 ", self.lid);
        for step in 0..20 {
            let falling = 12.5 - step as f64 / 5.0;
            let stage = if self.floods { *FLOOD.get(step).unwrap_or(&falling) } else { 7.0 };
            let _ = write!(shef, "{stage:.1}{}", if step < 19 { "/" } else { "\n" });
        }
        shef
    }
}

/// Formats a time for the start of a SHEF message.
pub(crate) fn stamp(time: Time) -> String {
    time.format("%Y%m%d Z DH%H%M").to_string()
}

/// The quarter hours of the `hour`th hour before a store's `days` days of readings begin.
///
/// The clock stands still, so a feed that always brings new readings has to run backwards.
pub(crate) fn missing_hour(days: i64, hour: usize) -> Range<i64> {
    let end = 1 - days * QUARTERS - 4 * hour as i64;
    end - 4..end
}

/// The SHEF for these gauges over some quarter hours, gauge by gauge.
pub(crate) fn feed(gauges: &[Gauge], quarters: Range<i64>) -> String {
    gauges.iter().map(|gauge| gauge.observed(quarters.clone())).collect()
}
