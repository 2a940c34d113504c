//! A point's readings, and the forecaster's say in which of them count.

use std::{collections::BTreeMap, convert::Infallible, time::Duration};

use freshet_codes::{Lid, OfficeId};
use freshet_proto::{
    time::{self, stamp},
    v1::{
        Gauge, GetGaugeRequest, ListSeriesRequest, ListSeriesResponse, ReadingsNotice,
        ReviewReadingsRequest, ReviewReadingsResponse, WatchReadingsRequest,
        gauge_service_server::GaugeService,
    },
};
use freshet_river::{Office, Point};
use freshet_store::readings::Ruling;

use super::{
    Replies,
    follow::{Outlet, stream},
};
use crate::{
    access::Caller,
    fault::{Fault, Result},
    paging::Paging,
    wire::{self, rivers},
};

const MOST_HOURS: u32 = 366 * 24;
const LONGEST_REASON: usize = 500;
/// How often a watcher looks for changes, which may be another process's.
const LOOK_AGAIN: Duration = Duration::from_secs(1);

super::service!(GaugeService {
    type WatchReadingsStream = Replies<ReadingsNotice>;
    fn get_gauge(GetGaugeRequest) -> Gauge, Viewer;
    fn list_series(ListSeriesRequest) -> ListSeriesResponse, Viewer;
    fn reject_readings(ReviewReadingsRequest) -> ReviewReadingsResponse, Forecaster;
    fn restore_readings(ReviewReadingsRequest) -> ReviewReadingsResponse, Forecaster;
    fn watch_readings(WatchReadingsRequest) -> Replies<ReadingsNotice>, Viewer;
});

fn point<'a>(office: &'a Office, lid: &str) -> Result<&'a Point> {
    let lid = wire::parse("lid", lid)?;
    let missing = || Fault::not_found(format!("{} has no point {lid}", office.id));
    office.point(lid).ok_or_else(missing)
}

impl Caller {
    async fn get_gauge(self, request: GetGaugeRequest) -> Result<Gauge> {
        let (office, store) = (&self.office(&request.office).await?.office, &self.engine.store);
        let mut point = point(office, &request.lid)?.clone();
        match request.hours {
            0 => {}
            hours @ ..=MOST_HOURS => point.look_back_hours = Some(hours.into()),
            _ => return Err(Fault::invalid("hours", format!("ask for at most {MOST_HOURS}"))),
        }
        let now = store.now();
        let river = store.screened(office, &[&point], now).await?.pop();
        let series = river.map(|river| rivers::series(office, &point, &river, usize::MAX));
        Ok(Gauge { series, now: Some(stamp(now)), ..rivers::gauge(office, &point) })
    }

    async fn list_series(self, request: ListSeriesRequest) -> Result<ListSeriesResponse> {
        let paging = Paging::new(request.page_size, &request.page_token)?;
        let (office, store) = (&self.office(&request.office).await?.office, &self.engine.store);
        let most =
            if request.most_samples == 0 { usize::MAX } else { request.most_samples as usize };
        let now = store.now();

        let (places, points): (Vec<usize>, Vec<&Point>) =
            paging.window(office.points_in_order()).unzip();
        let screened = store.screened(office, &points, now).await?;
        let shown = points.iter().zip(&screened);
        let shown = shown.map(|(point, river)| rivers::series(office, point, river, most));
        let (series, next_page_token) = paging.fill(places.into_iter().zip(shown));
        Ok(ListSeriesResponse { series, next_page_token, now: Some(stamp(now)) })
    }

    async fn reject_readings(
        self,
        request: ReviewReadingsRequest,
    ) -> Result<ReviewReadingsResponse> {
        self.review(request, true).await
    }

    async fn restore_readings(
        self,
        request: ReviewReadingsRequest,
    ) -> Result<ReviewReadingsResponse> {
        self.review(request, false).await
    }

    async fn review(
        self,
        request: ReviewReadingsRequest,
        reject: bool,
    ) -> Result<ReviewReadingsResponse> {
        let office = &self.office(&request.office).await?.office;
        let point = point(office, &request.lid)?;
        let from = time::read(request.time)
            .ok_or_else(|| Fault::invalid("time", "give the time of the reading"))?;
        let to = time::read(request.until.or(request.time))
            .filter(|to| *to >= from)
            .ok_or_else(|| Fault::invalid("until", "it cannot be before the first time"))?;
        let reason = request.reason.trim();
        if !(1..=LONGEST_REASON).contains(&reason.chars().count()) {
            let problem =
                format!("say why in up to {LONGEST_REASON} characters, for the audit trail");
            return Err(Fault::invalid("reason", problem));
        }
        let ruling =
            Ruling { from, to, forecast: request.forecast, reject, author: &self.user, reason };
        let samples = self.engine.store.review_readings(office, point, ruling).await?;
        let samples = samples.iter().map(|sample| rivers::sample(point, sample)).collect();
        Ok(ReviewReadingsResponse { samples })
    }

    async fn watch_readings(
        self,
        request: WatchReadingsRequest,
    ) -> Result<Replies<ReadingsNotice>> {
        let office = self.office(&request.office).await?.office.id;
        Ok(stream(self.engine.clone(), |notices| self.tell_of_readings(office, notices)))
    }

    async fn tell_of_readings(
        self,
        office: OfficeId,
        notices: Outlet<ReadingsNotice>,
    ) -> Result<Infallible> {
        let notice = |lids| ReadingsNotice { lids, time: Some(stamp(self.engine.store.now())) };
        let mut told = self.reading_serials(office).await?;
        notices.send(notice(Vec::new())).await;
        loop {
            tokio::time::sleep(LOOK_AGAIN).await;
            let serials = self.reading_serials(office).await?;
            let changed = serials.iter().filter(|&(lid, serial)| told.get(lid) != Some(serial));
            let lids: Vec<String> = changed.map(|(lid, _)| lid.to_string()).collect();
            if !lids.is_empty() {
                notices.send(notice(lids)).await;
            }
            told = serials;
        }
    }

    async fn reading_serials(&self, office: OfficeId) -> Result<BTreeMap<Lid, i64>> {
        let office = &self.known_office(office).await?.office;
        let lids: Vec<Lid> = office.points.iter().map(|point| point.lid).collect();
        Ok(self.engine.store.reading_serials(&lids).await?)
    }
}
