//! A point's readings.

use freshet_proto::v1::{gauge_service_server::GaugeService, *};

use super::Replies;
use crate::{
    access::Caller,
    fault::{Fault, Result},
};

super::service!(GaugeService {
    type WatchReadingsStream = Replies<ReadingsNotice>;
    fn get_gauge(GetGaugeRequest) -> Gauge, Viewer;
    fn list_series(ListSeriesRequest) -> ListSeriesResponse, Viewer;
    fn reject_readings(ReviewReadingsRequest) -> ReviewReadingsResponse, Forecaster;
    fn restore_readings(ReviewReadingsRequest) -> ReviewReadingsResponse, Forecaster;
    fn watch_readings(WatchReadingsRequest) -> Replies<ReadingsNotice>, Viewer;
});

fn not_yet<T>() -> Result<T> {
    Err(Fault::not_ready("this call is not served yet"))
}

impl Caller {
    async fn get_gauge(self, _: GetGaugeRequest) -> Result<Gauge> {
        not_yet()
    }

    async fn list_series(self, _: ListSeriesRequest) -> Result<ListSeriesResponse> {
        not_yet()
    }

    async fn reject_readings(self, _: ReviewReadingsRequest) -> Result<ReviewReadingsResponse> {
        not_yet()
    }

    async fn restore_readings(self, _: ReviewReadingsRequest) -> Result<ReviewReadingsResponse> {
        not_yet()
    }

    async fn watch_readings(self, _: WatchReadingsRequest) -> Result<Replies<ReadingsNotice>> {
        not_yet()
    }
}
