//! The log, and the export of traces and metrics that OpenTelemetry's usual variables ask for.

use std::{
    io::{self, IsTerminal},
    time::Duration,
};

use opentelemetry::{KeyValue, global, trace::TracerProvider};
use opentelemetry_otlp::{ExporterBuildError, MetricExporter, SpanExporter, WithTonicConfig};
use opentelemetry_sdk::{
    Resource, metrics::SdkMeterProvider, propagation::TraceContextPropagator,
    trace::SdkTracerProvider,
};
use tonic::transport::ClientTlsConfig;
use tracing::Level;
use tracing_subscriber::{EnvFilter, filter::Targets, fmt, prelude::*};

use crate::{
    args::{Global, LogFormat},
    connect::variable,
};

/// How long a collector that is down can hold up a command's exit.
const TIME_TO_FLUSH: Duration = Duration::from_secs(2);

type Built<T> = Result<T, ExporterBuildError>;

pub(crate) struct Telemetry {
    traces: Option<SdkTracerProvider>,
    metrics: Option<SdkMeterProvider>,
}

/// Where `TRACES` or `METRICS` are to go, if anywhere.
fn endpoint(signal: &str) -> Option<String> {
    let is = |name: &str, value| variable(name).is_some_and(|set| set.eq_ignore_ascii_case(value));
    let off = is("OTEL_SDK_DISABLED", "true") || is(&format!("OTEL_{signal}_EXPORTER"), "none");
    let own = variable(&format!("OTEL_EXPORTER_OTLP_{signal}_ENDPOINT"));
    own.or_else(|| variable("OTEL_EXPORTER_OTLP_ENDPOINT")).filter(|_| !off)
}

/// The exporter trusts no authority unless it is told to.
fn trusting<B: WithTonicConfig>(builder: B, endpoint: &str) -> B {
    if endpoint.starts_with("http://") {
        builder
    } else {
        builder.with_tls_config(ClientTlsConfig::new().with_native_roots())
    }
}

fn resource(serves: bool) -> Resource {
    let usual = if serves { "freshet" } else { "freshet-cli" };
    Resource::builder()
        .with_service_name(variable("OTEL_SERVICE_NAME").unwrap_or_else(|| usual.into()))
        .with_attribute(KeyValue::new("service.version", env!("CARGO_PKG_VERSION")))
        .build()
}

fn traces(endpoint: &str, serves: bool) -> Built<SdkTracerProvider> {
    let exporter = trusting(SpanExporter::builder().with_tonic(), endpoint).build()?;
    global::set_text_map_propagator(TraceContextPropagator::new());
    let provider = SdkTracerProvider::builder().with_resource(resource(serves));
    Ok(provider.with_batch_exporter(exporter).build())
}

fn metrics(endpoint: &str) -> Built<SdkMeterProvider> {
    let exporter = trusting(MetricExporter::builder().with_tonic(), endpoint).build()?;
    let provider = SdkMeterProvider::builder().with_resource(resource(true));
    let provider = provider.with_periodic_exporter(exporter).build();
    global::set_meter_provider(provider.clone());
    Ok(provider)
}

/// A fault in telemetry must not keep a warning from going out. Its message may quote a password.
fn working<T>(what: &str, built: Option<Built<T>>) -> Option<T> {
    let warn =
        |_: &_| tracing::warn!("{what} are not exported; check the OTEL_EXPORTER_OTLP variables");
    built?.inspect_err(warn).ok()
}

impl Telemetry {
    /// Call it once, inside the runtime.
    pub(crate) fn start(global: &Global, serves: bool) -> Self {
        let usual = if serves { "warn,freshet=info" } else { "warn,sqlx=error" };
        let level = EnvFilter::try_from_env("FRESHET_LOG").unwrap_or_else(|_| usual.into());
        let log =
            fmt::layer().with_target(false).with_writer(io::stderr).log_internal_errors(false);
        let log = match global.log_format {
            LogFormat::Text => log.with_ansi(io::stderr().is_terminal()).boxed(),
            LogFormat::Json => log.json().flatten_event(true).with_span_list(false).boxed(),
        };

        let traces = endpoint("TRACES").map(|endpoint| traces(&endpoint, serves));
        let spans = traces.iter().flatten().next().map(|provider| {
            tracing_opentelemetry::layer()
                .with_tracer(provider.tracer("freshet"))
                .with_location(false)
                .with_threads(false)
                .with_tracked_inactivity(false)
                .with_filter(Targets::new().with_target("freshet", Level::DEBUG))
        });
        tracing_subscriber::registry().with(log.with_filter(level)).with(spans).init();

        let metrics = endpoint("METRICS").filter(|_| serves).map(|endpoint| metrics(&endpoint));
        Self { traces: working("traces", traces), metrics: working("metrics", metrics) }
    }

    pub(crate) fn exports_metrics(&self) -> bool {
        self.metrics.is_some()
    }

    /// Sends what is left. Call it outside the runtime, while that still runs.
    pub(crate) fn finish(self) {
        let traces = self.traces.map(|traces| traces.shutdown_with_timeout(TIME_TO_FLUSH));
        let metrics = self.metrics.map(|metrics| metrics.shutdown_with_timeout(TIME_TO_FLUSH));
        if [traces, metrics].iter().flatten().any(Result::is_err) {
            tracing::warn!("the last of the telemetry did not reach the collector");
        }
    }
}
