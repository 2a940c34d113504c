//! Which segments each point needs to have sent, and how soon.

use chrono::TimeDelta;
use freshet_codes::{Action, AreaKind, Category, Significance, Time};
use freshet_river::{Hydrograph, Office, Point};

use crate::{Changes, Ledger, Situation};

/// How soon a segment should go out, most urgent first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    /// The event is new, its codes have changed, or its flood category has risen.
    Now,
    /// Nothing has changed, but the last product is past its purge time.
    Overdue,
    /// Nothing has changed, but the last product reaches its purge time within an hour.
    Soon,
    /// Nothing has changed, and the last product is still fresh.
    Routine,
}

/// A segment that a point needs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Due {
    /// The product that the segment belongs in.
    pub category: Category,
    /// The kind of event.
    pub significance: Significance,
    /// What the segment would do to that event.
    pub action: Action,
    /// How soon the segment should go out.
    pub urgency: Urgency,
    /// Why the segment is due, in a sentence.
    pub reason: String,
}

impl Situation<'_> {
    /// The segment that is due for this kind of event once the forecaster's changes are applied.
    ///
    /// A live event always has a follow-up due. Opening a watch or an advisory is the forecaster's
    /// choice, and is never recommended.
    pub fn due(&self, changes: &Changes) -> Option<Due> {
        let (significance, now) = (self.significance, self.now);
        let live = self.previous.filter(|event| event.is_live(now));
        if live.is_none() && significance != Significance::Warning && changes.action.is_none() {
            return None;
        }
        let proposal = self.propose(changes, AreaKind::County);
        let unchanged = live.filter(|_| proposal.action == Action::Con && !proposal.category_rose);
        let urgency = match unchanged {
            None => Urgency::Now,
            Some(event) if event.is_overdue(now) => Urgency::Overdue,
            Some(event) if event.is_overdue(now + TimeDelta::hours(1)) => Urgency::Soon,
            Some(_) => Urgency::Routine,
        };
        let category = proposal.category()?;
        Some(Due {
            category,
            significance,
            action: proposal.action,
            urgency,
            reason: proposal.reason,
        })
    }
}

impl Due {
    /// Every segment that is due at a point, most urgent first.
    pub fn for_point(
        office: &Office,
        point: &Point,
        river: &Hydrograph,
        ledger: &Ledger,
        now: Time,
    ) -> Vec<Self> {
        let situation = |kind| Situation::new(office, point, river, ledger, kind, now);
        let kinds = Significance::TRACKED.into_iter();
        let mut due: Vec<Self> =
            kinds.filter_map(|kind| situation(kind).due(&Changes::default())).collect();
        due.sort_by_key(Self::rank);
        due
    }

    /// A sort key that puts the most urgent first. A Flood Warning comes before everything else.
    pub fn rank(&self) -> (bool, Urgency, Significance) {
        (self.category != Category::FLW, self.urgency, self.significance)
    }
}
