//! More connections, streams and uploads than there is room for.

use std::io::Read;

use freshet_proto::v1::{
    delivery_service_client::DeliveryServiceClient, river_service_client::RiverServiceClient, *,
};
use tokio::time::timeout;
use tonic::Code;

use super::{
    SHORT_TIMEOUT, Site,
    wire::{Call, HEALTHZ, connect_and_send, form_head, message_prefix, read_until_closed},
};
use crate::harness::{HUNG_TEST_TIMEOUT, Sandbox};

#[tokio::test(flavor = "multi_thread")]
async fn a_flood_of_connections_leaves_a_forecaster_a_slot_and_the_store_its_file_descriptors() {
    // No connection times out here, so every slot that comes free was freed by evicting an idle
    // one.
    let site =
        Site::with(Sandbox::new(), "[limits]\npatience_seconds = 600\n", "ulimit -n 128", "");
    let mut deliveries = DeliveryServiceClient::new(site.server.channel().await);
    let products = deliveries.stream_products(StreamProductsRequest::default()).await;
    let mut products = products.unwrap().into_inner();
    products.message().await.unwrap();

    for (number, start) in (1..).zip(["", &form_head("Content-Length: 900"), HEALTHZ]) {
        let join = |_| {
            let mut socket = connect_and_send(site.address(), start);
            if start == HEALTHZ {
                socket.read_exact(&mut [0; 12]).unwrap();
            }
            socket
        };
        let mut flood: Vec<_> = (0..200).map(join).collect();
        read_until_closed(flood.swap_remove(0));
        site.issue(number);
        site.expect_delivered("store/out/oup", number);
        assert!(products.message().await.unwrap().unwrap().product.is_some());
    }
    let log = site.log();
    assert!(log.contains("may open only 128 files, so it takes 64 connections"), "{log}");
    assert_eq!(log.matches("all 64 connections are taken").count(), 1, "{log}");
    assert!(!log.contains("Too many open files"), "{log}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_server_that_has_run_out_of_files_carries_on_when_it_has_some_again() {
    use rustix::process::Resource;

    let site = Site::new("");
    site.issue(1);
    let limit = super::rlimit::LoweredLimit::impose(&site.server, Resource::Nofile, 3);
    let mut waiting = connect_and_send(site.address(), HEALTHZ);
    crate::harness::eventually("it says so", || site.log().contains("cannot accept connections"));
    drop(limit);
    waiting.read_exact(&mut [0; 12]).unwrap();
    site.issue(2);
    site.expect_delivered("store/out/oup", 2);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_stream_that_is_never_read_is_evicted_when_no_slot_is_free() {
    let site = Site::new(&format!("{SHORT_TIMEOUT}connections = 8\n"));
    let mut deliveries = DeliveryServiceClient::new(site.server.channel().await);
    let mut follow = async || deliveries.stream_products(StreamProductsRequest::default()).await;
    let mut read = Vec::new();
    for _ in 0..3 {
        read.push(follow().await.unwrap().into_inner());
    }
    let mut unread =
        Call::begin(site.address(), "EventService/WatchOffice", message_prefix(0)).await;
    unread.body.send_data(Default::default(), true).unwrap();
    let _held = unread.response.await.unwrap();
    assert_eq!(follow().await.unwrap_err().code(), Code::ResourceExhausted);

    site.issue(1);
    timeout(HUNG_TEST_TIMEOUT, unread.connection).await.unwrap().unwrap();
    timeout(HUNG_TEST_TIMEOUT, async { while follow().await.is_err() {} }).await.unwrap();
    for mut stream in read {
        stream.message().await.unwrap();
        assert!(stream.message().await.unwrap().unwrap().product.is_some());
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn an_idle_upload_is_evicted_when_no_slot_is_free() {
    let site = Site::new(&format!("{SHORT_TIMEOUT}connections = 8\n"));
    let (rivers, mut uploads) =
        (RiverServiceClient::new(site.server.channel().await), tokio::task::JoinSet::new());
    for _ in 0..3 {
        let mut rivers = rivers.clone();
        uploads.spawn(async move { rivers.ingest(tokio_stream::pending()).await.unwrap_err() });
    }
    site.issue(1);
    for code in [Code::ResourceExhausted, Code::DeadlineExceeded] {
        let status =
            timeout(HUNG_TEST_TIMEOUT, uploads.join_next()).await.unwrap().unwrap().unwrap();
        assert_eq!(status.code(), code, "{status:?}");
    }
    site.freshet.ok("ingest river.shef");
}
