//! Products that are known only from their text.

use freshet_codes::Finding;
use freshet_compose::Product;
use freshet_events::{ImportedSegment, KnownEvents, Placement};
use freshet_records::{Origin, StoredProduct};

use crate::CarriedLevels;

/// The issued or imported products among `candidates` that have the same words as `product`.
pub fn copies_of(product: &Product, mut candidates: Vec<StoredProduct>) -> Vec<StoredProduct> {
    candidates.retain(|stored| {
        matches!(stored.origin, Origin::Issued | Origin::Imported)
            && stored.product.text.split_whitespace().eq(product.text.split_whitespace())
    });
    candidates
}

/// Finds an imported segment's event, and gives that event the `levels` that came with the text.
/// The finding warns if the event's year had to be assumed.
pub fn place_imported(
    segment: &ImportedSegment,
    known: KnownEvents<'_>,
    levels: &[CarriedLevels],
) -> (Placement, Option<Finding>) {
    let (mut placement, finding) = segment.place_in_history(known);
    if let Placement::State { event, .. } | Placement::Clash(event, _) = &mut placement
        && let Some(levels) = levels.iter().find(|levels| levels.lid == event.lid)
    {
        (event.reported, event.flood.crest.value) = (levels.reported, levels.crest_value);
    }
    (placement, finding)
}
