//! The span and the counter of delivery attempts. They go nowhere unless the process has set up an
//! exporter.

use freshet_store::{AttemptOutcome, QueueHead, trace};
use opentelemetry::{KeyValue, global, metrics::Counter};
use tracing::{Span, field::Empty};

/// The span of an attempt, as a child of the transaction that queued the product. It is at debug
/// level, which keeps it out of the usual log.
pub(crate) fn delivery_span(head: &QueueHead) -> Span {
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

/// Counts attempts by target and outcome.
#[derive(Clone)]
pub(crate) struct AttemptCounter(Counter<u64>);

impl AttemptCounter {
    pub(crate) fn new() -> Self {
        Self(global::meter("freshet").u64_counter("freshet.delivery.attempts").build())
    }

    /// Counts an attempt, and records its outcome on its span.
    pub(crate) fn record(&self, span: &Span, target: String, outcome: &AttemptOutcome) {
        let (label, status) = match outcome {
            AttemptOutcome::Delivered => ("delivered", "ok"),
            AttemptOutcome::Unwanted => ("unwanted", "ok"),
            AttemptOutcome::TryAgain { .. } | AttemptOutcome::Abandoned => ("failed", "error"),
            AttemptOutcome::Refused(_) => ("refused", "error"),
            AttemptOutcome::Held(_) => ("held", "error"),
        };
        span.record("outcome", label).record("otel.status_code", status);
        self.0.add(1, &[KeyValue::new("target", target), KeyValue::new("outcome", label)]);
    }
}
