//! Loading the products that a radio message repeats.

use std::{collections::BTreeMap, sync::Arc};

use freshet_codes::{Lid, Time};
use freshet_compose::RadioSources;
use freshet_records::{StoredEvent, StoredProduct, Stream};
use freshet_store::Connection;

use crate::Result;

/// The last products of the current events at some points, or at all if `lids` is empty, and the
/// radio products that may have told of those events.
pub(crate) async fn load_sources(
    conn: &mut Connection,
    stream: Stream,
    lids: &[Lid],
    now: Time,
) -> Result<RadioSources> {
    let mut events = conn.latest_events(stream).await?;
    events
        .retain(|it| it.event.is_current(now) && (lids.is_empty() || lids.contains(&it.event.lid)));
    let shared = |stored: StoredProduct| (stored.id, Arc::new(stored.product));

    let (mut sources, mut versions) = (RadioSources::default(), BTreeMap::new());
    for StoredEvent { event, product, .. } in &events {
        if !versions.contains_key(product) {
            let found = conn.product_versions(product).await?;
            versions.insert(product, Vec::from_iter(found.into_iter().map(shared)));
        }
        let versions = &versions[product];
        // An imported correction does not name its original, so only the event's history has it.
        let imported = conn.imported_products_of(stream, event).await?;
        if let Some(last) = versions.iter().find(|(id, _)| id == product) {
            let later = versions.iter().cloned().chain(imported.into_iter().map(shared));
            sources.add_text(event, last.clone(), later);
        }
    }
    let from = RadioSources::messages_from(events.iter().map(|stored| &stored.event), now);
    let messages = conn.radio_products(stream, from).await?;
    sources.messages = messages.into_iter().map(|stored| stored.product).collect();
    Ok(sources)
}
