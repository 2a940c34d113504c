//! What an office knew of a point when it issued.
//!
//! Two offices' clocks cannot tell which of two products came first, nor that neither issuer knew of
//! the other's. The list of products that each issuer had seen tells both.

use freshet_codes::{Action, Lid, Time};
use freshet_compose::Product;
use freshet_events::{Event, EventId};
use freshet_records::Clash;
use serde::{Deserialize, Serialize};

/// A stored product that has a segment for some point.
#[derive(Debug, Clone, PartialEq)]
pub struct PointProduct {
    /// The product's id.
    pub id: String,
    /// When the product was issued.
    pub issued: Time,
    /// The product itself, if it was imported from its text.
    pub imported: Option<Product>,
}

/// The products that a store had for one point and significance. It is sent to peers as JSON.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct CausalHistory {
    /// The ids of the products, the last stored first, and then those of clashes.
    products: Vec<String>,
    /// The event, action and time of each imported product, which its issuer knows by another id.
    imported: Vec<(EventId, Action, Time)>,
    /// If the list of products was cut short, the time of the oldest product in it.
    all_until: Option<Time>,
    /// The products that were set aside as clashes, and did not end their event. Release 0.2.0 does
    /// not say.
    set_aside: Option<Vec<String>>,
}

impl CausalHistory {
    /// How many of a point's products a history names, besides its latest event's and its clashes'.
    pub const MOST_PRODUCTS: usize = 48;

    /// The history of a point, from its products, the last stored first, and its clashes.
    pub fn new(lid: Lid, products: Vec<PointProduct>, clashes: Vec<Clash>) -> Self {
        let mut history = Self::default();
        for product in products.iter().filter_map(|known| known.imported.as_ref()) {
            let codes = product.segments.iter().filter_map(|segment| segment.vtec.as_ref());
            for vtec in codes.filter(|vtec| vtec.h_vtec.lid == lid) {
                let key = vtec.event.map(|(id, _)| (id, vtec.p_vtec.action, product.issued));
                history.imported.extend(key);
            }
        }
        let oldest = products.iter().map(|known| known.issued).min();
        products.into_iter().for_each(|known| history.add(known.id));
        history.all_until = oldest.filter(|_| history.products.len() >= Self::MOST_PRODUCTS);
        let unended = clashes.iter().filter(|clash| !clash.event.vtec.action.ends_event());
        history.set_aside = Some(unended.map(|clash| clash.product.clone()).collect());
        clashes.into_iter().for_each(|clash| history.add(clash.product));
        history
    }

    fn add(&mut self, product: String) {
        if !self.products.contains(&product) {
            self.products.push(product);
        }
    }

    /// Whether the history includes the product with this id, which left `event` in this state.
    /// `theirs` is that product's own history, unless it was imported.
    pub fn includes(&self, product: &str, event: &Event, theirs: Option<&Self>) -> bool {
        // A product that came after a listed one is not too old to be listed, whatever its clock said.
        let follows_a_listed_one = |theirs: &Self| {
            self.products.iter().take(Self::MOST_PRODUCTS).any(|id| theirs.products.contains(id))
        };
        self.products.iter().any(|known| known == product)
            || self.imported.contains(&(event.id, event.vtec.action, event.issued))
            || self.all_until.is_some_and(|until| event.issued <= until)
                && !theirs.is_some_and(follows_a_listed_one)
    }

    /// Whether the store had set this product aside as a clash, if it says.
    pub(crate) fn had_set_aside(&self, product: &str) -> Option<bool> {
        Some(self.set_aside.as_ref()?.iter().any(|known| known == product))
    }
}
