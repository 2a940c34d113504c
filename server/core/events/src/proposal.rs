//! The codes that a draft proposes for one point. Drafts store them as JSON, so a new field needs a
//! default.

use freshet_codes::{Action, Category, Lid, Polygon, Significance, Time, Ugc};
use serde::{Deserialize, Serialize};

use crate::{Basis, Event, Flood, HandSet, ProposedTime, ReportedLevels};

/// How much the data speak against ending an event, from least to most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Threat {
    /// The evidence allows the event to end.
    Over,
    /// The data show no flood, but do not show that there will be none.
    Unknown,
    /// The forecast reaches flood level or, for an advisory, action level.
    Forecast,
    /// The present observation does.
    Observed,
}

/// The codes proposed for one point's segment, before it has an ETN or a time of issue.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Proposal {
    /// The forecast point.
    pub lid: Lid,
    /// The significance that the product was drafted for, even if this segment is a ROU.
    pub significance: Significance,
    /// What the segment does to the point's event.
    pub action: Action,
    /// When the event begins.
    pub begin: ProposedTime,
    /// When the event ends.
    pub end: ProposedTime,
    /// What the H-VTEC line is to say.
    pub flood: Flood,
    /// The counties or zones of the event being followed up, or else the point's.
    pub areas: Vec<Ugc>,
    /// The polygon of the event being followed up, or else the point's.
    pub polygon: Option<Polygon>,
    /// When the proposal was made.
    pub drafted: Time,
    /// The point's latest event of this significance at drafting.
    pub previous: Option<Event>,
    /// Observations up to this time belong to an earlier event.
    pub observed_after: Option<Time>,
    /// The levels that the product reports.
    pub reported: ReportedLevels,
    /// The point's flood level at drafting.
    pub flood_level: Option<f64>,
    /// Whether the flood is worse than the event's last product said.
    pub category_rose: bool,
    /// Why this action is proposed, in a sentence.
    pub reason: String,
    /// The data that the codes rest on.
    #[serde(default)]
    pub basis: Option<Basis>,
    /// What is set by hand, in this draft or carried from earlier products.
    #[serde(default)]
    pub hand_set: HandSet,
    /// How much the data spoke against ending the event. A draft of 0.2.0 does not say.
    #[serde(default)]
    pub threat: Option<Threat>,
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

    /// The event that this segment follows up. A NEW or a ROU has none.
    pub fn continued_event(&self) -> Option<&Event> {
        self.previous.as_ref().filter(|_| !matches!(self.action, Action::New | Action::Rou))
    }
}
