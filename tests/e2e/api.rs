//! The gRPC API as a client program uses it: health, paging, error details and notices.

use std::{
    io::{Read, Write},
    net::TcpStream,
};

use freshet_proto::v1::{
    draft_service_client::DraftServiceClient, event_service_client::EventServiceClient,
    notice::News, product_service_client::ProductServiceClient,
    river_service_client::RiverServiceClient, *,
};
use tonic::{Code, Streaming};
use tonic_health::pb::{
    HealthCheckRequest, health_check_response::ServingStatus, health_client::HealthClient,
};
use tonic_reflection::pb::v1::{
    ServerReflectionRequest, server_reflection_client::ServerReflectionClient,
    server_reflection_request::MessageRequest, server_reflection_response::MessageResponse,
};
use tonic_types::StatusExt;

use crate::harness::{
    HUNG_TEST_TIMEOUT,
    sample::{self, NOW},
};

#[tokio::test]
async fn the_server_reports_its_health_and_describes_itself() {
    let (_sandbox, server, channel) = sample::serve(1).await;
    for service in ["", "freshet.v1.DraftService"] {
        let health = HealthClient::new(channel.clone())
            .check(HealthCheckRequest { service: service.into() })
            .await;
        assert_eq!(health.unwrap().get_ref().status(), ServingStatus::Serving);
    }

    let ask = ServerReflectionRequest {
        message_request: Some(MessageRequest::ListServices(String::new())),
        ..Default::default()
    };
    let answers =
        ServerReflectionClient::new(channel).server_reflection_info(tokio_stream::once(ask)).await;
    let answer = answers.unwrap().into_inner().message().await.unwrap().unwrap().message_response;
    let Some(MessageResponse::ListServicesResponse(list)) = answer else { panic!("{answer:?}") };
    assert!(list.service.iter().any(|service| service.name == "freshet.v1.DraftService"));

    let status = |request: &str| {
        let (mut socket, mut reply) =
            (TcpStream::connect(&server.url["http://".len()..]).unwrap(), String::new());
        write!(socket, "{request} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nContent-Length: 0\r\n\r\n").unwrap();
        socket.read_to_string(&mut reply).unwrap();
        reply.split(' ').nth(1).unwrap().to_owned()
    };
    let requests =
        ["GET /healthz", "GET /nothing-here", "POST /freshet.v1.DraftService/CreateDraft"];
    assert_eq!(requests.map(status), ["200", "404", "415"]);
}

#[tokio::test]
async fn a_list_is_paged_without_gap_or_repeat_while_it_grows() {
    let (sandbox, server, channel) = sample::serve(5).await;
    let send = |number| server.client(&sandbox).send(&format!("--points {}", sample::lid(number)));
    (1..=3).for_each(|number| drop(send(number)));

    let mut request = ListProductsRequest { page_size: 2, ..Default::default() };
    let mut client = ProductServiceClient::new(channel.clone());
    let first = client.list_products(request.clone()).await.unwrap().into_inner();
    send(4);
    request.page_token = first.next_page_token;
    let second = client.list_products(request).await.unwrap().into_inner();
    let etn = |product: &Product| product.segments[0].vtec.as_ref().unwrap().etn;
    assert_eq!(
        first.products.iter().chain(&second.products).map(etn).collect::<Vec<_>>(),
        [3, 2, 1]
    );
    assert_eq!(second.next_page_token, "");

    let (mut request, mut lids) =
        (ListPointsRequest { page_size: 2, ..Default::default() }, Vec::new());
    for _ in 0..3 {
        let page = RiverServiceClient::new(channel.clone())
            .list_points(request.clone())
            .await
            .unwrap()
            .into_inner();
        lids.extend(page.points.into_iter().map(|point| point.lid));
        request.page_token = page.next_page_token;
    }
    assert_eq!((lids, request.page_token), ((1..=5).map(sample::lid).collect(), String::new()));
}

#[tokio::test]
async fn failures_have_standard_codes_and_details() {
    let (_sandbox, _server, channel) = sample::serve(1).await;
    let mut drafts = DraftServiceClient::new(channel);
    let issue = |draft: &Draft| IssueDraftRequest {
        draft_id: draft.id.clone(),
        revision: draft.revision,
        ..Default::default()
    };

    let unknown = CreateDraftRequest { lids: vec!["PT002".into()], ..Default::default() };
    let status = drafts.create_draft(unknown).await.unwrap_err();
    assert_eq!(
        (status.code(), status.message()),
        (Code::InvalidArgument, "XYZ has no point PT002; did you mean PT001?")
    );
    let odd_mode = CreateDraftRequest { mode: 9, ..Default::default() };
    assert_eq!(drafts.create_draft(odd_mode).await.unwrap_err().code(), Code::InvalidArgument);
    assert_eq!(
        drafts.issue_draft(issue(&Draft::default())).await.unwrap_err().code(),
        Code::NotFound
    );

    let seen = drafts.create_draft(CreateDraftRequest::default()).await.unwrap().into_inner();
    let early = TimeChange { time: seen.points[0].proposed.as_ref().unwrap().crest };
    let amendments = vec![Amendment { end: Some(early), ..Default::default() }];
    let amend = AmendDraftRequest { draft_id: seen.id.clone(), amendments, ..Default::default() };
    let amended = drafts.amend_draft(amend).await.unwrap().into_inner();

    let changed = drafts.issue_draft(issue(&seen)).await.unwrap_err();
    assert_eq!(
        (changed.code(), changed.get_details_error_info().unwrap().reason),
        (Code::Aborted, "CHANGED".into())
    );
    let refused = drafts.issue_draft(issue(&amended)).await.unwrap_err();
    assert_eq!(refused.code(), Code::FailedPrecondition);
    let violation = &refused.get_details_precondition_failure().unwrap().violations[0];
    assert_eq!((violation.r#type.as_str(), violation.subject.as_str()), ("I2j", "PT001"));
    assert_eq!(freshet_proto::status::findings(&refused), amended.findings);
}

async fn next(notices: &mut Streaming<Notice>) -> Notice {
    tokio::time::timeout(HUNG_TEST_TIMEOUT, notices.message()).await.unwrap().unwrap().unwrap()
}

#[tokio::test]
async fn a_watcher_is_notified_of_events_products_and_stale_drafts_and_can_resume() {
    let (sandbox, server, channel) = sample::serve(2).await;
    let mut events = EventServiceClient::new(channel);
    let mut notices =
        events.watch_office(WatchOfficeRequest::default()).await.unwrap().into_inner();
    assert_eq!(next(&mut notices).await.news, None);

    let mine = server.client(&sandbox).draft("--points PT001");
    sandbox.freshet(&format!("--server {} --user sam", server.url)).send("--points PT001");
    assert!(matches!(next(&mut notices).await.news, Some(News::Event(event)) if event.live));
    let notice = next(&mut notices).await;
    assert!(matches!(notice.news, Some(News::Product(product)) if product.author == "sam"));
    assert!(
        matches!(next(&mut notices).await.news, Some(News::StaleDraft(stale)) if stale.draft_id == mine)
    );

    // Another process issues while nobody is watching.
    drop(notices);
    sandbox.at(NOW).send("--points PT002");
    let resume = WatchOfficeRequest { cursor: notice.cursor, ..Default::default() };
    let mut notices = events.watch_office(resume).await.unwrap().into_inner();
    next(&mut notices).await;
    let missed = next(&mut notices).await.news;
    assert!(
        matches!(missed, Some(News::Event(Event { vtec: Some(vtec), .. })) if vtec.lid == "PT002")
    );
}
