//! Gives out event tracking numbers (ETNs).
//!
//! Each significance has its own sequence, which starts at 1 in each UTC year. A new event gets the
//! ETN after the last one used, so that none is skipped or repeated. The caller must load the
//! ledger and store the new events in one transaction for that to hold between products.

use std::collections::BTreeMap;

use freshet_codes::{Etn, Finding, Significance, Time};

use crate::{EventId, Ledger, rules};

/// Numbers the new events of one product, carrying on from the ledger.
pub(crate) struct EtnAllocator<'a> {
    ledger: &'a Ledger,
    year: i32,
    /// The last ETN given out within this product, which the ledger does not hold yet.
    allocated: BTreeMap<Significance, Etn>,
}

impl<'a> EtnAllocator<'a> {
    /// An allocator for a product issued in this UTC year.
    pub(crate) fn new(ledger: &'a Ledger, year: i32) -> Self {
        Self { ledger, year, allocated: BTreeMap::new() }
    }

    /// Gives a new event the next ETN of its significance. `None` once the year has reached 9999.
    pub(crate) fn allocate_etn(&mut self, significance: Significance) -> Option<EventId> {
        let last = match self.allocated.get(&significance) {
            Some(etn) => etn.get(),
            None => self.ledger.last_etn(significance, self.year),
        };
        let etn = Etn::after(last)?;
        self.allocated.insert(significance, etn);
        Some(EventId { significance, year: self.year, etn })
    }
}

/// Reports a new event that got no ETN (R43), or whose ETN is also that of an event still live
/// from an earlier year (R45).
pub(crate) fn new_etn_finding(id: Option<EventId>, ledger: &Ledger, now: Time) -> Option<Finding> {
    let Some(id) = id else {
        return Some(rules::R43.finding("this year's event tracking numbers have reached 9999; tell of the flood in a statement with no VTEC"));
    };
    let older = (ledger.live(now))
        .find(|event| (event.id.significance, event.id.etn) == (id.significance, id.etn))?;
    Some(rules::R45.finding(format!(
        "{} is still live at {}; both events will carry the number {}, so tell partners to go by the location id",
        older.id, older.lid, id.etn
    )))
}
