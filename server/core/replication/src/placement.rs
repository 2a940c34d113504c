//! What a peer's change to an event does to the events stored here.

use freshet_events::Event;

use crate::{EventUpdate, HeldUpdates, NewState};

/// What to store for a peer's update of an event.
#[derive(Debug, Clone, PartialEq)]
pub enum UpdatePlacement {
    /// Store this as the event's state.
    State(Box<NewState>),
    /// A later product has replaced the update, which only joins the event's history.
    HistoryOnly,
    /// A later product has replaced the update, and was set aside. This one joins it, already settled.
    Settled(String),
    /// The update contradicts the stored events, for this reason.
    Clash(String),
}

impl UpdatePlacement {
    /// Whether placing `update` so leaves a person nothing to decide in a clash of the same event.
    pub fn settles(&self, update: &EventUpdate, clash: &EventUpdate) -> bool {
        match self {
            Self::State(_) => update.is_later_word_than(clash),
            Self::Clash(_) => update.is_later_word_than(clash) || update.follows(clash),
            Self::HistoryOnly | Self::Settled(_) => false,
        }
    }
}

/// How an update stands to the stored state of its own event, or to the latest event at its point.
pub(crate) enum Order {
    Later,
    Earlier,
    /// Neither issuer knew of the other's product. This is the clash's reason.
    Concurrent(String),
}

impl HeldUpdates {
    /// Decides what to store for a peer's update.
    pub fn place(&self, update: &EventUpdate) -> UpdatePlacement {
        let placement = self.place_among_events(update);
        let mut later_words = (self.set_aside.iter())
            .filter(|other| other.is_later_word_than(update) && !self.has_replaced(other));
        let later_word = match placement {
            // A person is offered only the last of several words, so that every office keeps the same one.
            UpdatePlacement::Clash(_) => later_words.next(),
            // A word that waits only for another event to end must not find an earlier one in its place.
            UpdatePlacement::State(_) => {
                later_words.find(|later| matches!(self.order_in_event(later), Order::Later))
            }
            UpdatePlacement::HistoryOnly | UpdatePlacement::Settled(_) => None,
        };
        later_word.map_or(placement, |later| {
            UpdatePlacement::Settled(format!("{} is a later word", later.product))
        })
    }

    fn place_among_events(&self, update: &EventUpdate) -> UpdatePlacement {
        match self.order_in_event(update) {
            Order::Later => {}
            Order::Earlier if self.own(update).is_some() => return UpdatePlacement::HistoryOnly,
            Order::Earlier => return UpdatePlacement::Settled("a later product followed".into()),
            Order::Concurrent(reason) => return UpdatePlacement::Clash(reason),
        }
        let at_point = self.order_at_point(update);
        let latest = matches!(at_point, Order::Later);
        // A person is told of a number used twice at least once, even if it could pass at once.
        if let Some(holder) = self.number_holder(update)
            && (self.set_aside.is_empty() || !self.may_use_number(update, latest))
        {
            return UpdatePlacement::Clash(format!(
                "{} belongs to {}, where {} used that number",
                update.event.id, holder.event.lid, holder.product
            ));
        }
        match at_point {
            Order::Concurrent(reason) => UpdatePlacement::Clash(reason),
            _ => UpdatePlacement::State(Box::new(self.new_state(update, latest))),
        }
    }

    pub(crate) fn order_in_event(&self, update: &EventUpdate) -> Order {
        if self.has_replaced(update) {
            return Order::Earlier;
        }
        let Some(own) = self.own(update).filter(|own| !update.follows(own)) else {
            return Order::Later;
        };
        if own.history.is_none() {
            return later_if(own.event.issued <= update.event.issued);
        }
        let which = if update.sort_key() > own.sort_key() { "later" } else { "earlier" };
        Order::Concurrent(format!(
            "{} sent {} for {} too, and neither issuer knew of the other; this word is the {which}",
            own.product, own.event.vtec.action, update.event.id
        ))
    }

    pub(crate) fn order_at_point(&self, update: &EventUpdate) -> Order {
        let Some(rival) = self.rival(update) else { return Order::Later };
        // Cancelling one of a point's two warnings leaves the other in force.
        let leaves_in_force = |ending: &EventUpdate, other: &EventUpdate| {
            ending.ends_event() && self.is_live(other) && self.had_set_aside(ending, other)
        };
        if update.follows(rival) {
            return later_if(!leaves_in_force(update, rival));
        }
        if rival.follows(update) {
            return later_if(leaves_in_force(rival, update));
        }
        let is_later =
            (rival.event.opened, rival.event.id) < (update.event.opened, update.event.id);
        let first = if is_later { rival } else { update };
        // That the first had run out before the second began rests on two clocks agreeing.
        let rests_on_clocks = !first.ends_event() && rival.history.is_some();
        let (id, lid, product) = (rival.event.id, update.event.lid, &rival.product);
        if overlap(&update.event, &rival.event) {
            Order::Concurrent(format!("{id} was live at {lid} at the same time, by {product}"))
        } else if rests_on_clocks {
            Order::Concurrent(format!(
                "{id} was open at {lid} too, by {product}, and neither issuer knew of the other"
            ))
        } else {
            later_if(is_later)
        }
    }
}

fn later_if(is_later: bool) -> Order {
    if is_later { Order::Later } else { Order::Earlier }
}

/// Whether there was a time at which both events were live.
fn overlap(a: &Event, b: &Event) -> bool {
    let outlasts =
        |one: &Event, other: &Event| one.over_at().is_none_or(|over| over > other.opened);
    outlasts(a, b) && outlasts(b, a)
}
