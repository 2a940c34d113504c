//! The CAP alerts that the public feed has. They are made from the store, so every server of one
//! store gives the same.

use freshet_cap::PublicAlert;
use freshet_codes::{OfficeId, Time};
use freshet_delivery::{RouteKey, product_for_adapters};
use freshet_events::Mode;
use freshet_records::{Origin, StoredProduct, Stream};

use crate::{Engine, Result};

/// The latest alert of each of an office's events, as the CAP target `target` writes it, while it is
/// to be listed.
pub async fn listed_alerts(
    engine: &Engine,
    target: &str,
    office: OfficeId,
    now: Time,
) -> Result<Vec<PublicAlert>> {
    let mut conn = engine.store.snapshot().await?;
    let stream = Stream { office, mode: Mode::Operational };
    let mut latest = Vec::new();
    for (product, events) in conn.events_with_unpurged_segments(stream, now).await? {
        let mut open = events;
        // A correction has an alert only for the segments that it changes.
        for version in conn.product_versions(&product).await?.into_iter().rev() {
            let mut segments = version.new_event_segments();
            segments.retain(|(_, event)| open.contains(event));
            open.retain(|event| segments.iter().all(|(_, found)| found != event));
            if !segments.is_empty() {
                latest.push((version, segments));
            }
        }
    }
    drop(conn);

    let mut listed = Vec::new();
    for (stored, segments) in latest {
        let is_latest = |alert: &PublicAlert| segments.iter().any(|it| it.0 == alert.segment);
        listed.extend(public_alerts(engine, target, stored).await?.into_iter().filter(is_latest));
    }
    listed.retain(|alert| alert.is_listed(now));
    Ok(listed)
}

/// The alert with this CAP identifier, whether or not it is still listed; `None` if there is no such
/// public alert.
pub async fn alert(engine: &Engine, target: &str, identifier: &str) -> Result<Option<PublicAlert>> {
    let Some(id) = PublicAlert::product_id(identifier) else { return Ok(None) };
    let stored = match engine.store.product(id).await {
        Err(freshet_store::Error::NotFound { .. }) => return Ok(None),
        found => found?,
    };
    let alerts = public_alerts(engine, target, stored).await?;
    Ok(alerts.into_iter().find(|alert| alert.identifier == identifier))
}

/// A product's public alerts. What a backup office issued for one of this server's offices has them
/// too, or a warning would leave the feed as soon as the backup followed it up.
async fn public_alerts(
    engine: &Engine,
    target: &str,
    mut stored: StoredProduct,
) -> Result<Vec<PublicAlert>> {
    let Some(cap) = engine.outbox.targets.cap_taking(target, RouteKey::of_product(&stored)) else {
        return Ok(Vec::new());
    };
    if stored.origin == Origin::Imported
        && let Some(office) = engine.store.office(stored.office).await?
    {
        let conn = &mut engine.store.read().await?;
        if conn.was_issued(&stored.id).await?
            && engine.issuer_for(&office.office).hosts(conn, stored.office).await?
        {
            stored.origin = Origin::Issued;
        }
    }
    Ok(cap.public_alerts(&product_for_adapters(&engine.store, &stored).await?))
}
