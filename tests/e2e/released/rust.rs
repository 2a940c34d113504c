//! Runs the frozen Rust programs of `tests/released/rust-0.2.0`, which Cargo has compiled against
//! this tree's `freshet-proto`, `freshet-cli` and SDKs.

use std::process::Command;

use ring::hmac;
use serde_json::Value;

use crate::harness::{
    Run, Sandbox, ServerProcess, WebhookReceiver, hex,
    sample::{self, NOW},
};

const PROGRAM: &str = env!("CARGO_BIN_EXE_freshet-program-0-2-0");

#[test]
fn the_example_plugin_of_0_2_0_loads_and_words_a_draft() {
    let sandbox = Sandbox::new();
    sandbox.install_plugin("freshet_plugin_0_2_0");
    let freshet = sandbox.freshet(&format!("--data-dir store --now {NOW} --plugin-dir plugins"));
    sample::set_up(&sandbox, &freshet, 1);
    sandbox.write("office.toml", sample::office("XYZ", 1) + "trend = 'spanish'\n");
    freshet.ok("office import office.toml");

    freshet.run("draft").expect(
        0,
        "Se espera que el rio supere el nivel de inundacion el lunes 10 a las 10 AM, \
         y que alcance 14.0 pies el lunes 10 a las 7 PM, \
         y que baje del nivel de inundacion el martes 11 a las 5 AM.",
    );
}

#[test]
fn the_example_adapter_of_0_2_0_delivers_a_signed_product() {
    let (sandbox, receiver) = (Sandbox::new(), WebhookReceiver::start());
    sandbox.write("store/secret", "for-tests");
    sandbox.write("store/freshet.toml", receiver.target("secret"));
    // A replay store delivers only to files, so this store is on the real clock.
    let freshet = sandbox.freshet("--data-dir store").with_program(PROGRAM);
    sandbox.write("office.toml", sample::office("XYZ", 1));
    sandbox.write("river.shef", sample::readings_from_now(1));
    freshet.ok("office import office.toml");
    freshet.ok("ingest river.shef");
    let draft = freshet.draft("");
    let product = freshet.json(&format!("issue {draft} --override 'midnight may have passed'"));

    let post = receiver.next_post();
    let body: Value = serde_json::from_slice(&post.body).unwrap();
    assert_eq!((&body["id"], &body["text"]), (&product["id"], &product["text"]));
    assert_eq!(body["segments"][0]["event"]["action"], "NEW");
    let tag = hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, b"for-tests"), &post.body);
    assert_eq!(post.headers["freshet-signature"], format!("sha256={}", hex(tag.as_ref())));
    assert_eq!(freshet.json("deliveries")["deliveries"], serde_json::json!([]));
}

#[test]
fn a_program_of_0_2_0_serves_and_drafts_and_issues_over_grpc() {
    let sandbox = Sandbox::new();
    let words = format!("serve --data-dir store --now {NOW} --listen 127.0.0.1:0");
    let mut serve = sandbox.freshet("--json").with_program(PROGRAM).command(&words);
    let server =
        ServerProcess::spawn(serve.env("RELEASED_PROGRAM", "stock").env("FRESHET_LOG", "error"));

    let run = Run::of(Command::new(PROGRAM).env("RELEASED_PROGRAM", "client").arg(&server.url));
    run.expect(0, "/O.NEW.KXYZ.FL.W.0001.310310T1500Z-310311T0100Z/");
}
