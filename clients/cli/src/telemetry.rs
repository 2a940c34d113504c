//! Logging, and the export of traces and metrics as configured by OpenTelemetry's standard
//! environment variables.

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
    environment::env_var,
};

/// How long a collector that is down can hold up a command's exit.
const FLUSH_TIMEOUT: Duration = Duration::from_secs(2);

type BuildResult<T> = Result<T, ExporterBuildError>;

pub(crate) struct Telemetry {
    traces: Option<SdkTracerProvider>,
    metrics: Option<SdkMeterProvider>,
}

/// The collector's endpoint for a signal, `TRACES` or `METRICS`. `None` if the signal is not to be
/// exported.
fn endpoint(signal: &str) -> Option<String> {
    let is = |name: &str, value| env_var(name).is_some_and(|set| set.eq_ignore_ascii_case(value));
    let is_disabled =
        is("OTEL_SDK_DISABLED", "true") || is(&format!("OTEL_{signal}_EXPORTER"), "none");
    let signal_endpoint = env_var(&format!("OTEL_EXPORTER_OTLP_{signal}_ENDPOINT"));
    signal_endpoint.or_else(|| env_var("OTEL_EXPORTER_OTLP_ENDPOINT")).filter(|_| !is_disabled)
}

/// Makes an exporter trust the system's certificate authorities, unless its endpoint is plain HTTP.
/// By default it trusts none.
fn with_system_roots<B: WithTonicConfig>(builder: B, endpoint: &str) -> B {
    if endpoint.starts_with("http://") {
        builder
    } else {
        builder.with_tls_config(ClientTlsConfig::new().with_native_roots())
    }
}

fn resource(is_server: bool) -> Resource {
    let default = if is_server { "freshet" } else { "freshet-cli" };
    Resource::builder()
        .with_service_name(env_var("OTEL_SERVICE_NAME").unwrap_or_else(|| default.into()))
        .with_attribute(KeyValue::new("service.version", env!("CARGO_PKG_VERSION")))
        .build()
}

fn traces(endpoint: &str, is_server: bool) -> BuildResult<SdkTracerProvider> {
    let exporter = with_system_roots(SpanExporter::builder().with_tonic(), endpoint).build()?;
    global::set_text_map_propagator(TraceContextPropagator::new());
    let provider = SdkTracerProvider::builder().with_resource(resource(is_server));
    Ok(provider.with_batch_exporter(exporter).build())
}

fn metrics(endpoint: &str) -> BuildResult<SdkMeterProvider> {
    let exporter = with_system_roots(MetricExporter::builder().with_tonic(), endpoint).build()?;
    let provider = SdkMeterProvider::builder().with_resource(resource(true));
    let provider = provider.with_periodic_exporter(exporter).build();
    global::set_meter_provider(provider.clone());
    Ok(provider)
}

/// Returns the provider if it was built, and logs a warning if that failed, because a telemetry
/// problem must not keep a flood warning from going out. The error itself is not logged, as it may
/// quote a password.
fn ok_or_warn<T>(what: &str, built: Option<BuildResult<T>>) -> Option<T> {
    let warn =
        |_: &_| tracing::warn!("{what} are not exported; check the OTEL_EXPORTER_OTLP variables");
    built?.inspect_err(warn).ok()
}

impl Telemetry {
    /// Sets up logging and the exporters. Call it once, inside the Tokio runtime.
    pub(crate) fn start(global: &Global, is_server: bool) -> Self {
        let default = if is_server { "warn,freshet=info" } else { "warn,sqlx=error" };
        let level = EnvFilter::try_from_env("FRESHET_LOG").unwrap_or_else(|_| default.into());
        let log =
            fmt::layer().with_target(false).with_writer(io::stderr).log_internal_errors(false);
        let log = match global.log_format {
            LogFormat::Text => log.with_ansi(io::stderr().is_terminal()).boxed(),
            LogFormat::Json => log.json().flatten_event(true).with_span_list(false).boxed(),
        };

        let traces = endpoint("TRACES").map(|endpoint| traces(&endpoint, is_server));
        let spans = traces.iter().flatten().next().map(|provider| {
            tracing_opentelemetry::layer()
                .with_tracer(provider.tracer("freshet"))
                .with_location(false)
                .with_threads(false)
                .with_tracked_inactivity(false)
                .with_filter(Targets::new().with_target("freshet", Level::DEBUG))
        });
        tracing_subscriber::registry().with(log.with_filter(level)).with(spans).init();

        let metrics = endpoint("METRICS").filter(|_| is_server).map(|endpoint| metrics(&endpoint));
        Self { traces: ok_or_warn("traces", traces), metrics: ok_or_warn("metrics", metrics) }
    }

    pub(crate) fn exports_metrics(&self) -> bool {
        self.metrics.is_some()
    }

    /// Flushes the remaining traces and metrics. Call it from outside the Tokio runtime, before the
    /// runtime shuts down.
    pub(crate) fn finish(self) {
        let traces = self.traces.map(|traces| traces.shutdown_with_timeout(FLUSH_TIMEOUT));
        let metrics = self.metrics.map(|metrics| metrics.shutdown_with_timeout(FLUSH_TIMEOUT));
        if [traces, metrics].iter().flatten().any(Result::is_err) {
            tracing::warn!("the last of the telemetry did not reach the collector");
        }
    }
}
