//! What a peer's change to an event does to the events stored here.

use freshet_events::Event;
use freshet_records::StoredEvent;

use crate::{CausalHistory, EventChange, Record};

/// An event as one product left it, with what that product's issuer knew.
#[derive(Debug, Clone, PartialEq)]
pub struct EventUpdate {
    product: String,
    event: Event,
    /// `None` for an imported product, which can be ordered only by its time.
    history: Option<CausalHistory>,
}

/// What to store for a peer's update of an event.
#[derive(Debug, Clone, PartialEq)]
pub enum UpdatePlacement {
    /// Store this as the event's state. `latest` says whether it is also its point's latest event.
    State { event: Box<Event>, latest: bool },
    /// A later product has replaced the update, which only joins the event's history.
    HistoryOnly,
    /// The update contradicts the stored events, for this reason.
    Clash(String),
}

impl EventUpdate {
    /// The update that the peer's product with this id makes.
    pub fn received(product: &str, change: &EventChange) -> Self {
        let EventChange { event, history } = change.clone();
        Self { product: product.into(), event, history: Some(history) }
    }

    /// The last update of a stored event, given the record of the event's last product.
    pub fn stored(stored: StoredEvent, record: Option<Record>) -> Self {
        let StoredEvent { event, product, .. } = stored;
        let mut changes = record.into_iter().flat_map(|record| record.effects.changes);
        let history =
            changes.find(|change| change.event.id == event.id).map(|change| change.history);
        Self { product, event, history }
    }

    /// Whether this update's issuer knew of the other update.
    fn follows(&self, other: &Self) -> bool {
        self.history.as_ref().is_some_and(|history| history.includes(&other.product, &other.event))
    }

    /// Orders this update against the stored event with the same number, and against the latest
    /// stored event at its point.
    pub fn place(&self, same_number: Option<&Self>, latest: Option<&Self>) -> UpdatePlacement {
        let event = &self.event;
        if let Some(own) = same_number {
            if own.event.lid != event.lid {
                return UpdatePlacement::Clash(format!(
                    "{} belongs to {}, where {} used that number",
                    event.id, own.event.lid, own.product
                ));
            }
            match (self.follows(own), &own.history) {
                (true, _) => {}
                (false, None) if own.event.issued <= event.issued => {}
                (false, Some(_)) if !own.follows(self) => {
                    return UpdatePlacement::Clash(format!(
                        "{} sent {} for {} too, and neither issuer knew of the other",
                        own.product, own.event.vtec.action, event.id
                    ));
                }
                (false, _) => return UpdatePlacement::HistoryOnly,
            }
        }
        let latest = match latest.filter(|rival| rival.event.id != event.id) {
            None => true,
            Some(rival) if self.follows(rival) => true,
            Some(rival) if rival.follows(self) => false,
            Some(rival) if overlap(event, &rival.event) => {
                return UpdatePlacement::Clash(format!(
                    "{} was live at {} at the same time, by {}",
                    rival.event.id, event.lid, rival.product
                ));
            }
            Some(rival) => rival.event.opened <= event.opened,
        };
        // Each store counts its own revisions, so that any update makes the drafts here stale.
        let revision = same_number.map_or(1, |own| own.event.revision.saturating_add(1));
        UpdatePlacement::State { event: Box::new(Event { revision, ..event.clone() }), latest }
    }
}

/// Whether there was a time at which both events were live.
fn overlap(a: &Event, b: &Event) -> bool {
    let outlasts =
        |one: &Event, other: &Event| one.over_at().is_none_or(|over| over > other.opened);
    outlasts(a, b) && outlasts(b, a)
}
