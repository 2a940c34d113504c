//! Traces, metrics and the log.

use std::fs;

use opentelemetry_proto::tonic::trace::v1::Span;
use serde_json::Value;
use tonic::transport::{Certificate, Identity, ServerTlsConfig};

use super::{authority::Authority, collector::Collector, serve_with};
use crate::harness::{
    Run, Sandbox, eventually,
    sample::{self, NOW},
};

const ENDPOINT: &str = "OTEL_EXPORTER_OTLP_ENDPOINT";
const FAST_EXPORT: [(&str, &str); 2] =
    [("OTEL_BSP_SCHEDULE_DELAY", "50"), ("OTEL_METRIC_EXPORT_INTERVAL", "100")];

/// A span's ancestors and then itself, as `a > b > c`. Ancestors not yet exported are left out.
fn span_path(span: &Span, all: &[Span]) -> String {
    let is_parent =
        |other: &&Span| other.span_id == span.parent_span_id && other.trace_id == span.trace_id;
    match all.iter().find(is_parent) {
        Some(parent) => format!("{} > {}", span_path(parent, all), span.name),
        None => span.name.clone(),
    }
}

#[test]
fn an_issuance_is_one_trace_from_the_client_to_each_delivery() {
    let (sandbox, collector) = (Sandbox::new(), Collector::start());
    sample::set_up(&sandbox, &sandbox.at(NOW), 1);
    let variables = [(ENDPOINT, &*collector.url), FAST_EXPORT[0]];
    let server = serve_with(&sandbox, &format!("serve --data-dir store --now {NOW}"), &variables);
    let freshet = server.client(&sandbox);
    let issue = format!("issue {}", freshet.draft(""));
    Run::of(freshet.command(&issue).env(ENDPOINT, &collector.url)).expect(0, "/O.NEW.");

    let transaction = "freshet > freshet.v1.DraftService/IssueDraft > transaction";
    for target in ["oup", "cap", "textdb"] {
        let wanted = format!("{transaction} > deliver {target}");
        eventually(&wanted, || {
            let spans = collector.spans();
            spans.iter().any(|span| span_path(span, &spans) == wanted)
        });
    }
    let spans = collector.spans();
    let roots: Vec<_> = spans.iter().filter(|span| span.name == "freshet").collect();
    assert!(roots.len() == 1 && roots[0].parent_span_id.is_empty());
    let mut deliveries = spans.iter().filter(|span| span.name.starts_with("deliver"));
    assert!(deliveries.all(|span| span.trace_id == roots[0].trace_id));
}

#[test]
fn metrics_count_issues_and_conflicts_and_give_the_age_of_things() {
    let (sandbox, collector) = (Sandbox::new(), Collector::start());
    sample::set_up(&sandbox, &sandbox.at(NOW), 2);
    // With a file in place of its folder, a product cannot be delivered.
    sandbox.write("store/out/oup", "");
    sandbox.at(NOW).send("--points PT002");
    let variables = [(ENDPOINT, &*collector.url), FAST_EXPORT[1]];
    let server =
        serve_with(&sandbox, "serve --data-dir store --now 2031-03-10T12:20:00Z", &variables);
    let freshet = server.client(&sandbox);
    let drafts = [(); 2].map(|()| freshet.draft("--points PT001"));
    assert_eq!(drafts.map(|id| freshet.run(&format!("issue {id}")).status), [0, 3]);

    for (name, value) in [
        ("freshet.issue.duration", 1.0),
        ("freshet.conflicts", 1.0),
        ("freshet.reading.newest_age", 20.0 * 60.0),
    ] {
        eventually(name, || collector.metric(name) == Some(value));
    }
    for name in ["freshet.delivery.oldest_age", "freshet.delivery.attempts"] {
        eventually(name, || collector.metric(name) > Some(0.0));
    }
}

#[test]
fn the_log_can_be_json_and_faulty_telemetry_stops_no_warning() {
    let sandbox = Sandbox::new();
    sample::set_up(&sandbox, &sandbox.at(NOW), 1);
    let words = format!("serve --data-dir store --now {NOW} --log-format json");
    let server = serve_with(&sandbox, &words, &[(ENDPOINT, "http://not an address")]);
    server.client(&sandbox).send("");

    let log = fs::read_to_string(sandbox.path("log")).unwrap();
    let lines: Vec<Value> = log.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let stored = lines.iter().find(|line| line["message"] == "stored").unwrap();
    assert_eq!([&stored["level"], &stored["user"]], ["INFO", "tester"]);
    assert!(log.contains("traces are not exported"), "{log}");
}

#[test]
fn a_collector_is_reached_with_the_certificates_and_the_name_that_the_variables_give() {
    let (sandbox, authority) = (Sandbox::new(), Authority::new("Ours"));
    let ((certificate, key), client) = (authority.issue("127.0.0.1"), authority.issue("client"));
    let collector = Collector::with_tls(
        (ServerTlsConfig::new().identity(Identity::from_pem(certificate, key)))
            .client_ca_root(Certificate::from_pem(authority.own().0)),
    );
    for (name, pem) in [("ca.crt", authority.own().0), ("own.crt", client.0), ("own.key", client.1)]
    {
        sandbox.write(name, pem);
    }
    let mut variables = vec![
        (ENDPOINT, &*collector.url),
        ("OTEL_EXPORTER_OTLP_CERTIFICATE", "lost.crt"),
        ("OTEL_EXPORTER_OTLP_TRACES_CERTIFICATE", "ca.crt"),
        ("OTEL_EXPORTER_OTLP_CLIENT_CERTIFICATE", "own.crt"),
        ("OTEL_EXPORTER_OTLP_CLIENT_KEY", "own.key"),
        ("OTEL_RESOURCE_ATTRIBUTES", "service.name=rivers%20east, service.version=7"),
        FAST_EXPORT[0],
    ];
    for name in ["rivers east", "named"] {
        let server = serve_with(&sandbox, "serve --data-dir store", &variables);
        server.client(&sandbox).ok("office list");
        eventually(name, || collector.attribute("service.name").is_some_and(|sent| sent == name));
        variables.push(("OTEL_SERVICE_NAME", "named"));
    }
    assert_eq!(collector.attribute("service.version").unwrap(), "7");
    let log = fs::read_to_string(sandbox.path("log")).unwrap();
    let unread =
        "metrics are not exported; cannot read the file that OTEL_EXPORTER_OTLP_CERTIFICATE";
    assert!(log.contains(unread), "{log}");
}
