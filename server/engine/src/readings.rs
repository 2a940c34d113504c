//! Loading, reviewing and purging readings.

use std::collections::BTreeMap;

use chrono::TimeDelta;
use freshet_codes::{Lid, Time};
use freshet_compose::ReadingSpan;
use freshet_events::{Mode, readings_needed_from};
use freshet_records::AuditEntry;
use freshet_river::{
    Office, Point, Reading, Review, ReviewRequest, Reviews, Sample, Screened, TimeWindows,
    keep_one_sensor,
};
use freshet_store::{Connection, ReadingRange, Store};

use crate::{Result, offices};

/// Some points' readings as they were known at `now`, screened, in the order of `points`.
pub async fn screened(
    store: &Store,
    office: &Office,
    points: &[&Point],
    now: Time,
) -> Result<Vec<Screened>> {
    screened_in(&mut store.snapshot().await?, office, points, now).await
}

/// As [`screened`], within a transaction.
pub(crate) async fn screened_in(
    conn: &mut Connection,
    office: &Office,
    points: &[&Point],
    now: Time,
) -> Result<Vec<Screened>> {
    let starts =
        points.iter().map(|point| TimeWindows::for_point(office, point, now).observed_from);
    let reviews = conn.reviews_from(office.id, starts.min()).await?;
    let mut screened = Vec::new();
    for point in points {
        screened.push(screen_point(conn, office, point, &reviews, now).await?);
    }
    Ok(screened)
}

async fn screen_point(
    conn: &mut Connection,
    office: &Office,
    point: &Point,
    reviews: &Reviews,
    now: Time,
) -> Result<Screened> {
    let range = ReadingRange::within(TimeWindows::for_point(office, point, now), now);
    let readings = conn.readings(Some(office.id), point.lid, point.element, range).await?;
    Ok(Screened::new(office, point, &readings, reviews, now))
}

/// Every reading in some spans that was known at `now`. A rejected one has the SHEF qualifier R.
pub async fn in_spans(
    store: &Store,
    office: &Office,
    spans: &[ReadingSpan],
    now: Time,
) -> Result<Vec<Reading>> {
    let conn = &mut store.snapshot().await?;
    let reviews = conn.reviews_from(office.id, spans.iter().map(|span| span.from).min()).await?;
    let mut readings = Vec::new();
    for &ReadingSpan { lid, element, from, to } in spans {
        let range = ReadingRange {
            observed: Some((from, to.min(now))),
            issued: (Time::UNIX_EPOCH, now),
            forecast: (from, to),
        };
        let found = conn.readings(Some(office.id), lid, element, range).await?;
        let mut found = Vec::from_iter(found.into_iter().map(|reading| reviews.apply(reading)));
        keep_one_sensor(office, lid, element, &mut found, now);
        readings.append(&mut found);
    }
    Ok(readings)
}

/// Rejects or restores some of a point's readings. Gives the values covered, as they now stand.
pub async fn review(
    store: &Store,
    office: &Office,
    point: &Point,
    request: ReviewRequest<'_>,
) -> Result<Vec<Sample>> {
    let mut tx = store.lock(&[office.id]).await?;
    let now = store.now();
    let (windows, period) =
        (TimeWindows::for_point(office, point, now), (request.from, request.to));
    let range = ReadingRange {
        observed: Some(period),
        issued: (windows.issued_from, now),
        forecast: period,
    };
    let own = tx.readings(Some(office.id), point.lid, point.element, range).await?;
    let counterparts = match point.element.rated_counterpart() {
        Some(element) => tx.readings(Some(office.id), point.lid, element, range).await?,
        None => Vec::new(),
    };
    let earlier_reviews = tx.reviews_from(office.id, Some(windows.observed_from)).await?;
    let forecast = screen_point(&mut tx, office, point, &earlier_reviews, now).await?.forecast;

    let covered = request.select(own, counterparts, &forecast);
    if covered.is_empty() {
        let wanted = format!("{} {}", point.lid, request.period());
        return Err(freshet_store::Error::not_found(request.subject(), wanted).into());
    }

    let serial = tx.next_serial(point.lid).await?;
    let reviews = Vec::from_iter(covered.iter().filter_map(|it| request.review_of(it, serial)));
    for review in &reviews {
        tx.upsert_review(office.id, review).await?;
    }
    let of_the_point = reviews.iter().filter(|review| review.element == point.element);
    let mut samples: Vec<Sample> = of_the_point.map(Review::sample).collect();
    samples.sort_by_key(|sample| sample.time);
    samples.dedup();
    let action = if request.reject { "reject" } else { "restore" };
    let detail = request.describe(point, &samples);
    let entry = AuditEntry::new(now, request.author, action, point.lid.as_str(), detail);
    tx.insert_audit_entry(office.id, &entry).await?;
    tx.commit().await?;
    Ok(samples)
}

/// Deletes the readings older than `keep`, except those that a draft or a live event needs.
/// Gives how many it deleted.
pub async fn purge(store: &Store, keep: TimeDelta) -> Result<u64> {
    let now = store.now();
    if !crate::clock::allows_purge(store, keep, now).await? {
        tracing::info!("no readings are purged until new ones bear the clock out");
        return Ok(0);
    }
    let mut kept_from = BTreeMap::<Lid, Time>::new();
    for stored in offices::all(store).await? {
        let (office, mut events) = (&stored.office, Vec::new());
        for mode in Mode::ALL {
            events
                .extend(store.latest_events(office.id, mode).await?.into_iter().map(|it| it.event));
        }
        for point in &office.points {
            let from = kept_from.entry(point.lid).or_insert(now - keep);
            *from = readings_needed_from(office, point, &events, now).min(*from);
        }
    }
    // Each gauge has a transaction of its own, so that a forecaster who is issuing never waits long.
    let mut purged = 0;
    for lid in store.gauges().await? {
        let before = kept_from.get(&lid).copied().unwrap_or(now - keep);
        purged += store.delete_readings_before(lid, before).await?;
    }
    Ok(purged)
}
