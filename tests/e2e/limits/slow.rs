//! Clients that stall are refused, and those that are only quiet are not.

use std::{io::Write, thread, time::Duration};

use freshet_proto::v1::{
    delivery_service_client::DeliveryServiceClient, ingest_request::Part,
    river_service_client::RiverServiceClient, *,
};
use tokio::{sync::mpsc, time::sleep};
use tokio_stream::wrappers::ReceiverStream;
use tonic::Code;
use tonic_types::StatusExt;

use super::{
    SHORT_TIMEOUT, Site,
    wire::{
        Call, HEALTHZ, PREFACE, connect_and_send, form_head, message_prefix, read_until_closed,
    },
};
use crate::harness::{HUNG_TEST_TIMEOUT, Sandbox};

#[test]
fn a_client_that_stalls_in_its_headers_or_form_is_disconnected_while_issuing_goes_on() {
    let site = Site::new(SHORT_TIMEOUT);
    let half = "GET / HTTP/1.1\r\nHost: loc";
    let stalled = ["", half, &PREFACE[..10], PREFACE, &format!("{HEALTHZ}{half}")]
        .map(|start| connect_and_send(site.address(), start));
    let unfinished = connect_and_send(site.address(), form_head("Content-Length: 900") + "lid=");
    let dripping =
        ["GET / HTTP/1.1\r\nCookie: ".into(), form_head("Content-Length: 9000")].map(|start| {
            let mut socket = connect_and_send(site.address(), start);
            let drip = move |_: &usize| {
                thread::sleep(Duration::from_millis(100));
                socket.write_all(b"a").is_err()
            };
            thread::spawn(move || (0..600).find(drip))
        });

    site.issue(1);
    stalled.into_iter().for_each(|socket| drop(read_until_closed(socket)));
    let said = read_until_closed(unfinished);
    assert!(said.starts_with("HTTP/1.1 408") && said.contains("send it again"), "{said}");
    assert!(dripping.into_iter().all(|client| client.join().unwrap().is_some()));
    site.issue(2);
}

#[test]
fn a_tls_handshake_that_is_never_finished_is_hung_up_on() {
    let sandbox = Sandbox::new();
    sandbox.write_certificate("server");
    let mut site =
        Site::with(sandbox, SHORT_TIMEOUT, "true", "--tls-cert server.crt --tls-key server.key");
    site.freshet =
        site.sandbox.freshet(&format!("--server {} --ca-file server.crt", site.server.url));
    let stalled =
        [&[][..], &[0x16, 3, 1, 2, 0, 1]].map(|start| connect_and_send(site.address(), start));
    site.issue(1);
    assert_eq!(stalled.map(read_until_closed), ["", ""]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_call_that_stalls_in_its_message_is_refused() {
    let site = Site::new(SHORT_TIMEOUT);
    let half = [message_prefix(100), vec![10]].concat();
    let calls = [
        Call::begin(site.address(), "DraftService/CreateDraft", Vec::new()).await,
        Call::begin(site.address(), "DraftService/IssueDraft", half.clone()).await,
        Call::begin(site.address(), "RiverService/Ingest", half).await,
    ];
    site.issue(1);
    for call in calls {
        let status = call.refusal().await;
        assert_eq!(status.code(), Code::DeadlineExceeded, "{status:?}");
        assert_eq!(status.get_details_error_info().unwrap().reason, "TOO_SLOW");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_browser_that_never_reads_its_pages_is_hung_up_on() {
    let site = Site::new(SHORT_TIMEOUT);
    let ask = "GET /assets/console.css HTTP/1.1\r\nHost: localhost\r\n\r\n".repeat(100);
    let mut socket = connect_and_send(site.address(), "");
    socket.set_write_timeout(Some(HUNG_TEST_TIMEOUT)).unwrap();
    let asking = thread::spawn(move || {
        std::iter::repeat_with(|| socket.write_all(ask.as_bytes())).find_map(Result::err).unwrap()
    });
    site.issue(1);
    assert_ne!(asking.join().unwrap().kind(), std::io::ErrorKind::WouldBlock);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_quiet_stream_an_idle_upload_and_an_unused_channel_all_outlast_the_timeout() {
    let site = Site::new("[limits]\npatience_seconds = 1\n");
    let (unused, channel) = (site.server.channel().await, site.server.channel().await);
    let request = StreamProductsRequest::default();
    let products = DeliveryServiceClient::new(channel.clone()).stream_products(request).await;
    let mut products = products.unwrap().into_inner();
    products.message().await.unwrap();
    let mut unread =
        Call::begin(site.address(), "EventService/WatchOffice", message_prefix(0)).await;
    unread.body.send_data(Default::default(), true).unwrap();

    let (parts, upload) = mpsc::channel(4);
    let mut rivers = RiverServiceClient::new(channel);
    let ingest = tokio::spawn(async move { rivers.ingest(ReceiverStream::new(upload)).await });
    let send = async |part| parts.send(IngestRequest { part: Some(part) }).await.unwrap();
    send(Part::Start(FileStart { name: "late.shef".into(), ..Default::default() })).await;
    // Wait until after the server's first keep-alive ping, and the time allowed to answer it.
    sleep(Duration::from_secs(7)).await;
    send(Part::Chunk(".A PT001 20310310 Z DH11/HGIRG 10.9\n".into())).await;
    drop(parts);
    assert_eq!(ingest.await.unwrap().unwrap().get_ref().files[0].readings_stored, 1);

    let points = RiverServiceClient::new(unused).list_points(ListPointsRequest::default()).await;
    assert_eq!(points.unwrap().get_ref().points.len(), super::POINTS);
    site.issue(1);
    let next = products.message().await.unwrap().unwrap().product.unwrap();
    assert!(next.text.contains(".FL.W.0001."));
    assert!(!unread.connection.is_finished());
}
