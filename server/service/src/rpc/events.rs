//! `EventService`: events, their history, clashes, the audit trail, and the stream of notices.

use freshet_codes::Time;
use freshet_engine::{
    events,
    watch::{self, News, NoticeFollower},
};
use freshet_events::EventId;
use freshet_proto::{
    time::stamp,
    v1::{event_service_server::EventService, *},
};
use freshet_records::{StoredEvent, Stream};
use freshet_store::EventFilter;
use freshet_wire as wire;

use super::{api::service, streaming::stream, translate::required_reason};
use crate::{
    access::{Caller, Replies},
    error::Result,
    paging::Paging,
};

service!(EventService {
    type WatchOfficeStream = Replies<Notice>;
    fn list_events(ListEventsRequest) -> ListEventsResponse, Viewer;
    fn list_event_history(ListEventHistoryRequest) -> ListEventHistoryResponse, Viewer;
    fn list_clashes(ListClashesRequest) -> ListClashesResponse, Viewer;
    fn settle_clash(SettleClashRequest) -> SettleClashResponse, Forecaster;
    fn list_audit_entries(ListAuditEntriesRequest) -> ListAuditEntriesResponse, Viewer;
    fn watch_office(WatchOfficeRequest) -> Replies<Notice>, Viewer;
});

async fn list_events(caller: Caller, request: ListEventsRequest) -> Result<ListEventsResponse> {
    let paging = Paging::new(request.page_size, &request.page_token)?;
    let (office, mode) =
        (&caller.office(&request.office).await?.office, caller.mode(request.mode)?);
    let lid = wire::parse_optional("lid", &request.lid)?;
    let (filter, now) =
        (EventFilter { mode, include_ended: request.include_ended, lid }, caller.store().now());
    let found = events::list(caller.store(), office.id, filter, now, paging.query()).await?;
    let keyed = found.iter().map(|event| (event.sort_key(), wire::event(office, mode, event, now)));
    let (events, next_page_token) = paging.fill(keyed);
    Ok(ListEventsResponse { events, next_page_token })
}

async fn list_event_history(
    caller: Caller,
    request: ListEventHistoryRequest,
) -> Result<ListEventHistoryResponse> {
    let paging = Paging::new(request.page_size, &request.page_token)?;
    let office = caller.office(&request.office).await?.office.id;
    let stream = Stream { office, mode: caller.mode(request.mode)? };
    let id = EventId {
        significance: wire::from_enum::<Significance, _>("significance", request.significance)?
            .ok_or(wire::Error::Missing("significance"))?,
        year: request.year,
        etn: wire::parse("etn", &request.etn.to_string())?,
    };
    let history = events::history(caller.store(), stream, id).await?;
    let (steps, next_page_token) = paging.fill(paging.window(history.iter().map(wire::event_step)));
    Ok(ListEventHistoryResponse { steps, next_page_token })
}

async fn list_clashes(caller: Caller, request: ListClashesRequest) -> Result<ListClashesResponse> {
    let paging = Paging::new(request.page_size, &request.page_token)?;
    let (office, now) = (&caller.office(&request.office).await?.office, caller.store().now());
    let found = events::open_clashes(caller.store(), office.id, paging.query()).await?;
    let keyed = |freshet_records::Clash { id, mode, product, reason, event, .. }| {
        let event = wire::event(office, mode, &StoredEvent { event, product, latest: false }, now);
        (id.clone(), Clash { id, event: Some(event), reason })
    };
    let (clashes, next_page_token) = paging.fill(found.into_iter().map(keyed));
    Ok(ListClashesResponse { clashes, next_page_token })
}

async fn settle_clash(caller: Caller, request: SettleClashRequest) -> Result<SettleClashResponse> {
    let office = caller.office(&request.office).await?.office.id;
    let (id, reason) = (&request.clash_id, required_reason(&request.reason)?);
    events::settle_clash(caller.store(), office, id, request.accept, reason, caller.user()).await?;
    Ok(SettleClashResponse {})
}

async fn list_audit_entries(
    caller: Caller,
    request: ListAuditEntriesRequest,
) -> Result<ListAuditEntriesResponse> {
    let paging = Paging::new(request.page_size, &request.page_token)?;
    let office = caller.office(&request.office).await?.office.id;
    let found =
        events::audit_trail(caller.store(), office, &request.subject, paging.query()).await?;
    let shown = |entry: freshet_records::AuditEntry| AuditEntry {
        time: Some(stamp(entry.time)),
        user: entry.author,
        action: entry.action,
        subject: entry.subject,
        detail: entry.detail,
        overridden: wire::findings(&entry.overridden),
        override_reason: entry.override_reason,
    };
    let (entries, next_page_token) =
        paging.fill(found.into_iter().map(|(key, entry)| (key, shown(entry))));
    Ok(ListAuditEntriesResponse { entries, next_page_token })
}

async fn watch_office(caller: Caller, request: WatchOfficeRequest) -> Result<Replies<Notice>> {
    let office = caller.office(&request.office).await?.office.id;
    let mut follower = NoticeFollower::start(caller.engine(), office, &request.cursor).await?;
    let store = caller.store().clone();
    Ok(stream(&caller, |replies| async move {
        loop {
            let next = follower.next().await?;
            replies.send(notice(next, store.now())).await;
        }
    }))
}

fn notice(watch::Notice { cursor, news }: watch::Notice, now: Time) -> Notice {
    let mut notice =
        Notice { cursor: cursor.to_string(), time: Some(stamp(now)), ..Notice::default() };
    match news {
        None => {}
        Some(News::RainAlert(alert)) => notice.rain_alert = Some(wire::rain::alert(&alert)),
        Some(News::Event { office, mode, event, time }) => {
            notice.news =
                Some(notice::News::Event(wire::event(&office.office, mode, &event, time)));
        }
        Some(News::Product { id, author, mode }) => {
            let product = ProductNews { product_id: id, author, mode: wire::to_enum::<Mode>(mode) };
            notice.news = Some(notice::News::Product(product));
        }
        Some(News::StaleDraft { id, author, lids }) => {
            let lids = lids.iter().map(ToString::to_string).collect();
            notice.news = Some(notice::News::StaleDraft(StaleDraft { draft_id: id, author, lids }));
        }
    }
    notice
}
