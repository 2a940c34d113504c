//! Sources that give nothing for an office.

use std::{collections::BTreeMap, time::Duration};

use chrono::TimeDelta;
use freshet_codes::{Finding, OfficeId, Time};

use crate::{Schedule, rules};

/// An outage that no server has confirmed for this long is over, since nobody polls the source.
const LAPSES_AFTER: TimeDelta = TimeDelta::minutes(5);

/// A source that gives nothing for any of an office's gauges.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Outage {
    /// The source's name, such as `USGS`.
    pub source: String,
    /// The office whose gauges it fails.
    pub office: OfficeId,
    /// When the first request failed.
    pub since: Time,
    /// Why the latest one did.
    pub cause: String,
    /// When a polling server last said that this still holds.
    pub confirmed: Time,
}

impl Outage {
    /// The longest that a polling server may leave an outage unconfirmed.
    pub const CONFIRM_EVERY: Duration = Duration::from_secs(60);

    /// Whether a server is still polling the source, and still getting nothing.
    pub fn stands(&self, now: Time) -> bool {
        (now - self.confirmed).abs() <= LAPSES_AFTER
    }

    /// The outage as a finding about its office.
    pub fn finding(&self) -> Finding {
        let Self { source, office, since, cause, .. } = self;
        rules::SOURCE_DOWN.finding(format!(
            "{source} has given nothing for any gauge of {office} since {}, so the rivers may be \
             higher than shown: {cause}",
            since.format("%Y-%m-%dT%H:%MZ")
        ))
    }
}

/// The requests for an office's gauges that have failed since one was answered.
struct Failures {
    outage: Outage,
    is_outage: bool,
}

/// One source's outages. Each begins when all of an office's gauges are down, and ends only when
/// one of them is answered, or the office has none.
pub struct Outages {
    source: String,
    gauges: BTreeMap<OfficeId, Vec<String>>,
    failures: BTreeMap<OfficeId, Failures>,
}

impl Outages {
    /// Carries on from the `stored` outages, of any source, that still stand.
    pub fn new(source: &str, stored: Vec<Outage>, now: Time) -> Self {
        let own = stored.into_iter().filter(|it| it.source == source && it.stands(now));
        let failures = own.map(|outage| (outage.office, Failures { outage, is_outage: true }));
        Self { source: source.into(), gauges: BTreeMap::new(), failures: failures.collect() }
    }

    /// Sets the polled gauges of each office that has any.
    pub fn set_gauges(&mut self, gauges: BTreeMap<OfficeId, Vec<String>>) {
        self.failures.retain(|office, _| gauges.contains_key(office));
        self.gauges = gauges;
    }

    /// Records that the request for these gauges was answered.
    pub fn record_answer(&mut self, ids: &[String], schedule: &Schedule) {
        self.failures.retain(|office, failures| {
            let gauges = self.gauges.get(office).map_or(&[][..], Vec::as_slice);
            let may_be_down = failures.is_outage || gauges.iter().any(|id| schedule.is_down(id));
            may_be_down && !ids.iter().any(|id| gauges.contains(id))
        });
    }

    /// Records that the request for these gauges gave nothing, once the schedule has recorded it.
    pub fn record_failure(&mut self, ids: &[String], cause: &str, schedule: &Schedule, now: Time) {
        for (&office, gauges) in &self.gauges {
            let was_asked = ids.iter().any(|id| gauges.contains(id));
            let is_down = gauges.iter().all(|id| schedule.is_down(id));
            if !was_asked && !is_down {
                continue;
            }
            let failures = self.failures.entry(office).or_insert_with(|| {
                let (source, cause) = (self.source.clone(), cause.into());
                let outage = Outage { source, office, since: now, cause, confirmed: now };
                Failures { outage, is_outage: false }
            });
            if was_asked || !failures.is_outage {
                failures.outage.cause = cause.into();
            }
            failures.is_outage |= is_down;
        }
    }

    /// The present outages, in order of office.
    pub fn present(&self) -> Vec<Outage> {
        self.failures.values().filter(|it| it.is_outage).map(|it| it.outage.clone()).collect()
    }
}
