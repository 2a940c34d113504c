//! One product's change to one event, and the stored changes that it is compared with.

use freshet_codes::Time;
use freshet_events::Event;

use crate::{CausalHistory, EventChange, Record};

/// An event as one product left it, with what that product's issuer knew.
#[derive(Debug, Clone, PartialEq)]
pub struct EventUpdate {
    /// The product's id.
    pub product: String,
    /// The event as the product left it.
    pub event: Event,
    /// `None` for an imported product, which can be ordered only by its time.
    pub(crate) history: Option<CausalHistory>,
}

/// What a store holds that bears on an update of one event.
#[derive(Debug, Clone, PartialEq)]
pub struct HeldUpdates {
    /// The stored event with its number, which may be another point's, and whether that is its
    /// point's latest.
    pub same_number: Option<(EventUpdate, bool)>,
    /// The latest stored event at its point.
    pub latest: Option<EventUpdate>,
    /// The event's own updates that were set aside as clashes, settled or not.
    pub set_aside: Vec<EventUpdate>,
    /// The time at which to judge whether an event is live.
    pub now: Time,
}

/// An event's new state, to be stored.
#[derive(Debug, Clone, PartialEq)]
pub struct NewState {
    /// The state, with the revision that it has in this store, and its product.
    pub update: EventUpdate,
    /// Whether it is its point's latest event.
    pub latest: bool,
    /// The other point's event that gives up its number.
    pub loses_number: Option<EventUpdate>,
    /// The other side of a clash that this state wins: a live event at its point, or its own event's
    /// stored state.
    pub overruled: Vec<EventUpdate>,
    /// The products among the event's clashes that join its history.
    pub joining: Vec<String>,
}

impl EventUpdate {
    /// The update that the peer's product with this id makes.
    pub fn received(product: &str, change: &EventChange) -> Self {
        let EventChange { event, history } = change.clone();
        Self { product: product.into(), event, history: Some(history) }
    }

    /// The update that a stored product made, given that product's record.
    pub fn stored(product: String, event: Event, record: Option<Record>) -> Self {
        let mut changes = record.into_iter().flat_map(|record| record.effects.changes);
        let history =
            changes.find(|change| change.event.id == event.id).map(|change| change.history);
        Self { product, event, history }
    }

    /// Whether this update's issuer knew of the other update.
    pub fn follows(&self, other: &Self) -> bool {
        let includes = |own: &CausalHistory| {
            own.includes(&other.product, &other.event, other.history.as_ref())
        };
        self.product != other.product && self.history.as_ref().is_some_and(includes)
    }

    /// Whether this is the later of two words on one event, neither of whose issuers knew of the other.
    pub fn is_later_word_than(&self, other: &Self) -> bool {
        let both_issued = self.history.is_some() && other.history.is_some();
        let concurrent = !self.follows(other) && !other.follows(self);
        both_issued && concurrent && self.sort_key() > other.sort_key()
    }

    pub(crate) fn ends_event(&self) -> bool {
        self.event.vtec.action.ends_event()
    }

    /// Orders updates that were made in ignorance of each other, in the same way in every store.
    pub(crate) fn sort_key(&self) -> (Time, &str) {
        (self.event.issued, &self.product)
    }
}

impl HeldUpdates {
    /// The stored state of `update`'s own event.
    pub(crate) fn own(&self, update: &EventUpdate) -> Option<&EventUpdate> {
        let (held, _) = self.same_number.as_ref()?;
        (held.event.lid == update.event.lid).then_some(held)
    }

    /// The other point's event that has `update`'s number.
    pub(crate) fn number_holder(&self, update: &EventUpdate) -> Option<&EventUpdate> {
        let (held, _) = self.same_number.as_ref()?;
        (held.event.lid != update.event.lid).then_some(held)
    }

    /// The latest event at `update`'s point, unless that is its own.
    pub(crate) fn rival(&self, update: &EventUpdate) -> Option<&EventUpdate> {
        self.latest.as_ref().filter(|rival| rival.event.id != update.event.id)
    }

    pub(crate) fn is_live(&self, update: &EventUpdate) -> bool {
        update.event.is_live(self.now)
    }

    /// Whether a later update of the same event, stored or set aside, has replaced `update`.
    pub(crate) fn has_replaced(&self, update: &EventUpdate) -> bool {
        self.own(update).into_iter().chain(&self.set_aside).any(|later| later.follows(update))
    }

    /// Whether another point's live event has `update`'s number.
    pub(crate) fn is_number_in_use(&self, update: &EventUpdate) -> bool {
        let is_latest = matches!(self.same_number, Some((_, true)));
        self.number_holder(update).is_some_and(|holder| is_latest && self.is_live(holder))
    }

    /// Whether `update`'s event may be stored under its number. A store holds one event for each
    /// number: a live one keeps it, and of those that have ended, the last to be spoken of.
    pub(crate) fn may_use_number(&self, update: &EventUpdate, latest: bool) -> bool {
        let Some(holder) = self.number_holder(update) else { return true };
        let has_ended = holder.ends_event() || matches!(self.same_number, Some((_, false)));
        match latest && self.is_live(update) {
            true => !self.is_number_in_use(update),
            false => has_ended && update.sort_key() > holder.sort_key(),
        }
    }

    /// Whether `issuer`'s office had set `other` aside as a clash. Where its release does not say,
    /// any clash of this event here is taken as the sign.
    pub(crate) fn had_set_aside(&self, issuer: &EventUpdate, other: &EventUpdate) -> bool {
        issuer.history.as_ref().is_some_and(|history| {
            history.had_set_aside(&other.product).unwrap_or(!self.set_aside.is_empty())
        })
    }

    /// The state that `update` leaves its event in here.
    pub(crate) fn new_state(&self, update: &EventUpdate, latest: bool) -> NewState {
        let is_disputed =
            |rival: &EventUpdate| !self.set_aside.is_empty() || self.had_set_aside(update, rival);
        let rival =
            self.rival(update).filter(|rival| latest && self.is_live(rival) && is_disputed(rival));
        let own = self.own(update).filter(|own| {
            own.history.is_some() && own.product != update.product && !update.follows(own)
        });
        let overruled = rival.into_iter().chain(own).filter(|_| update.history.is_some());
        let joining = (self.set_aside.iter()).filter(|own| own.history.is_some() || *own == update);
        let mut state = NewState {
            update: update.clone(),
            latest,
            loses_number: self.number_holder(update).cloned(),
            overruled: overruled.cloned().collect(),
            joining: joining.map(|own| own.product.clone()).collect(),
        };
        // Each store counts its own revisions, so that any update makes the drafts here stale.
        state.update.event.revision =
            self.same_number.as_ref().map_or(1, |(held, _)| held.event.revision.saturating_add(1));
        state
    }
}
