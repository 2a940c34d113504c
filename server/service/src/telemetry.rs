//! The server's spans and metrics. They go nowhere unless the process has set up an exporter.
//!
//! Spans are at debug level, which keeps them out of the usual log.

use std::time::Duration;

use freshet_store::{Attempt, Head, trace};
use opentelemetry::{
    KeyValue, global,
    metrics::{Counter, Gauge, Histogram},
};
use tonic::{Code, metadata::MetadataMap};
use tracing::{Span, field::Empty};

use crate::{engine::Engine, fault::Result, peers};

const SAMPLE_EVERY: Duration = Duration::from_secs(15);
const SECONDS: [f64; 13] =
    [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0];

/// The span of a call, under that of the client if it sent one.
pub(crate) fn call_span(method: &str, user: &str, metadata: &MetadataMap) -> Span {
    let span = tracing::debug_span!(
        parent: None,
        "call",
        otel.name = method,
        otel.kind = "server",
        otel.status_code = Empty,
        rpc.system = "grpc",
        rpc.grpc.status_code = Empty,
        user.name = user,
    );
    let parent = metadata.get(trace::KEY).and_then(|parent| parent.to_str().ok());
    trace::resume(&span, parent.unwrap_or_default());
    span
}

/// The span of an attempt, under that of the transaction that queued the product.
pub(crate) fn delivery_span(head: &Head) -> Span {
    let span = tracing::debug_span!(
        parent: None,
        "deliver",
        otel.name = format!("deliver {}", head.queue.target),
        otel.status_code = Empty,
        office = head.queue.office.as_str(),
        number = head.number,
        outcome = Empty,
    );
    trace::resume(&span, &head.trace);
    span
}

#[derive(Clone)]
pub(crate) struct Metrics {
    calls: Histogram<f64>,
    issues: Histogram<f64>,
    conflicts: Counter<u64>,
    attempts: Counter<u64>,
    oldest_undelivered: Gauge<f64>,
    refused: Gauge<u64>,
    peer_lag: Gauge<f64>,
    newest_reading: Gauge<f64>,
}

impl Metrics {
    pub(crate) fn new() -> Self {
        let meter = global::meter("freshet");
        let timer = |name: &'static str| {
            meter.f64_histogram(name).with_unit("s").with_boundaries(SECONDS.into()).build()
        };
        let age = |name: &'static str| meter.f64_gauge(name).with_unit("s").build();
        let conflicts = meter.u64_counter("freshet.conflicts").build();
        // A series that begins with its first conflict would show no rise.
        conflicts.add(0, &[]);
        Self {
            calls: timer("freshet.call.duration"),
            issues: timer("freshet.issue.duration"),
            conflicts,
            attempts: meter.u64_counter("freshet.delivery.attempts").build(),
            oldest_undelivered: age("freshet.delivery.oldest_age"),
            refused: meter.u64_gauge("freshet.delivery.refused").build(),
            peer_lag: age("freshet.peer.lag"),
            newest_reading: age("freshet.reading.newest_age"),
        }
    }

    pub(crate) fn called(&self, span: &Span, method: String, code: Code, took: Duration) {
        span.record("rpc.grpc.status_code", code as i32);
        match code {
            Code::Ok if method.ends_with("/IssueDraft") => {
                self.issues.record(took.as_secs_f64(), &[]);
            }
            Code::Aborted => self.conflicts.add(1, &[]),
            Code::Internal | Code::Unavailable => drop(span.record("otel.status_code", "error")),
            _ => {}
        }
        let labels = [KeyValue::new("method", method), KeyValue::new("code", format!("{code:?}"))];
        self.calls.record(took.as_secs_f64(), &labels);
    }

    pub(crate) fn attempted(&self, span: &Span, target: String, attempt: &Attempt) {
        let (outcome, status) = match attempt {
            Attempt::Delivered => ("delivered", "ok"),
            Attempt::Unwanted => ("unwanted", "ok"),
            Attempt::TryAgain { .. } | Attempt::Abandoned => ("failed", "error"),
            Attempt::Refused(_) => ("refused", "error"),
        };
        span.record("outcome", outcome).record("otel.status_code", status);
        self.attempts.add(1, &[KeyValue::new("target", target), KeyValue::new("outcome", outcome)]);
    }

    async fn sample(&self, engine: &Engine) -> Result<()> {
        for id in engine.store.office_ids().await? {
            let Some(stored) = engine.store.office(id).await? else { continue };
            let vitals = engine.store.vitals(&stored.office).await?;
            let office = [KeyValue::new("office", id.to_string())];
            self.oldest_undelivered.record(vitals.oldest_undelivered.as_secs_f64(), &office);
            self.refused.record(vitals.refused, &office);
            if let Some(age) = vitals.newest_reading {
                self.newest_reading.record(age.as_secs_f64(), &office);
            }
        }
        for (peer, seconds) in peers::lags(engine).await? {
            self.peer_lag.record(seconds, &[KeyValue::new("peer", peer.to_string())]);
        }
        Ok(())
    }

    /// Keeps the gauges current.
    pub(crate) async fn run(&self, engine: &Engine) {
        loop {
            if let Err(fault) = self.sample(engine).await {
                tracing::warn!("the metrics are stale: {}", fault.message);
            }
            tokio::time::sleep(SAMPLE_EVERY).await;
        }
    }
}
