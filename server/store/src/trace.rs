//! Carrying a trace to another process, in a request or an outbox row, as a W3C `traceparent`.

use std::collections::HashMap;

use opentelemetry::global::get_text_map_propagator;
use tracing::Span;
use tracing_opentelemetry::OpenTelemetrySpanExt;

/// The name of the header.
pub const KEY: &str = "traceparent";

/// The `traceparent` that makes a span elsewhere a child of this one. It is empty unless traces are exported.
pub fn parent(span: &Span) -> String {
    let mut carrier = HashMap::<String, String>::new();
    get_text_map_propagator(|format| format.inject_context(&span.context(), &mut carrier));
    carrier.remove(KEY).unwrap_or_default()
}

/// Makes a new span the child of `parent`, unless that is empty or malformed.
pub fn resume(span: &Span, parent: &str) {
    if !parent.is_empty() {
        let carrier = HashMap::from([(KEY.to_owned(), parent.to_owned())]);
        // Setting the parent fails only when traces are not exported.
        let _ = span.set_parent(get_text_map_propagator(|format| format.extract(&carrier)));
    }
}
