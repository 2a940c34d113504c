//! The latest events and the last ETNs of one office, which drafting and issuing start from.

use std::collections::BTreeMap;

use freshet_codes::{Lid, Significance, Time};

use crate::Event;

/// One office's event state in one mode: each point's latest events, and the last ETN used for each
/// significance and year.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Ledger {
    latest: BTreeMap<(Lid, Significance), Event>,
    last_etns: BTreeMap<(Significance, i32), u16>,
}

impl Ledger {
    /// Makes an event its point's latest of that significance, and counts its ETN as used.
    pub fn record(&mut self, event: Event) {
        self.record_last_etn(event.id.significance, event.id.year, event.id.etn.get());
        self.latest.insert((event.lid, event.id.significance), event);
    }

    /// Records that a year's ETNs are used up to `last`. The count never goes down.
    pub fn record_last_etn(&mut self, significance: Significance, year: i32, last: u16) {
        let counted = self.last_etns.entry((significance, year)).or_default();
        *counted = last.max(*counted);
    }

    /// The point's latest event, live or not.
    pub fn latest(&self, lid: Lid, significance: Significance) -> Option<&Event> {
        self.latest.get(&(lid, significance))
    }

    /// The events that are live, in order of point.
    pub fn live(&self, now: Time) -> impl Iterator<Item = &Event> {
        self.latest.values().filter(move |event| event.is_live(now))
    }

    /// The last ETN given out for a significance in a year; 0 if none was.
    pub fn last_etn(&self, significance: Significance, year: i32) -> u16 {
        self.last_etns.get(&(significance, year)).copied().unwrap_or(0)
    }
}
