//! Which products are held for a person instead of being sent.

use freshet_codes::{Action, PVtec, Time, format_utc};
use freshet_compose::{Segment, SegmentVtec};
use freshet_records::{Origin, StoredEvent, StoredProduct};

/// After this many attempts that may each have sent a product, a person decides.
const MOST_UNCERTAIN_ATTEMPTS: u32 = 3;

/// What is known of the event that one segment is about.
#[derive(Debug, Clone, Default)]
pub struct EventStanding {
    /// The event as it is now; `None` if the segment has none.
    pub event: Option<StoredEvent>,
    /// What the target may have been told last: the event's last segment that it surely has, and
    /// each later one that may have reached it.
    pub told: Vec<SegmentVtec>,
    /// Whether the event's last product is waiting in the target's queue.
    pub is_last_queued: bool,
}

/// Whether a product is for the public and past its purge time. Only such a one can be outdated.
pub fn is_purged(stored: &StoredProduct, now: Time) -> bool {
    !matches!(stored.origin, Origin::Work | Origin::Alert)
        && stored.product.purge_time().is_some_and(|purge| purge <= now)
}

/// The reason to hold a product that is purged and whose events, if it has any, are all over.
///
/// It is not held if it ends an event for the target, or if it was outdated already when a person
/// `resent` it. `standings` has one entry for each segment.
pub fn outdated_reason(
    stored: &StoredProduct,
    standings: &[EventStanding],
    resent: Option<Time>,
    now: Time,
) -> Option<String> {
    let purge = stored.product.purge_time().filter(|_| is_purged(stored, now))?;
    let (mut outdated_since, mut has_events) = (purge, false);
    for (segment, standing) in stored.product.segments.iter().zip(standings) {
        let Some(vtec) = segment.vtec.as_ref().filter(|vtec| action(vtec) != Action::Rou) else {
            continue;
        };
        if !segment.repeated && standing.told.iter().any(|told| ends(vtec, told, now)) {
            return None;
        }
        outdated_since = outdated_since.max(over_since(segment, vtec, standing, now)?);
        has_events = true;
    }
    if resent.is_some_and(|resent| resent >= outdated_since) {
        return None;
    }
    let events = if has_events { "its events are over and " } else { "" };
    Some(format!(
        "{events}it expired at {}, and the clock read {}; give it up, or resend it by its id if it should still go out",
        format_utc(purge),
        format_utc(now)
    ))
}

/// The reason to hold a product that was resent without being named, whatever its purge time: it would
/// bring back an event that a later product has ended.
///
/// It is not held if it has something else to tell, and those endings are queued behind it.
pub fn revival_reason(
    stored: &StoredProduct,
    standings: &[EventStanding],
    now: Time,
) -> Option<String> {
    let (mut endings, mut has_news) = (Vec::new(), false);
    for (segment, standing) in stored.product.segments.iter().zip(standings) {
        let Some(vtec) = segment.vtec.as_ref().filter(|vtec| action(vtec) != Action::Rou) else {
            continue;
        };
        let ended = standing.event.as_ref().filter(|it| {
            it.event.lid == vtec.h_vtec.lid && it.product != stored.id && !it.event.is_live(now)
        });
        match ended.filter(|_| !action(vtec).ends_event()) {
            Some(ended) => endings.push((&ended.product, standing.is_last_queued)),
            None => has_news = true,
        }
    }
    let (later, _) = endings.into_iter().find(|(_, is_queued)| !(has_news && *is_queued))?;
    Some(format!(
        "{later} has followed it, and that event is over; give it up, or resend it by its id if it should still go out"
    ))
}

/// The reason to hold a product after this many attempts that may have sent it. `last` is how the
/// last of them ended.
pub fn uncertain_reason(attempts: u32, last: &str) -> Option<String> {
    (attempts >= MOST_UNCERTAIN_ATTEMPTS).then(|| {
        format!(
            "{attempts} attempts may each have sent it (the last: {last}); give it up if the target has it, else resend it"
        )
    })
}

/// The segment's action, or on a COR the action that it corrects.
fn action(vtec: &SegmentVtec) -> Action {
    vtec.corrected.unwrap_or(vtec.p_vtec.action)
}

/// Whether a segment ends an event that is still open for a target that was `told` of it. An end
/// that was brought forward and has passed does so as much as a CAN.
fn ends(vtec: &SegmentVtec, told: &SegmentVtec, now: Time) -> bool {
    let has_run_out = |vtec: &PVtec| vtec.end.is_some_and(|end| end <= now);
    !action(told).ends_event()
        && (action(vtec).ends_event() || has_run_out(&vtec.p_vtec) && !has_run_out(&told.p_vtec))
}

/// When a segment's event came to be over; `None` while it is live.
fn over_since(
    segment: &Segment,
    vtec: &SegmentVtec,
    standing: &EventStanding,
    now: Time,
) -> Option<Time> {
    // After a clash, the segment's number may belong to another point's event.
    let Some(stored) = standing.event.as_ref().filter(|it| it.event.lid == vtec.h_vtec.lid) else {
        let closed = action(vtec).ends_event().then_some(segment.issued);
        return closed.or(vtec.p_vtec.end).filter(|over| *over <= now);
    };
    let over = stored.event.over_at().filter(|over| *over <= now);
    over.or((!stored.latest).then_some(stored.event.issued))
}
