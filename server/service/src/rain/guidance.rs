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
pub(crate) struct Guidance {
    values: BTreeMap<Key, Reading>,
    /// How many the file had, with repeats.
    count: usize,
}

impl Guidance {
    pub(crate) fn add(&mut self, reading: Reading, now: Time) {
        self.count += 1;
        // Undated guidance must not pass for new because it has only now arrived.
        let issued = reading.issued.or(Some(reading.time.min(now)));
        let reading = Reading { issued, ..reading };
        let kept = self.values.entry(key(&reading)).or_insert(reading);
        // Of two values in one issue, the lower alerts sooner.
        let is_lower = reading.value.is_some_and(|own| kept.value.is_none_or(|other| own < other));
        if reading.revised || (is_lower && !kept.revised) {
            *kept = reading;
        }
    }

    /// Our own products carry the time of their issue, so one that a feed brought back would make
    /// its values look new, and outrank a correction of them.
    fn drop_echoes(&mut self, caller: &Caller) -> Result<()> {
        let issues: BTreeSet<Time> = self.values.values().filter_map(|it| it.issued).collect();
        for issued in issues {
            let sent = Handle::current().block_on(caller.engine.store.guidance_sent(issued))?;
            self.values.retain(|_, reading| {
                let value = reading.value.map_or("M".into(), |inches| format!("{inches:.1}"));
                let is_its =
                    |row: &String| row.starts_with(reading.lid.as_str()) && row.contains(&value);
                reading.issued != Some(issued) || !sent.iter().any(is_its)
            });
        }
        Ok(())
    }

    /// Notes what a forecaster should know of it, and gives it to be stored.
    pub(crate) fn weigh(
        mut self,
        caller: &Caller,
        now: Time,
        tally: &mut Tally,
    ) -> Result<Vec<Reading>> {
        self.drop_echoes(caller)?;
        tally.report.readings += (self.count - self.values.len()) as u64;
        let Some(newest) = self.values.values().filter_map(|reading| reading.issued).max() else {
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

        let lids: BTreeSet<Lid> = self.values.values().map(|reading| reading.lid).collect();
        let stored = Handle::current().block_on(caller.engine.store.guidance(&lids, now))?;
        let stored: HashMap<Key, f64> =
            stored.iter().filter_map(|it| Some((key(it), it.value?))).collect();
        for (key, reading) in self.values.iter().filter(|(_, reading)| !reading.revised) {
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
        Ok(self.values.into_values().collect())
    }
}
