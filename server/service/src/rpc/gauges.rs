//! `GaugeService`: a point's readings, and rejecting or restoring them.

use freshet_engine::{readings, status, watch::ReadingsFollower};
use freshet_proto::{
    time::{self, stamp},
    v1::{gauge_service_server::GaugeService, *},
};
use freshet_river::ReviewRequest;
use freshet_wire::{self as wire, rivers};

use super::{api::service, streaming::stream};
use crate::{
    Error,
    access::{Caller, Replies},
    error::Result,
    paging::Paging,
};

const MOST_HOURS: u32 = 366 * 24;
const LONGEST_REASON: usize = 500;

service!(GaugeService {
    type WatchReadingsStream = Replies<ReadingsNotice>;
    fn get_gauge(GetGaugeRequest) -> Gauge, Viewer;
    fn list_series(ListSeriesRequest) -> ListSeriesResponse, Viewer;
    fn reject_readings(ReviewReadingsRequest) -> ReviewReadingsResponse, Forecaster;
    fn restore_readings(ReviewReadingsRequest) -> ReviewReadingsResponse, Forecaster;
    fn watch_readings(WatchReadingsRequest) -> Replies<ReadingsNotice>, Viewer;
});

async fn get_gauge(caller: Caller, request: GetGaugeRequest) -> Result<Gauge> {
    let (office, now) = (&caller.office(&request.office).await?.office, caller.store().now());
    let point = status::point(office, wire::parse("lid", &request.lid)?)?;
    let hours = match request.hours {
        0 => None,
        hours @ ..=MOST_HOURS => Some(hours.into()),
        _ => return Err(Error::bad_field("hours", format!("ask for at most {MOST_HOURS}"))),
    };
    let river = status::of_gauge(caller.store(), office, point, hours, now).await?;
    let series = river.map(|river| rivers::series(office, point, &river, usize::MAX));
    Ok(Gauge { series, now: Some(stamp(now)), ..rivers::gauge(office, point) })
}

async fn list_series(caller: Caller, request: ListSeriesRequest) -> Result<ListSeriesResponse> {
    let paging = Paging::new(request.page_size, &request.page_token)?;
    let (office, now) = (&caller.office(&request.office).await?.office, caller.store().now());
    let most = if request.most_samples == 0 { usize::MAX } else { request.most_samples as usize };
    let (positions, points): (Vec<_>, Vec<_>) = paging.window(office.points_in_order()).unzip();
    let screened = readings::screened(caller.store(), office, &points, now).await?;
    let shown = points
        .iter()
        .zip(&screened)
        .map(|(point, river)| rivers::series(office, point, river, most));
    let (series, next_page_token) = paging.fill(positions.into_iter().zip(shown));
    Ok(ListSeriesResponse { series, next_page_token, now: Some(stamp(now)) })
}

async fn reject_readings(
    caller: Caller,
    request: ReviewReadingsRequest,
) -> Result<ReviewReadingsResponse> {
    review_readings(caller, request, true).await
}

async fn restore_readings(
    caller: Caller,
    request: ReviewReadingsRequest,
) -> Result<ReviewReadingsResponse> {
    review_readings(caller, request, false).await
}

async fn review_readings(
    caller: Caller,
    request: ReviewReadingsRequest,
    reject: bool,
) -> Result<ReviewReadingsResponse> {
    let office = &caller.office(&request.office).await?.office;
    let point = status::point(office, wire::parse("lid", &request.lid)?)?;
    let from = time::read(request.time)
        .ok_or_else(|| Error::bad_field("time", "give the time of the reading"))?;
    let to = time::read(request.until.or(request.time))
        .filter(|to| *to >= from)
        .ok_or_else(|| Error::bad_field("until", "it cannot be before the first time"))?;
    let reason = request.reason.trim();
    if !(1..=LONGEST_REASON).contains(&reason.chars().count()) {
        let problem = format!("say why in up to {LONGEST_REASON} characters, for the audit trail");
        return Err(Error::bad_field("reason", problem));
    }
    let review = ReviewRequest {
        from,
        to,
        forecast: request.forecast,
        series: request.series.trim(),
        reject,
        author: caller.user(),
        reason,
    };
    let samples = readings::review(caller.store(), office, point, review).await?;
    let samples = samples.iter().map(|sample| rivers::sample(point, sample)).collect();
    Ok(ReviewReadingsResponse { samples })
}

async fn watch_readings(
    caller: Caller,
    request: WatchReadingsRequest,
) -> Result<Replies<ReadingsNotice>> {
    let (office, store) = (caller.office(&request.office).await?.office.id, caller.store().clone());
    let mut follower = ReadingsFollower::start(store.clone(), office).await?;
    Ok(stream(&caller, |replies| async move {
        let mut lids = Vec::new();
        loop {
            replies.send(ReadingsNotice { lids, time: Some(stamp(store.now())) }).await;
            lids = follower.next().await?.iter().map(ToString::to_string).collect();
        }
    }))
}
