//! Which of a file's guidance values and radar reports are kept, and what is said of them.

use std::{
    collections::{BTreeMap, BTreeSet, HashMap},
    ops::ControlFlow,
};

use freshet_codes::{Finding, Lid, Time, format_utc};
use freshet_feeds::{Gauge, Item, Options};
use freshet_river::Reading;

use crate::{Config, mdr::Report, rules, values::age_warning};

/// What identifies a guidance value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Key {
    lid: Lid,
    duration: u16,
    issued: Option<Time>,
    computed: Time,
}

impl Key {
    fn of(reading: &Reading) -> Self {
        let &Reading { lid, parameter, issued, time, .. } = reading;
        Self { lid, duration: parameter.duration, issued, computed: time }
    }
}

/// The guidance values of one file, held until the whole file is read so that repeats can be compared.
#[derive(Debug, Default)]
pub struct IncomingGuidance {
    values: BTreeMap<Key, Reading>,
    /// How many values the file had, counting repeats.
    count: usize,
}

impl IncomingGuidance {
    /// Adds a value. Of two for one place, duration and issue, a revision is kept, or else the lower.
    pub fn add(&mut self, reading: Reading, now: Time) {
        self.count += 1;
        // Undated guidance must not pass for new because it has only now arrived.
        let issued = reading.issued.or(Some(reading.time.min(now)));
        let reading = Reading { issued, ..reading };
        let kept = self.values.entry(Key::of(&reading)).or_insert(reading);
        // The lower value alerts sooner.
        let is_lower = reading.value.is_some_and(|own| kept.value.is_none_or(|other| own < other));
        if reading.revised || (is_lower && !kept.revised) {
            *kept = reading;
        }
    }

    /// The times at which the values were issued.
    pub fn issue_times(&self) -> BTreeSet<Time> {
        self.values.values().filter_map(|reading| reading.issued).collect()
    }

    /// The locations that the values are for.
    pub fn locations(&self) -> BTreeSet<Lid> {
        self.values.keys().map(|key| key.lid).collect()
    }

    /// Drops the values of one of our own products, which a feed has brought back.
    ///
    /// Our products carry the time of their own issue, so such an echo would make old values look
    /// new, and would outrank a correction of them.
    pub fn drop_echo_of(&mut self, own_product: &str, issued: Time) {
        let options = Options { now: issued, lid: None };
        freshet_feeds::read("", own_product.as_bytes(), &options, &mut |item| {
            if let Item::Value(value) = &item
                && let Gauge::Lid(lid) = value.gauge
            {
                let sent = Reading { issued: Some(issued), ..value.reading(lid) };
                let key = Key::of(&sent);
                if self.values.get(&key).is_some_and(|echo| echo.value == sent.value) {
                    self.values.remove(&key);
                }
            }
            ControlFlow::Continue(())
        });
    }

    /// How many of the file's values were repeats or echoes, and so are not to be stored.
    pub fn dropped(&self) -> usize {
        self.count - self.values.len()
    }

    /// Warns if the guidance is stale or dated ahead, and of each value that differs from the
    /// `stored` one of the same issue without being a revision.
    pub fn warnings(&self, stored: &[Reading], now: Time) -> Vec<Finding> {
        let Some(newest) = self.issue_times().pop_last() else { return Vec::new() };
        let age = age_warning(newest, now);

        let stored: HashMap<Key, f64> =
            stored.iter().filter_map(|it| Some((Key::of(it), it.value?))).collect();
        let unused = self.values.iter().filter(|(_, it)| !it.revised).filter_map(|(key, reading)| {
            let (old, new) = stored.get(key).zip(reading.value).filter(|(old, new)| *old != new)?;
            let message = format!(
                "{new} in does not replace the {old} in of the same issue; send a correction as .BR, or with a later DC"
            );
            Some(rules::GUIDANCE_UNUSED.finding(message).for_point(reading.lid))
        });
        age.into_iter().chain(unused).collect()
    }

    /// The values to store.
    pub fn into_readings(self) -> impl Iterator<Item = Reading> {
        self.values.into_values()
    }
}

impl Config {
    /// Whether the watch uses the radar that made a report.
    pub fn uses_radar_of(&self, report: &Report) -> bool {
        self.radars.iter().any(|radar| radar.id.eq_ignore_ascii_case(&report.site))
    }
}

/// The finding on a radar report that no watch uses, or that is too old for all of the watches that do.
pub fn radar_report_finding(report: &Report, users: &[&Config], now: Time) -> Option<Finding> {
    let Report { site, time, .. } = report;
    if users.is_empty() {
        return Some(rules::UNWATCHED.finding(format!(
            "no watch has a [[radar]] with the id {site}, so its reports were not kept"
        )));
    }
    users.iter().all(|watch| *time <= now - watch.look_back()).then(|| {
        rules::DOUBTFUL.finding(format!(
            "{site}'s report is taken as of {}, which is too long ago to be used",
            format_utc(*time)
        ))
    })
}
