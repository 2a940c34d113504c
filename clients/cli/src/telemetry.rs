//! Logging, and the export of traces and metrics as configured by OpenTelemetry's standard
//! environment variables.

mod variables;

use std::{
    io::{self, IsTerminal},
    time::Duration,
};

use opentelemetry::{global, trace::TracerProvider};
use opentelemetry_otlp::{ExporterBuildError, MetricExporter, SpanExporter, WithTonicConfig};
use opentelemetry_sdk::{
    metrics::SdkMeterProvider, propagation::TraceContextPropagator, trace::SdkTracerProvider,
};
use tracing::Level;
use tracing_subscriber::{EnvFilter, filter::Targets, fmt, prelude::*};

use self::variables::{Signal, resource};
use crate::{
    args::{Global, LogFormat},
    error::{Error, Result},
};

/// How long a collector that is down can hold up a command's exit.
const FLUSH_TIMEOUT: Duration = Duration::from_secs(2);
const TRACES: Signal = Signal("TRACES");
const METRICS: Signal = Signal("METRICS");

pub(crate) struct Telemetry {
    traces: Option<SdkTracerProvider>,
    metrics: Option<SdkMeterProvider>,
}

/// Gives an exporter its TLS settings. By default it trusts no authority.
fn with_tls<B: WithTonicConfig>(builder: B, signal: Signal) -> Result<B> {
    Ok(match signal.tls()? {
        Some(config) => builder.with_tls_config(config),
        None => builder,
    })
}

/// The exporter's own error is left out, as it may quote a password.
fn misconfigured(_: ExporterBuildError) -> Error {
    Error::invalid_argument("check the OTEL_EXPORTER_OTLP variables")
}

fn traces(is_server: bool) -> Result<SdkTracerProvider> {
    let exporter = with_tls(SpanExporter::builder().with_tonic(), TRACES)?;
    let exporter = exporter.build().map_err(misconfigured)?;
    global::set_text_map_propagator(TraceContextPropagator::new());
    let resource = resource(if is_server { "freshet" } else { "freshet-cli" });
    Ok(SdkTracerProvider::builder().with_resource(resource).with_batch_exporter(exporter).build())
}

fn metrics() -> Result<SdkMeterProvider> {
    let exporter = with_tls(MetricExporter::builder().with_tonic(), METRICS)?;
    let provider = SdkMeterProvider::builder().with_resource(resource("freshet"));
    let provider =
        provider.with_periodic_exporter(exporter.build().map_err(misconfigured)?).build();
    global::set_meter_provider(provider.clone());
    Ok(provider)
}

/// Returns the provider if it was built, and logs a warning if that failed, because a telemetry
/// problem must not keep a flood warning from going out.
fn ok_or_warn<T>(what: &str, built: Option<Result<T>>) -> Option<T> {
    built?.inspect_err(|error| tracing::warn!("{what} are not exported; {error}")).ok()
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

        let traces = TRACES.is_exported().then(|| traces(is_server));
        let spans = traces.iter().flatten().next().map(|provider| {
            tracing_opentelemetry::layer()
                .with_tracer(provider.tracer("freshet"))
                .with_location(false)
                .with_threads(false)
                .with_tracked_inactivity(false)
                .with_filter(Targets::new().with_target("freshet", Level::DEBUG))
        });
        tracing_subscriber::registry().with(log.with_filter(level)).with(spans).init();

        if let Some(warning) = [TRACES, METRICS].into_iter().find_map(Signal::protocol_warning) {
            tracing::warn!("{warning}");
        }
        let metrics = (is_server && METRICS.is_exported()).then(metrics);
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
        if [traces, metrics].iter().flatten().any(|flushed| flushed.is_err()) {
            tracing::warn!("the last of the telemetry did not reach the collector");
        }
    }
}
