//! Products that a peer moved on from while they waited to be delivered.

use super::{Record, record::Change};
use crate::{Result, Store, StoredProduct};

/// Whether a peer's word on a point is later than ours. Of two, only one can be the later.
fn overtakes(their_id: &str, theirs: &Change, our_id: &str, ours: &Change) -> bool {
    let point = |change: &Change| (change.event.lid, change.event.id.significance);
    point(theirs) == point(ours)
        && !ours.knew.has(their_id, &theirs.event)
        && (theirs.knew.has(our_id, &ours.event) || theirs.event.issued > ours.event.issued)
}

impl Store {
    /// The latest product from a peer that has corrected this one, or followed it at any of its points.
    pub async fn overtaken_by(&self, stored: &StoredProduct) -> Result<Option<String>> {
        let conn = &mut self.db.read().await?;
        let mut later = Record::received_after(conn, stored.office, stored.number).await?;
        later.retain(|record| record.product.mode == stored.product.mode);
        if later.is_empty() {
            return Ok(None);
        }
        // A correction stands with the events as the product that it corrects does.
        let first = stored.corrects.as_ref().unwrap_or(&stored.id);
        let Some(own) = Record::read(conn, stored.office, first).await? else { return Ok(None) };
        let is_later = |record: &Record| {
            let mends_it =
                record.corrects.as_ref() == Some(first) && record.product.bbb > stored.product.bbb;
            mends_it
                || record.effects.changes.iter().any(|theirs| {
                    own.effects
                        .changes
                        .iter()
                        .any(|ours| overtakes(&record.id, theirs, first, ours))
                })
        };
        Ok(later.into_iter().rfind(is_later).map(|record| record.id))
    }
}
