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
    /// The ids of the products, newest first, and then those of clashes.
    products: Vec<String>,
    /// The event, action and time of each imported product, which its issuer knows by another id.
    imported: Vec<(EventId, Action, Time)>,
    /// If the list of products was cut short, the time of the oldest product in it.
    all_until: Option<Time>,
}

impl CausalHistory {
    /// How many products a history names. All products before those are taken as known.
    pub const MOST_PRODUCTS: usize = 48;

    /// The history of a point, from its newest products, newest first, and its clashes.
    pub fn new(lid: Lid, products: Vec<PointProduct>, clashes: Vec<Clash>) -> Self {
        let mut imported = Vec::new();
        for product in products.iter().filter_map(|known| known.imported.as_ref()) {
            let codes = product.segments.iter().filter_map(|segment| segment.vtec.as_ref());
            for vtec in codes.filter(|vtec| vtec.h_vtec.lid == lid) {
                imported.extend(vtec.event.map(|(id, _)| (id, vtec.p_vtec.action, product.issued)));
            }
        }
        let mut history = Self {
            all_until: products.get(Self::MOST_PRODUCTS - 1).map(|oldest| oldest.issued),
            products: products.into_iter().map(|known| known.id).collect(),
            imported,
        };
        for clash in clashes {
            if !history.includes(&clash.product, &clash.event) {
                history.products.push(clash.product);
            }
        }
        history
    }

    /// Whether the history includes the product with this id, which left `event` in this state.
    pub fn includes(&self, product: &str, event: &Event) -> bool {
        self.products.iter().any(|known| known == product)
            || self.imported.contains(&(event.id, event.vtec.action, event.issued))
            || self.all_until.is_some_and(|until| event.issued <= until)
    }
}
