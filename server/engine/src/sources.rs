//! The sources that are polled for readings: which points come first, and which sources are down.

use freshet_codes::{Finding, OfficeId, Time};
use freshet_events::Mode;
use freshet_polling::{Outage, Priority};
use freshet_river::{Office, Point, Screened};
use freshet_store::Store;

use crate::{Result, readings};

/// A finding for each polled source that gives nothing for any of an office's gauges.
pub async fn findings(store: &Store, office: OfficeId, now: Time) -> Result<Vec<Finding>> {
    let outages = store.outages().await?;
    let standing = outages.iter().filter(|outage| outage.office == office && outage.stands(now));
    Ok(standing.map(Outage::finding).collect())
}

/// The priority in polling of some of an office's points, in the order of `points`.
pub async fn priorities(
    store: &Store,
    office: &Office,
    points: &[&Point],
    now: Time,
) -> Result<Vec<Priority>> {
    let rivers = readings::screened(store, office, points, now).await?;
    let events = store.latest_events(office.id, Mode::Operational).await?;
    let priority = |(point, river): (&&Point, Screened)| {
        let has_live_event = events.iter().any(|it| it.event.lid == point.lid && it.is_live(now));
        Priority::of(point, &river.evidence, has_live_event)
    };
    Ok(points.iter().zip(rivers).map(priority).collect())
}

/// Ends the outages of a source that this server does not poll. Where another server may poll it,
/// they are left to be confirmed or to lapse.
pub async fn stop_polling(store: &Store, source: &str) -> Result<()> {
    let outages = store.outages().await?;
    let ended = Vec::from_iter(outages.iter().filter(|it| it.source == source).map(|it| it.office));
    if !ended.is_empty() && !store.may_be_shared() {
        store.save_outages(source, &[], &ended).await?;
    }
    Ok(())
}
