//! An event as its last product left it. It is stored as JSON, so a new field needs a default.

use std::fmt;

use freshet_codes::{
    Action, Category, EXP_WINDOW, Etn, HVtec, Lid, PVtec, Polygon, Significance, Time, Ugc,
    whole_minute,
};
use serde::{Deserialize, Serialize};

use crate::{Basis, Flood, HandSet};

/// Identifies an event within one office and mode.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct EventId {
    /// Warning, watch or advisory. Each has its own sequence of ETNs.
    pub significance: Significance,
    /// The UTC year of the event's NEW. An event keeps its ETN past New Year, so the ETN alone is
    /// ambiguous.
    pub year: i32,
    /// The event tracking number.
    pub etn: Etn,
}

impl fmt::Display for EventId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} of {}", self.significance.name(), self.etn, self.year)
    }
}

/// The levels that a product reported. The next product compares its own with them to detect a rise
/// in category.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct ReportedLevels {
    /// The latest observation.
    pub observed: Option<f64>,
    /// The highest forecast value.
    pub forecast: Option<f64>,
}

impl ReportedLevels {
    /// The higher of the observation and the forecast.
    pub fn highest(self) -> Option<f64> {
        self.observed.into_iter().chain(self.forecast).reduce(f64::max)
    }
}

/// One warning, watch or advisory at one point.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Event {
    /// The event's significance, year and ETN.
    pub id: EventId,
    /// The forecast point.
    pub lid: Lid,
    /// The number of products sent for the event, not counting corrections. A draft made at another
    /// revision is stale.
    pub revision: u32,
    /// When the event's NEW was drafted.
    pub opened: Time,
    /// The counties or zones warned. Like the polygon, they are fixed when the event opens.
    pub areas: Vec<Ugc>,
    /// The ground that the event covers.
    pub polygon: Option<Polygon>,
    /// Observations up to this time belong to the point's previous event.
    pub observed_after: Option<Time>,

    /// The P-VTEC line last sent.
    pub vtec: PVtec,
    /// What the last H-VTEC line said.
    pub flood: Flood,
    /// The levels that the last product reported.
    pub reported: ReportedLevels,
    /// The category of the last product.
    pub category: Category,
    /// When the last product was issued.
    pub issued: Time,
    /// The last product's purge time: when its text goes stale, not when the flood ends.
    pub expires: Time,
    /// The data that the last product rested on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub basis: Option<Basis>,
    /// What forecasters have set by hand, and still stood in the last product.
    #[serde(default, skip_serializing_if = "HandSet::is_empty")]
    pub hand_set: HandSet,
    /// The paragraphs that forecasters added to the last product.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub added_paragraphs: Vec<AddedParagraph>,
}

/// A paragraph or bullet that a forecaster added to a product, to be offered for the next.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct AddedParagraph {
    /// Whether it was in the product's overview, and not in the event's own segment.
    pub in_overview: bool,
    /// Its lines.
    pub lines: Vec<String>,
}

impl Event {
    /// The H-VTEC line last sent.
    pub fn h_vtec(&self) -> HVtec {
        self.flood.h_vtec(self.lid)
    }

    /// When the event stops being live; `None` while it runs until further notice.
    pub fn over_at(&self) -> Option<Time> {
        let closed = self.vtec.action.ends_event().then_some(self.issued);
        self.vtec.end.into_iter().chain(closed).min()
    }

    /// Whether the event is neither closed nor past its end. An event whose begin is still ahead is
    /// live.
    pub fn is_live(&self, now: Time) -> bool {
        !self.vtec.action.ends_event() && self.vtec.end.is_none_or(|end| end > now)
    }

    /// Whether the event reached its end less than half an hour ago, with no product sent to close
    /// it.
    pub(crate) fn awaits_exp(&self, now: Time) -> bool {
        !self.vtec.action.ends_event()
            && self.vtec.end.is_some_and(|end| end <= now && now < end + EXP_WINDOW)
    }

    /// Whether a follow-up with this action can still be sent.
    pub(crate) fn accepts_follow_up(&self, action: Action, now: Time) -> bool {
        let within_exp_window =
            self.vtec.end.is_some_and(|end| whole_minute(now) <= end + EXP_WINDOW);
        self.is_live(now)
            || action == Action::Exp && !self.vtec.action.ends_event() && within_exp_window
    }

    /// Whether the event's last product is still news: the event is live, or the product that ended
    /// it is not yet purged.
    pub fn is_current(&self, now: Time) -> bool {
        self.is_live(now) || self.vtec.action.ends_event() && self.expires > now
    }

    /// Whether the event is live and its last product is past its purge time.
    pub fn is_overdue(&self, now: Time) -> bool {
        self.is_live(now) && self.expires <= now
    }

    /// The event's begin time, if that is still in the future.
    pub(crate) fn begin_ahead(&self, now: Time) -> Option<Time> {
        self.vtec.begin.filter(|&begin| begin > now)
    }
}
