//! A file's flash flood guidance, held back until all of it can be weighed. All of this blocks.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use freshet_codes::{Lid, Time};
use freshet_guidance::{rules, staleness};
use freshet_river::Reading;
use tokio::runtime::Handle;

use crate::{access::Caller, fault::Result, intake::file::Tally};

/// The place, the duration, and when it was issued and computed.
type Key = (Lid, u16, Option<Time>, Time);

fn key(reading: &Reading) -> Key {
    (reading.lid, reading.parameter.duration, reading.issued, reading.time)
}

#[derive(Default)]
pub(crate) struct Guidance(BTreeMap<Key, Reading>);

impl Guidance {
    pub(crate) fn add(&mut self, reading: Reading, now: Time) {
        // Undated guidance must not pass for new because it has only now arrived.
        let issued = reading.issued.or(Some(reading.time.min(now)));
        let reading = Reading { issued, ..reading };
        let kept = self.0.entry(key(&reading)).or_insert(reading);
        // Of two values in one issue, the lower alerts sooner.
        let is_lower = reading.value.is_some_and(|own| kept.value.is_none_or(|other| own < other));
        if reading.revised || (is_lower && !kept.revised) {
            *kept = reading;
        }
    }

    /// Notes what a forecaster should know of it, and gives it to be stored.
    pub(crate) fn weigh(
        self,
        caller: &Caller,
        now: Time,
        tally: &mut Tally,
    ) -> Result<Vec<Reading>> {
        let Some(newest) = self.0.values().filter_map(|reading| reading.issued).max() else {
            return Ok(Vec::new());
        };
        if let Some(stale) = staleness(newest, now) {
            tally.note(stale);
        } else if newest > now {
            tally.note(rules::GUIDANCE_UNUSED.finding(format!(
                "the guidance is dated {}, so it is not used until then",
                newest.format("%Y-%m-%d %H:%MZ")
            )));
        }

        let lids: BTreeSet<Lid> = self.0.values().map(|reading| reading.lid).collect();
        let stored = Handle::current().block_on(caller.engine.store.guidance(&lids, now))?;
        let stored: HashMap<Key, f64> =
            stored.iter().filter_map(|it| Some((key(it), it.value?))).collect();
        for (key, reading) in self.0.iter().filter(|(_, reading)| !reading.revised) {
            if let Some((old, new)) =
                stored.get(key).zip(reading.value).filter(|(old, new)| *old != new)
            {
                let message = format!(
                    "{new} in does not replace the {old} in of the same issue; send a correction as .BR, or with a later DC"
                );
                tally.note(rules::GUIDANCE_UNUSED.finding(message).for_point(reading.lid));
            }
        }
        tally.arrivals.guidance.extend(lids);
        Ok(self.0.into_values().collect())
    }
}
