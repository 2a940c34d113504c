//! Which segments each point needs to have sent, and how soon.

use chrono::TimeDelta;
use freshet_codes::{Action, AreaKind, Category, Significance, Time};
use freshet_river::{Evidence, Office, Point};

use crate::{Changes, Event, Ledger, Proposal, Situation};

/// A warning that ends within this time may end before its next routine follow-up.
const ENDS_FIRST: TimeDelta = TimeDelta::hours(2);

/// How soon a segment should go out, most urgent first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    /// The event is new, its codes have changed, or its flood category has risen.
    Now,
    /// Nothing has changed, but the last product is past its purge time.
    Overdue,
    /// Nothing has changed, but the last product reaches its purge time within an hour.
    Soon,
    /// Nothing has changed but perhaps a time by a little, and the last product is still fresh.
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
    /// choice, and is never recommended. A warning of a distant flood is not yet due.
    pub fn due(&self, changes: &Changes) -> Option<Due> {
        let is_distant = changes.action.is_none() && self.distant_rise().is_some();
        self.due_if_named(changes).filter(|_| !is_distant)
    }

    /// As [`due`](Self::due), for a point that the forecaster has named: a distant flood counts.
    pub fn due_if_named(&self, changes: &Changes) -> Option<Due> {
        let (significance, now) = (self.significance, self.now);
        let live = self.live_event();
        if live.is_none() && significance != Significance::Warning && changes.action.is_none() {
            return None;
        }
        let proposal = self.propose(changes, AreaKind::County);
        let unchanged = live.filter(|event| self.can_wait(event, &proposal));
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

    /// Whether a follow-up can wait for its routine time: it changes nothing, or only moves a time
    /// by a little with no new forecast.
    fn can_wait(&self, event: &Event, proposal: &Proposal) -> bool {
        let is_small = |sent: Option<Time>, moved: Option<Time>| match sent.zip(moved) {
            Some((sent, moved)) => (moved - sent).abs() < self.criteria.small_move,
            None => sent == moved,
        };
        let from_now = |begin: Option<Time>| Some(begin.unwrap_or(self.now).max(self.now));
        let floods_before_begin =
            event.begin_ahead(self.now).is_some() && self.is_in_flood(self.river.present());
        let is_small_move =
            is_small(from_now(event.vtec.begin), from_now(proposal.begin.resolve(self.now)))
                && is_small(event.vtec.end, proposal.end.resolve(self.now))
                && !self.has_new_forecast(event)
                && !floods_before_begin
                && event.vtec.end.is_none_or(|end| end > self.now + ENDS_FIRST);
        let takes_back_fall = self.evidence.forecast.is_overtaken()
            && event.flood.fall.is_some_and(|fall| !fall.observed && fall.time > self.now)
            && proposal.flood.fall != event.flood.fall;
        !proposal.category_rose
            && !takes_back_fall
            && (proposal.action == Action::Con || proposal.action == Action::Ext && is_small_move)
    }
}

impl Due {
    /// Every segment that is due at a point, most urgent first.
    pub fn for_point(
        office: &Office,
        point: &Point,
        evidence: &Evidence,
        ledger: &Ledger,
        now: Time,
    ) -> Vec<Self> {
        let situation = |kind| Situation::new(office, point, evidence, ledger, kind, now);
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
