//! The codes that a draft means to send for one point. Drafts store it, so a new field needs a default.

use std::fmt;

use freshet_codes::{Action, Category, Lid, Polygon, Significance, Time, Ugc};
use serde::{Deserialize, Serialize};

use crate::{Event, Flood, Reported, spoken};

/// A P-VTEC time in a draft.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum When {
    /// Already begun, or until further notice.
    Zeros,
    /// The time of issue, whenever that turns out to be.
    OnIssue,
    /// A fixed time.
    At(Time),
}

impl When {
    /// The time, for a product issued at `now`.
    pub fn resolve(self, now: Time) -> Option<Time> {
        match self {
            Self::Zeros => None,
            Self::OnIssue => Some(now),
            Self::At(time) => Some(time),
        }
    }
}

impl fmt::Display for When {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Zeros => f.write_str("none"),
            Self::OnIssue => f.write_str("now"),
            Self::At(time) => f.write_str(&spoken(*time)),
        }
    }
}

impl From<Option<Time>> for When {
    fn from(time: Option<Time>) -> Self {
        time.map_or(Self::Zeros, Self::At)
    }
}

/// One point's segment, before it has a number or a time of issue.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Proposal {
    /// The point.
    pub lid: Lid,
    /// That of the product, on a ROU too.
    pub significance: Significance,
    /// What it does to the point's event.
    pub action: Action,
    /// When the event begins.
    pub begin: When,
    /// When it ends.
    pub end: When,
    /// What the H-VTEC line is to say.
    pub flood: Flood,
    /// Those of the event that it follows up, else the point's.
    pub areas: Vec<Ugc>,
    /// Likewise.
    pub polygon: Option<Polygon>,
    /// When it was worked out.
    pub drafted: Time,
    /// The point's latest event at that time.
    pub previous: Option<Event>,
    /// Observations up to this time belong to an earlier event.
    pub observed_after: Option<Time>,
    /// The levels that the product gives.
    pub reported: Reported,
    /// The point's, at drafting.
    pub flood_level: Option<f64>,
    /// Whether the flood is worse than the event's last product said.
    pub category_rose: bool,
    /// Why this action, in a sentence.
    pub reason: String,
}

impl Proposal {
    /// The product that this segment belongs in. A ROU needs none, and may join any.
    pub fn category(&self) -> Option<Category> {
        Some(match (self.action, self.significance) {
            (Action::Rou, _) => return None,
            (_, Significance::Watch) => Category::FFA,
            (Action::New, Significance::Warning) => Category::FLW,
            _ if self.category_rose => Category::FLW,
            _ => Category::FLS,
        })
    }

    /// The event that it follows up.
    pub fn continued(&self) -> Option<&Event> {
        self.previous.as_ref().filter(|_| !matches!(self.action, Action::New | Action::Rou))
    }
}
