//! What peers tell each other of an office besides its products.

use freshet_codes::OfficeId;
use freshet_events::Mode;
use freshet_records::EtnCounter;

use crate::Cover;

/// An office's covers and ETN counters, as one store knows them.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct PeerState {
    /// Every backup's cover, including those that have ended.
    pub covers: Vec<Cover>,
    /// How far each sequence of numbers has gone. Practice numbers are never shared.
    pub counters: Vec<EtnCounter>,
}

impl PeerState {
    /// Whether a backup office has taken over and not handed back.
    pub fn is_covered_by(&self, backup: OfficeId) -> bool {
        self.covers.iter().any(|cover| cover.active && cover.by == backup)
    }

    /// The ids of the last products issued under covers that have ended.
    pub fn last_products(&self) -> impl Iterator<Item = &str> {
        self.covers.iter().filter_map(|cover| cover.last_product.as_deref())
    }

    /// The part of a peer's state that is later than the `known` one, and so is to be stored.
    ///
    /// `missing_products` are those of [`Self::last_products`] that have not arrived. A cover stays
    /// active until they have, so that the office cannot issue in ignorance of them.
    pub fn newer_than(&self, known: &Self, missing_products: &[&str]) -> Self {
        let sequence = |counter: &EtnCounter| (counter.mode, counter.significance, counter.year);
        let is_ahead = |theirs: &&EtnCounter| {
            let is_as_far =
                |own: &EtnCounter| sequence(own) == sequence(theirs) && own.last >= theirs.last;
            theirs.mode != Mode::Practice && !known.counters.iter().any(is_as_far)
        };
        let newer_cover = |theirs: &Cover| {
            let is_as_late = |own: &Cover| {
                own.by == theirs.by && (own.version, own.active) >= (theirs.version, theirs.active)
            };
            if known.covers.iter().any(is_as_late) {
                return None;
            }
            if theirs.last_product.as_deref().is_none_or(|last| !missing_products.contains(&last)) {
                return Some(theirs.clone());
            }
            (!known.is_covered_by(theirs.by)).then(|| Cover {
                active: true,
                version: theirs.version.saturating_sub(1),
                last_product: None,
                ..theirs.clone()
            })
        };
        Self {
            covers: self.covers.iter().filter_map(newer_cover).collect(),
            counters: self.counters.iter().filter(is_ahead).copied().collect(),
        }
    }
}
