//! A product as it travels between stores.

use chrono::Datelike;
use freshet_codes::{Lid, OfficeId, Time};
use freshet_compose::Product;
use freshet_events::{Event, Mode, ReportedLevels};
use freshet_records::{Origin, StoredProduct};
use serde::{Deserialize, Serialize};

use crate::{CausalHistory, Error};

/// A product and its effects, as JSON. Peers may run other releases, so a new field needs a default.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// The product's id, which is the same in every store.
    pub id: String,
    /// The office that issued the product; `None` if it was imported from its text.
    pub issuer: Option<OfficeId>,
    /// The user who issued or imported the product.
    pub author: String,
    /// For a correction, the id of the product first issued.
    pub corrects: Option<String>,
    /// The text, and its codes as data.
    pub product: Product,
    /// What the product did that its text does not say.
    pub effects: Effects,
}

/// What a product did that its text does not say.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Effects {
    /// The events that an issued product changed.
    pub changes: Vec<EventChange>,
    /// The levels behind an imported product, whose events each store works out from the text.
    pub carried: Vec<CarriedLevels>,
}

/// One event that a product changed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct EventChange {
    /// The event as the product left it.
    pub event: Event,
    /// What the issuer knew of the event's point.
    #[serde(rename = "knew")]
    pub history: CausalHistory,
}

/// The levels that a product gave for a point, which the next product compares its own with.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct CarriedLevels {
    /// The point.
    pub lid: Lid,
    /// The latest observation and the highest forecast value.
    pub reported: ReportedLevels,
    /// The level behind the severity.
    pub crest_value: Option<f64>,
}

impl Record {
    /// The levels that the product gave at each point that has an event.
    pub fn carried_levels(&self) -> impl Iterator<Item = CarriedLevels> {
        let changed = self.effects.changes.iter().map(|EventChange { event, .. }| CarriedLevels {
            lid: event.lid,
            reported: event.reported,
            crest_value: event.flood.crest.value,
        });
        changed.chain(self.effects.carried.iter().copied())
    }

    /// Fails if no server could have made this record for `office`.
    pub fn validate(&self, office: OfficeId) -> Result<(), Error> {
        let is_id = |id: &String| {
            id.len() <= 64
                && id.starts_with(&format!("{office}-"))
                && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
        };
        let events = || self.effects.changes.iter().map(|change| &change.event);
        let segments = self.product.segments.iter();
        let mut times = (segments.flat_map(|segment| [segment.issued, segment.expires]))
            .chain(events().flat_map(times_of))
            .chain([self.product.issued]);
        let problem = if !is_id(&self.id) || !self.corrects.iter().all(is_id) {
            "its id is not one of this office's"
        } else if self.product.mode == Mode::Practice {
            "practice is never shared"
        } else if !self.product.text.is_ascii() {
            "its text is not ASCII"
        } else if times.any(|time| !(1..=9999).contains(&time.year())) {
            "one of its times is out of range"
        } else if events().any(|event| self.segment_of(event).is_none()) {
            "it changes an event that its product does not speak of"
        } else {
            return Ok(());
        };
        Err(Error::InvalidRecord(problem))
    }

    /// The index of the segment that is about `event`.
    pub fn segment_of(&self, event: &Event) -> Option<usize> {
        self.product.segments.iter().position(|segment| {
            segment.vtec.as_ref().is_some_and(|vtec| {
                vtec.h_vtec.lid == event.lid && vtec.event.is_some_and(|(id, _)| id == event.id)
            })
        })
    }

    /// Whether the record adds nothing to stored products with the same text. A record from an
    /// issuer always adds something: it knows more than an imported copy, and can be corrected.
    pub fn duplicates(&self, copies: &[StoredProduct]) -> bool {
        self.issuer.is_none() && !copies.is_empty()
    }

    /// The product to store for this record, under the record's own id.
    pub fn to_product(&self, office: OfficeId) -> StoredProduct {
        let origin = if self.issuer.is_some() { Origin::Issued } else { Origin::Imported };
        StoredProduct {
            id: self.id.clone(),
            corrects: self.corrects.clone(),
            ..StoredProduct::unsaved(office, origin, &self.author, self.product.clone())
        }
    }
}

fn times_of(event: &Event) -> impl Iterator<Item = Time> {
    let marks = [event.flood.rise, event.flood.crest.at, event.flood.fall];
    let marks = marks.into_iter().flatten().map(|mark| mark.time);
    marks.chain(event.observed_after).chain([event.opened, event.issued, event.expires])
}

/// The latest of the records `received_since` a product that corrects it, or that follows it at any
/// of its points. `original` is the product's own record, or that of the product that it corrects.
pub fn overtaken_by<'a>(
    product: &StoredProduct,
    original: &Record,
    received_since: &'a [Record],
) -> Option<&'a Record> {
    // Of two changes at one point, at most one counts as the later.
    let is_later = |theirs: &Record, their_change: &EventChange, ours: &EventChange| {
        let point = |change: &EventChange| (change.event.lid, change.event.id.significance);
        point(their_change) == point(ours)
            && !ours.history.includes(&theirs.id, &their_change.event, Some(&their_change.history))
            && (their_change.history.includes(&original.id, &ours.event, Some(&ours.history))
                || their_change.event.issued > ours.event.issued)
    };
    let overtakes = |theirs: &&Record| {
        let corrects_it = theirs.corrects.as_ref() == Some(&original.id)
            && theirs.product.bbb > product.product.bbb;
        let follows_it = theirs.effects.changes.iter().any(|change| {
            original.effects.changes.iter().any(|ours| is_later(theirs, change, ours))
        });
        theirs.product.mode == product.product.mode && (corrects_it || follows_it)
    };
    received_since.iter().rfind(overtakes)
}
