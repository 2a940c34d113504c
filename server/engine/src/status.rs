//! The state of each river, and what is due.

use freshet_codes::{Lid, Significance, Time};
use freshet_events::{Due, Ledger, Mode, Situation};
use freshet_records::StoredEvent;
use freshet_river::{Office, Point, Screened};
use freshet_store::Store;

use crate::{Error, Result, readings};

/// One point's river, its live events, and what needs to be sent.
pub struct PointStatus {
    /// The point's readings, screened.
    pub river: Screened,
    /// The point's live events.
    pub events: Vec<StoredEvent>,
    /// The segments that the point needs, most urgent first.
    pub due: Vec<Due>,
    /// What is missing from the point's data, any flood far ahead, and what other series show.
    pub notes: Vec<String>,
}

/// The status of some of an office's points at `now`, in the order of `points`.
pub async fn of_points(
    store: &Store,
    office: &Office,
    points: &[&Point],
    mode: Mode,
    now: Time,
) -> Result<Vec<PointStatus>> {
    let rivers = readings::screened(store, office, points, now).await?;
    let latest = store.latest_events(office.id, mode).await?;
    let mut ledger = Ledger::default();
    latest.iter().for_each(|stored| ledger.record(stored.event.clone()));

    let status = |(point, river): (&&Point, Screened)| {
        let live = latest.iter().filter(|it| it.event.lid == point.lid && it.is_live(now));
        let due = Due::for_point(office, point, &river.evidence, &ledger, now);
        let warning = Significance::Warning;
        let mut notes =
            Situation::new(office, point, &river.evidence, &ledger, warning, now).notes();
        notes.extend_from_slice(&river.source_notes);
        PointStatus { river, events: live.cloned().collect(), due, notes }
    };
    Ok(points.iter().zip(rivers).map(status).collect())
}

/// One of an office's points.
pub fn point(office: &Office, lid: Lid) -> Result<&Point> {
    office.point(lid).ok_or_else(|| Error::not_found(format!("{} has no point {lid}", office.id)))
}

/// One point's screened readings, going back `look_back_hours` if that is given.
pub async fn of_gauge(
    store: &Store,
    office: &Office,
    point: &Point,
    look_back_hours: Option<f64>,
    now: Time,
) -> Result<Option<Screened>> {
    let point =
        Point { look_back_hours: look_back_hours.or(point.look_back_hours), ..point.clone() };
    Ok(readings::screened(store, office, &[&point], now).await?.pop())
}
