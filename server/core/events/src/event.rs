//! An event as its last product left it. It is stored as JSON, so a new field needs a default.

use std::{collections::BTreeMap, fmt};

use freshet_codes::{
    Action, Category, Etn, HVtec, Lid, PVtec, Polygon, Significance, Time, Ugc, whole_minute,
};
use serde::{Deserialize, Serialize};

use crate::{EXP_WINDOW, Flood};

/// What names an event within one office and mode.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct EventId {
    /// Warning, watch or advisory. Each has its own numbers.
    pub significance: Significance,
    /// The UTC year of its NEW. It keeps its number past New Year, so the number alone will not do.
    pub year: i32,
    /// Its event tracking number.
    pub etn: Etn,
}

impl fmt::Display for EventId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} of {}", self.significance.name(), self.etn, self.year)
    }
}

/// The levels that a product gave, against which the next one judges a rise in category.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Reported {
    /// The latest observation.
    pub observed: Option<f64>,
    /// The highest forecast value.
    pub forecast: Option<f64>,
}

impl Reported {
    /// The higher of the two.
    pub fn highest(self) -> Option<f64> {
        self.observed.into_iter().chain(self.forecast).reduce(f64::max)
    }
}

/// One warning, watch or advisory at one point.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Event {
    /// Its kind, year and number.
    pub id: EventId,
    /// Its point.
    pub lid: Lid,
    /// Counts its products, corrections aside. A draft that saw another count is stale.
    pub revision: u32,
    /// When its NEW was drafted.
    pub opened: Time,
    /// Fixed when it opens, as is the polygon.
    pub areas: Vec<Ugc>,
    /// The ground that it covers.
    pub polygon: Option<Polygon>,
    /// Observations up to this time belong to the event before it.
    pub observed_after: Option<Time>,

    /// The rest is as last sent.
    pub vtec: PVtec,
    /// What the H-VTEC line said.
    pub flood: Flood,
    /// The levels given.
    pub reported: Reported,
    /// The product that it was in.
    pub category: Category,
    /// When that went out.
    pub issued: Time,
    /// The purge time: when the text goes stale, not when the flood ends.
    pub expires: Time,
}

impl Event {
    /// The H-VTEC line last sent.
    pub fn h_vtec(&self) -> HVtec {
        self.flood.h_vtec(self.lid)
    }

    /// When it stops being live; `None` while it runs until further notice.
    pub fn over_at(&self) -> Option<Time> {
        let closed = self.vtec.action.ends_event().then_some(self.issued);
        self.vtec.end.into_iter().chain(closed).min()
    }

    /// Not closed, and not past its end. One whose begin is still ahead is live.
    pub fn is_live(&self, now: Time) -> bool {
        !self.vtec.action.ends_event() && self.vtec.end.is_none_or(|end| end > now)
    }

    /// It ran out less than half an hour ago, and nothing has said so.
    pub(crate) fn awaits_exp(&self, now: Time) -> bool {
        !self.vtec.action.ends_event()
            && self.vtec.end.is_some_and(|end| end <= now && now < end + EXP_WINDOW)
    }

    /// Whether a follow-up with this action can still be sent.
    pub(crate) fn can_take(&self, action: Action, now: Time) -> bool {
        let last_call = self.vtec.end.is_some_and(|end| whole_minute(now) <= end + EXP_WINDOW);
        self.is_live(now) || action == Action::Exp && !self.vtec.action.ends_event() && last_call
    }

    /// Live, though its last product has gone stale.
    pub fn is_overdue(&self, now: Time) -> bool {
        self.is_live(now) && self.expires <= now
    }

    /// Its begin, unless that has been reached.
    pub(crate) fn begin_ahead(&self, now: Time) -> Option<Time> {
        self.vtec.begin.filter(|&begin| begin > now)
    }
}

/// Where one office's events and numbers stand in one mode.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Ledger {
    latest: BTreeMap<(Lid, Significance), Event>,
    last_numbers: BTreeMap<(Significance, i32), u16>,
}

impl Ledger {
    /// Makes an event its point's latest of that significance.
    pub fn record(&mut self, event: Event) {
        self.count(event.id.significance, event.id.year, event.id.etn.get());
        self.latest.insert((event.lid, event.id.significance), event);
    }

    /// Notes that a year's numbers have reached `last`.
    pub fn count(&mut self, significance: Significance, year: i32, last: u16) {
        let counted = self.last_numbers.entry((significance, year)).or_default();
        *counted = last.max(*counted);
    }

    /// The point's latest event, live or not.
    pub fn latest(&self, lid: Lid, significance: Significance) -> Option<&Event> {
        self.latest.get(&(lid, significance))
    }

    /// The events that are live, by point.
    pub fn live(&self, now: Time) -> impl Iterator<Item = &Event> {
        self.latest.values().filter(move |event| event.is_live(now))
    }

    /// The last number given out in a year; 0 if none.
    pub fn last_number(&self, significance: Significance, year: i32) -> u16 {
        self.last_numbers.get(&(significance, year)).copied().unwrap_or(0)
    }
}
