//! A request over a size limit is refused before it is read, and a large one within it is accepted.

use std::fmt::Write;

use tonic::Code;

use super::{
    Site,
    wire::{Call, connect_and_send, form_head, message_prefix, read_until_closed},
};

const MIB: usize = 1 << 20;

#[test]
fn an_oversized_head_or_form_is_refused() {
    let site = Site::new("");
    let chunked = format!("{}{:x}\r\n", form_head("Transfer-Encoding: chunked"), 3 * MIB);
    for (request, status) in [
        (format!("GET / HTTP/1.1\r\nCookie: {}\r\n\r\n", "a".repeat(MIB / 8)), "HTTP/1.1 431"),
        (form_head(&format!("Content-Length: {}", 2 * MIB + 1)), "HTTP/1.1 413"),
        (chunked + &"a".repeat(2 * MIB + 1), "HTTP/1.1 413"),
    ] {
        let said = read_until_closed(connect_and_send(site.address(), request));
        assert!(said.starts_with(status), "{said}");
    }
    site.issue(1);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_oversized_message_is_refused_on_its_length_alone() {
    let site = Site::new("");
    for (method, most) in
        [("DraftService/CreateDraft", 4 * MIB), ("OfficeService/ImportOffice", 64 * MIB)]
    {
        let status =
            Call::begin(site.address(), method, message_prefix(most + 1)).await.refusal().await;
        assert_eq!(status.code(), Code::OutOfRange, "{status:?}");
        assert!(status.message().contains(&most.to_string()), "{status:?}");
    }
    let upload =
        Call::begin(site.address(), "RiverService/Ingest", message_prefix(4 * MIB + 1)).await;
    assert!(upload.refusal().await.message().contains("too large"));
    site.issue(1);
}

#[tokio::test(flavor = "multi_thread")]
async fn large_requests_share_an_allowance_that_small_ones_do_not_need() {
    let site = Site::new("[limits]\npatience_seconds = 100\n");
    let (mut calls, nearly_all) = (tokio::task::JoinSet::new(), vec![0; 60 * MIB]);
    let nearly_all = axum::body::Bytes::from(nearly_all);
    for _ in 0..5 {
        let mut call =
            Call::begin(site.address(), "OfficeService/ImportOffice", message_prefix(64 * MIB))
                .await;
        call.body.send_data(nearly_all.clone(), false).unwrap();
        calls.spawn(call.refusal());
    }
    let status = calls.join_next().await.unwrap().unwrap();
    assert_eq!(status.code(), Code::ResourceExhausted, "{status:?}");
    site.issue(1);
}

#[test]
fn a_file_larger_than_any_message_is_ingested() {
    let site = Site::new("");
    let mut shef = String::new();
    for minute in 0..600 {
        let time = format!("{:02}{:02}", minute / 60, minute % 60);
        writeln!(shef, ".A PT001 20310310 Z DH{time}/HGIRG 10.0").unwrap();
        shef += &format!(": {}\n", "remark ".repeat(10)).repeat(150);
    }
    assert!(shef.len() > 6 * MIB);
    site.sandbox.write("large.shef", shef);
    assert_eq!(site.freshet.json("ingest large.shef")["files"][0]["readings_stored"], 600);
}
