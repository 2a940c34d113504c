//! Adapters that an integrator writes, and the gRPC stream of products.

use std::{
    env, fs,
    io::{BufRead, BufReader},
    process::{Command, Stdio},
    sync::atomic::{AtomicBool, Ordering},
};

use freshet_adapter_sdk::{Adapter, Kind, Outcome, Product, async_trait};
use freshet_proto::v1::{
    IssueDraftRequest, Mode, ResendDeliveriesRequest, StreamProductsRequest,
    delivery_service_client::DeliveryServiceClient, draft_service_client::DraftServiceClient,
};
use freshet_service::{Options, Server};
use tonic::Code;

use super::{Site, delivery_states, issue_for_point};
use crate::harness::{Run, ServerProcess, eventually, in_repository};

/// An adapter that panics at its first delivery, and then refuses each product until it is resent.
struct FlakyAdapter(AtomicBool);

#[async_trait]
impl Adapter for FlakyAdapter {
    async fn deliver(&self, product: &Product) -> Outcome {
        assert!(self.0.swap(true, Ordering::SeqCst), "a bug");
        if product.resends > 0 { Outcome::Delivered } else { Outcome::Refused("ask\0first".into()) }
    }
}

#[tokio::test]
async fn an_adapter_may_panic_and_is_told_of_a_person_s_resend() {
    const FLAKY: Kind = Kind::new("fussy", |_, _| Ok(Box::new(FlakyAdapter(false.into()))));
    let site = Site::new(1, "");
    let draft_id = site.freshet.draft("");
    site.sandbox.write("own.toml", "[targets.fussy]");
    let (data_dir, config) = (site.sandbox.path("store"), Some(site.sandbox.path("own.toml")));
    let options = Options { data_dir, config, kinds: vec![FLAKY], ..Options::default() };
    let server = Server::open(options).await.unwrap();
    let request =
        IssueDraftRequest { draft_id, override_reason: "midnight".into(), ..Default::default() };
    let mut drafts = DraftServiceClient::new(server.channel());
    let product_id =
        drafts.issue_draft(request.clone()).await.unwrap().into_inner().product.unwrap().id;

    let failures = server.deliver().await.concat();
    assert!(
        failures.contains("fussy: the adapter failed") && failures.contains("a bug"),
        "{failures}"
    );
    assert_eq!(delivery_states(&site.freshet, ""), ["fussy pending"]);
    drafts.issue_draft(request).await.unwrap();
    assert_eq!(
        server.deliver().await,
        ["product 1 of XYZ has not reached fussy: refused: ask first"]
    );

    let request = ResendDeliveriesRequest { product_id, ..Default::default() };
    DeliveryServiceClient::new(server.channel()).resend_deliveries(request).await.unwrap();
    assert_eq!((server.deliver().await, delivery_states(&site.freshet, "")), (vec![], vec![]));
}

#[cfg(feature = "webhook")]
#[test]
fn freshet_can_be_built_with_the_webhook() {
    let receiver = crate::harness::WebhookReceiver::start();
    let site = Site::new(1, "");
    let draft = site.freshet.draft("");
    site.put("secret", "for-tests");
    site.put("freshet.toml", &receiver.target("secret"));
    site.freshet.run("events").expect(1, "target webhook: it needs a `kind`");

    let run = |words: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_freshet-with-webhook"));
        let run = Run::of(
            command.args(site.freshet.command(words).get_args()).current_dir(site.sandbox.path("")),
        );
        assert!(run.status == 0 && !run.says("has not reached"), "{run:?}");
        serde_json::from_str::<serde_json::Value>(&run.stdout).unwrap()
    };
    let id = super::text(&run(&format!("{} --json", super::issue_args(&draft)))["id"]);
    run(&format!("deliveries resend {id} --target webhook --json"));
    let key = id.to_lowercase();
    let keys = [(); 2].map(|()| receiver.next_post().headers["idempotency-key"].clone());
    assert_eq!(keys, [key.clone(), format!("{key}.again1")]);
}

