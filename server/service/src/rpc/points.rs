//! The state of each river, and what is due.

use freshet_events::{Due, Ledger};
use freshet_proto::{
    time::stamp,
    v1::{self, ListPointsRequest, ListPointsResponse},
};
use freshet_river::Point;
use freshet_store::StoredEvent;

use crate::{access::Caller, fault::Result, paging::Paging, wire};

impl Caller {
    pub(super) async fn list_points(
        self,
        request: ListPointsRequest,
    ) -> Result<ListPointsResponse> {
        let paging = Paging::new(request.page_size, &request.page_token)?;
        let (stored, mode) = (self.office(&request.office).await?, self.mode(request.mode)?);
        let (office, store) = (&stored.office, &self.engine.store);
        let now = store.now();

        let (places, points): (Vec<usize>, Vec<&Point>) =
            paging.window(office.points_in_order()).unzip();
        let rivers = store.screened(office, &points, now).await?;
        let latest = store.latest_events(office.id, mode).await?;
        let mut ledger = Ledger::default();
        latest.iter().for_each(|stored| ledger.record(stored.event.clone()));

        let shown = points.iter().zip(&rivers).map(|(point, river)| {
            let live =
                |stored: &&StoredEvent| stored.event.lid == point.lid && stored.event.is_live(now);
            let events =
                latest.iter().filter(live).map(|stored| wire::event(office, mode, stored, now));
            wire::point(
                point,
                river,
                events.collect(),
                Due::at(office, point, &river.hydrograph, &ledger, now),
            )
        });
        let (points, next_page_token) = paging.fill(places.into_iter().zip(shown));
        Ok(ListPointsResponse {
            points,
            next_page_token,
            office: Some(wire::office(office)),
            mode: wire::to_enum::<v1::Mode>(mode),
            now: Some(stamp(now)),
        })
    }
}
