//! Adding and revoking users, and what each role lets a user see.

use freshet_proto::v1::{StreamProductsRequest, delivery_service_client::DeliveryServiceClient};
use serde_json::{Value, json};
use tonic::Code;

use super::{Site, with_token};
use crate::harness::{HUNG_TEST_TIMEOUT, Run, files_in, sample};

/// The text of one field in each object of a JSON list.
fn column(list: &Value, key: &str) -> Vec<String> {
    list.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap().into()).collect()
}

#[test]
fn a_server_needs_tokens_from_its_first_user_on_even_if_all_are_revoked() {
    let site = Site::new();
    let server = site.serve("");
    let stranger = server.client(&site.sandbox);
    assert_eq!(stranger.json("user whoami")["users_configured"], false);

    let token = site.add_user("root", "administrator:all");
    stranger.run("office list").expect(1, "this server needs a token");
    let root = site.user(&server, "root");
    assert_eq!(root.ok("user whoami"), "root: administrator:all\n");
    Run::of(stranger.command("user list").env("FRESHET_TOKEN", &token)).expect(0, "root");
    for file in files_in(&site.sandbox.path("store")).iter().filter(|file| file.is_file()) {
        let stored = String::from_utf8_lossy(&std::fs::read(file).unwrap()).into_owned();
        assert!(!stored.contains(&token["freshet_".len()..]), "{} has the token", file.display());
    }

    root.ok("user revoke root");
    root.run("office list").expect(1, "has been revoked");
    drop(server);
    let server = site.serve("");
    server.client(&site.sandbox).run("office list").expect(1, "this server needs a token");

    // PowerShell saves a token file as UTF-16, with a byte order mark and CR LF.
    let saved = format!("\u{feff}{}\r\n", site.owner.ok("user new-token root").trim());
    site.sandbox
        .write("root.token", Vec::from_iter(saved.encode_utf16().flat_map(u16::to_le_bytes)));
    site.user(&server, "root").ok("office list");
}

#[test]
fn the_audit_trail_names_the_holder_of_the_token() {
    let site = Site::new();
    site.add_user("root", "administrator:all");
    site.add_user("sam", "forecaster:XYZ");
    let server = site.serve("");
    let sam = site.user(&server, "sam");
    sam.ok(&format!("issue {} --user somebody-else", sam.draft("")));

    let entries = &sam.json("audit")["entries"];
    let who = |action: &str| {
        let found = entries.as_array().unwrap().iter().find(|entry| entry["action"] == action);
        found.unwrap()["user"].clone()
    };
    assert_eq!([who("issue"), who("add-user")], ["sam", "tester (local)"]);
}

#[test]
fn a_list_leaves_out_the_offices_of_others() {
    let site = Site::new();
    site.add_user("sam", "forecaster:XYZ");
    site.add_user("kim", "viewer:ABC");
    site.owner.ok(&format!("issue {}", site.owner.draft("--office XYZ")));
    let server = site.serve("");
    let (sam, kim) = (site.user(&server, "sam"), site.user(&server, "kim"));

    assert_eq!(column(&kim.json("office list")["offices"], "id"), ["ABC"]);
    assert_eq!(column(&kim.json("status")["points"], "lid"), ["AB001"]);
    assert!(sam.ok("textdb list").contains("FLWXYZ"));
    assert!(!kim.ok("textdb list").contains("FLWXYZ"));
    kim.run("status --office XYZ").expect(1, "kim does not have the viewer role for XYZ");

    site.owner.ok("user set-roles kim viewer:ABC viewer:XYZ viewer:ABC");
    let roles = ["ABC", "XYZ"].map(|office| json!({ "role": "viewer", "office": office }));
    assert_eq!(kim.json("user whoami")["roles"], json!(roles));
    kim.ok("status --office XYZ");
}

#[test]
fn a_feed_sends_neither_another_offices_gauges_nor_products() {
    let site = Site::new();
    site.add_user("gauges", "feed:ABC");
    site.add_user("sam", "forecaster:XYZ");
    let server = site.serve("");
    let feed = site.user(&server, "gauges");
    let report = |lid| format!(".A {lid} 20310310 Z DH1130/HGIRG 10.9\n");
    site.sandbox.write("all.shef", ["AB001", "PT001", "RAIN1"].map(report).concat());
    let run = feed.run("ingest all.shef --json");
    run.expect(0, "PT001");
    let stored = |json: &str| {
        serde_json::from_str::<Value>(json).unwrap()["files"][0]["readings_stored"].clone()
    };
    assert_eq!(stored(&run.stdout), 2);
    // XYZ's gauge was refused, and RAIN1 was stored for ABC alone, so both are new to the owner.
    assert_eq!(stored(&site.owner.ok("ingest all.shef --json")), 2);

    let elsewhere = crate::harness::Sandbox::new();
    sample::set_up(&elsewhere, &elsewhere.at(sample::NOW), 1);
    site.sandbox.write("warning.txt", elsewhere.at(sample::NOW).send(""));
    site.owner.ok("user set-roles gauges feed:all");
    feed.run("ingest warning.txt").expect(1, "does not have the forecaster role for XYZ");
    let sam = site.user(&server, "sam");
    assert_eq!(sam.json("events")["events"], json!([]));
    sam.ok("ingest warning.txt");
    assert_eq!(column(&sam.json("events")["events"], "lid"), ["PT001"]);
}

#[tokio::test]
async fn a_stream_ends_when_its_user_loses_access() {
    let site = Site::new();
    let server = site.serve("");
    let client = DeliveryServiceClient::new(server.channel().await);
    let ends_after = async |token: &str, words: &str| {
        let request = StreamProductsRequest { office: "XYZ".into(), ..Default::default() };
        let opened = client.clone().stream_products(with_token(request, token)).await;
        let mut stream = opened.unwrap().into_inner();
        stream.message().await.unwrap();
        site.owner.ok(words);
        let ending = tokio::time::timeout(HUNG_TEST_TIMEOUT, stream.message()).await;
        ending.unwrap().unwrap_err().code()
    };
    assert_eq!(ends_after("", "user add root administrator:all").await, Code::Unauthenticated);
    let (kim, sam) = (site.add_user("kim", "viewer:XYZ"), site.add_user("sam", "viewer:XYZ"));
    assert_eq!(ends_after(&kim, "user revoke kim").await, Code::Unauthenticated);
    assert_eq!(ends_after(&sam, "user set-roles sam viewer:ABC").await, Code::PermissionDenied);
}

#[test]
fn mistakes_about_users_are_explained() {
    let site = Site::new();
    site.add_user("sam", "viewer:XYZ");
    for (words, status, says) in [
        ("user add kim forecaster", 2, "name the office too"),
        ("user add kim boss:XYZ", 2, "the roles are viewer, feed"),
        ("user add 'Kim (local)' viewer:XYZ", 1, "lower-case letters"),
        ("user add sam viewer:all", 1, "there is a user sam already"),
        ("user revoke kim", 1, "there is no user \"kim\""),
    ] {
        site.owner.run(words).expect(status, says);
    }
}