#[tokio::test]
async fn the_stream_resumes_from_a_cursor_with_no_gap() {
    let site = Site::new(3, "");
    let open = async |server: &ServerProcess, cursor: &str, mode: Mode| {
        let request = StreamProductsRequest {
            cursor: cursor.into(),
            mode: mode.into(),
            ..Default::default()
        };
        let mut client = DeliveryServiceClient::connect(server.url.clone()).await.unwrap();
        client.stream_products(request).await.map(tonic::Response::into_inner)
    };
    let before = issue_for_point(&site.freshet, 1);
    let server = site.serve();
    let mut stream = open(&server, "", Mode::Unspecified).await.unwrap();
    assert_eq!(stream.message().await.unwrap().unwrap().product, None);
    let live = issue_for_point(&server.client(&site.sandbox), 2);
    let last = stream.message().await.unwrap().unwrap();
    assert_eq!(last.product.unwrap().id, live);

    drop(server);
    let missed = issue_for_point(&site.freshet, 1);
    site.freshet.ok(&format!("save {}", site.freshet.draft("--points PT003")));
    issue_for_point(&site.sandbox.freshet("--data-dir store --mode practice"), 3);
    let test = issue_for_point(&site.sandbox.freshet("--data-dir store --mode test"), 3);
    let server = site.serve();
    let mut stream = open(&server, &last.cursor, Mode::Unspecified).await.unwrap();
    let from_another_process = issue_for_point(&site.freshet, 3);
    let mut next = async || stream.message().await.unwrap().unwrap().product;
    assert_eq!(next().await, None);
    let follow_up = next().await.unwrap();
    assert_eq!((&follow_up.id, &follow_up.segments[0].earlier[0].product_id), (&missed, &before));
    assert_eq!(next().await.unwrap().id, from_another_process);

    let mut tests = open(&server, "0", Mode::Test).await.unwrap();
    tests.message().await.unwrap();
    assert_eq!(tests.message().await.unwrap().unwrap().product.unwrap().id, test);
    for (cursor, mode) in [("99", Mode::Test), ("x", Mode::Test), ("", Mode::Practice)] {
        assert_eq!(open(&server, cursor, mode).await.unwrap_err().code(), Code::InvalidArgument);
    }
}

#[test]
#[ignore = "needs $PYTHON with clients/python/requirements-dev.txt"]
fn the_python_example_passes_its_checks_and_misses_nothing() {
    let site = Site::new(3, "");
    let (example, stubs) = (in_repository("clients/python"), site.sandbox.path("stubs"));
    let python = |words: &str| {
        let mut command = Command::new(env::var("PYTHON").unwrap());
        command.args(shlex::split(words).unwrap()).current_dir(&example);
        command
            .env("PYTHONPATH", &stubs)
            .env("MYPYPATH", &stubs)
            .env("PYTHONDONTWRITEBYTECODE", "1");
        command
    };
    for words in [
        &format!("generate.py '{}'", stubs.display()),
        "-m ruff check --no-cache .",
        "-m ruff format --no-cache --check .",
        "-m mypy --strict --cache-dir /dev/null follow_products.py generate.py",
    ] {
        Run::of(&mut python(words)).expect(0, "");
    }

    let (server, cursor) = (site.serve(), site.sandbox.path("cursor"));
    let follow = |count: usize, meanwhile: &dyn Fn()| {
        let words =
            format!("follow_products.py {} '{}'", &server.url["http://".len()..], cursor.display());
        let mut follower = python(&words).stdout(Stdio::piped()).spawn().unwrap();
        eventually("it has a cursor", || cursor.exists());
        meanwhile();
        let lines = BufReader::new(follower.stdout.as_mut().unwrap()).lines().take(count);
        let lines: Vec<String> = lines.map(Result::unwrap).collect();
        let last = lines.last().and_then(|line| line.split(' ').next()).unwrap();
        eventually("the cursor is saved", || fs::read_to_string(&cursor).unwrap().ends_with(last));
        follower.kill().unwrap();
        follower.wait().unwrap();
        lines
    };
    let freshet = server.client(&site.sandbox);
    let first = follow(1, &|| drop(issue_for_point(&freshet, 1)));
    assert!(first[0].ends_with(" FLWXYZ PT001 NEW W.0001"), "{first:?}");
    let missed = issue_for_point(&freshet, 2);
    let rest = follow(2, &|| drop(issue_for_point(&freshet, 3)));
    assert_eq!(rest[0], format!("{missed} FLWXYZ PT002 NEW W.0002"));
    assert!(rest[1].ends_with(" PT003 NEW W.0003"), "{rest:?}");
}
