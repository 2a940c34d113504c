//! The spans and metrics of calls. They go nowhere unless the process has set up an exporter.
//!
//! Spans are at debug level, which keeps them out of the usual log.

use std::time::Duration;

use freshet_store::trace;
use opentelemetry::{
    KeyValue, global,
    metrics::{Counter, Histogram},
};
use tonic::{Code, metadata::MetadataMap};
use tracing::{Span, field::Empty};

/// The bounds of the duration histograms' buckets.
const BUCKET_SECONDS: [f64; 13] =
    [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0];

/// The span of a call, as a child of the client's span if the client sent one.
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

pub(crate) struct CallMetrics {
    calls: Histogram<f64>,
    issues: Histogram<f64>,
    conflicts: Counter<u64>,
}

impl CallMetrics {
    pub(crate) fn new() -> Self {
        let meter = global::meter("freshet");
        let timer = |name: &'static str| {
            meter.f64_histogram(name).with_unit("s").with_boundaries(BUCKET_SECONDS.into()).build()
        };
        let conflicts = meter.u64_counter("freshet.conflicts").build();
        // A series that began with its first conflict would show no rise.
        conflicts.add(0, &[]);
        Self {
            calls: timer("freshet.call.duration"),
            issues: timer("freshet.issue.duration"),
            conflicts,
        }
    }

    /// Records a finished call's status and duration, in the metrics and on its span.
    pub(crate) fn record(&self, span: &Span, method: String, code: Code, took: Duration) {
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
}
