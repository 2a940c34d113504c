//! More connections, streams and uploads than there is room for.

use std::io::Read;

use freshet_proto::v1::{
    delivery_service_client::DeliveryServiceClient, river_service_client::RiverServiceClient, *,
};
use tokio::time::timeout;
use tonic::Code;

use super::{
    IMPATIENT, Site,
    wire::{Call, HEALTHZ, HUNG, form, last_words, opening, prefix},
};
use crate::harness::Sandbox;

#[tokio::test(flavor = "multi_thread")]
async fn a_flood_of_connections_takes_neither_a_forecasters_place_nor_the_stores_files() {
    // Nobody is timed out here: every place that comes free is taken from the flood.
    let site =
        Site::with(Sandbox::new(), "[limits]\npatience_seconds = 600\n", "ulimit -n 128", "");
    let mut deliveries = DeliveryServiceClient::new(site.server.channel().await);
    let products = deliveries.stream_products(StreamProductsRequest::default()).await;
    let mut products = products.unwrap().into_inner();
    products.message().await.unwrap();

    for (number, start) in (1..).zip(["", &form("Content-Length: 900"), HEALTHZ]) {
        let join = |_| {
            let mut socket = opening(site.address(), start);
            if start == HEALTHZ {
                socket.read_exact(&mut [0; 12]).unwrap();
            }
            socket
        };
        let mut flood: Vec<_> = (0..200).map(join).collect();
        last_words(flood.swap_remove(0));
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
    let limit = super::ration::Ration::impose(&site.server, Resource::Nofile, 3);
    let mut waiting = opening(site.address(), HEALTHZ);
    crate::harness::eventually("it says so", || site.log().contains("cannot accept connections"));
    drop(limit);
    waiting.read_exact(&mut [0; 12]).unwrap();
    site.issue(2);
    site.expect_delivered("store/out/oup", 2);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_stream_that_is_never_read_gives_way_when_there_is_no_place_for_another() {
    let site = Site::new(&format!("{IMPATIENT}connections = 8\n"));
    let mut deliveries = DeliveryServiceClient::new(site.server.channel().await);
    let mut follow = async || deliveries.stream_products(StreamProductsRequest::default()).await;
    let mut read = Vec::new();
    for _ in 0..3 {
        read.push(follow().await.unwrap().into_inner());
    }
    let mut unread = Call::begin(site.address(), "EventService/WatchOffice", prefix(0)).await;
    unread.body.send_data(Default::default(), true).unwrap();
    let _held = unread.response.await.unwrap();
    assert_eq!(follow().await.unwrap_err().code(), Code::ResourceExhausted);

    site.issue(1);
    timeout(HUNG, unread.connection).await.unwrap().unwrap();
    timeout(HUNG, async { while follow().await.is_err() {} }).await.unwrap();
    for mut stream in read {
        stream.message().await.unwrap();
        assert!(stream.message().await.unwrap().unwrap().product.is_some());
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_resting_upload_gives_way_when_there_is_no_place_for_another() {
    let site = Site::new(&format!("{IMPATIENT}connections = 8\n"));
    let (rivers, mut uploads) =
        (RiverServiceClient::new(site.server.channel().await), tokio::task::JoinSet::new());
    for _ in 0..3 {
        let mut rivers = rivers.clone();
        uploads.spawn(async move { rivers.ingest(tokio_stream::pending()).await.unwrap_err() });
    }
    site.issue(1);
    for code in [Code::ResourceExhausted, Code::DeadlineExceeded] {
        let status = timeout(HUNG, uploads.join_next()).await.unwrap().unwrap().unwrap();
        assert_eq!(status.code(), code, "{status:?}");
    }
    site.freshet.ok("ingest river.shef");
}
