//! Events, their history, and the records that contradict them.

use freshet_codes::{OfficeId, Time};
use freshet_events::{Event, Mode};

use crate::StoredProduct;

/// One office's events in one mode. Each stream has its own event tracking numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Stream {
    /// The office that the events belong to.
    pub office: OfficeId,
    /// Operational, test or practice.
    pub mode: Mode,
}

/// An event and its last product.
#[derive(Debug, Clone, PartialEq)]
pub struct StoredEvent {
    /// The event as its last product left it.
    pub event: Event,
    /// The id of the event's last product.
    pub product: String,
    /// Whether this is its point's latest event of its significance. No other can be live.
    pub latest: bool,
}

/// One segment in an event's history.
#[derive(Debug, Clone, PartialEq)]
pub struct EventStep {
    /// The whole product that the segment is in.
    pub product: StoredProduct,
    /// The segment's index in the product.
    pub segment: usize,
}

/// A segment that was issued earlier for the same event. A CAP alert refers to these.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct EarlierSegment {
    /// The id of the earlier product.
    pub product: String,
    /// The segment's index in that product.
    pub index: u32,
    /// When that product was issued.
    pub issued: Time,
    /// The segment's purge time.
    pub expires: Time,
}

/// A segment from a peer or an import that contradicts the stored events. It is kept beside them
/// for a person to settle.
#[derive(Debug, Clone, PartialEq)]
pub struct Clash {
    /// The clash's id; empty until the clash is stored.
    pub id: String,
    /// The mode of the events that the segment contradicts.
    pub mode: Mode,
    /// The id of the product that the segment is in.
    pub product: String,
    /// The segment's index in that product.
    pub segment: usize,
    /// What the segment contradicts, for people to read.
    pub reason: String,
    /// The event as the segment describes it.
    pub event: Event,
}

impl StoredEvent {
    /// The key that lists of events are sorted and paged by: time opened, number, significance.
    pub fn sort_key(&self) -> (i64, i64, String) {
        let Event { opened, id, .. } = self.event;
        (opened.timestamp(), id.etn.get().into(), id.significance.to_string())
    }

    /// Whether the event is live. One that a later event has replaced at its point is not.
    pub fn is_live(&self, now: Time) -> bool {
        self.latest && self.event.is_live(now)
    }

    /// Whether the event is live and its last product is past its purge time.
    pub fn is_overdue(&self, now: Time) -> bool {
        self.latest && self.event.is_overdue(now)
    }
}

impl StoredProduct {
    /// The events and numbers that the product used.
    pub fn stream(&self) -> Stream {
        Stream { office: self.office, mode: self.product.mode }
    }
}
