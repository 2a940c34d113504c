//! An OTLP collector that keeps what it is sent.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex},
};

use opentelemetry_proto::tonic::{
    collector::{
        metrics::v1::{
            ExportMetricsServiceRequest, ExportMetricsServiceResponse,
            metrics_service_server::{MetricsService, MetricsServiceServer},
        },
        trace::v1::{
            ExportTraceServiceRequest, ExportTraceServiceResponse,
            trace_service_server::{TraceService, TraceServiceServer},
        },
    },
    common::v1::any_value,
    metrics::v1::{Metric, metric::Data, number_data_point::Value},
    trace::v1::Span,
};
use tokio::runtime::Runtime;
use tonic::{
    Request, Response, Status,
    transport::{Server, ServerTlsConfig, server::TcpIncoming},
};

#[derive(Clone, Default)]
struct Received {
    spans: Arc<Mutex<Vec<Span>>>,
    metrics: Arc<Mutex<Vec<Metric>>>,
    /// The text attributes of the process that last sent spans.
    resource: Arc<Mutex<BTreeMap<String, String>>>,
}

#[tonic::async_trait]
impl TraceService for Received {
    async fn export(
        &self,
        request: Request<ExportTraceServiceRequest>,
    ) -> Result<Response<ExportTraceServiceResponse>, Status> {
        let sent = request.into_inner().resource_spans;
        for attribute in sent.iter().flat_map(|all| &all.resource).flat_map(|it| &it.attributes) {
            if let Some(any_value::Value::StringValue(text)) =
                attribute.value.clone().and_then(|it| it.value)
            {
                self.resource.lock().unwrap().insert(attribute.key.clone(), text);
            }
        }
        let scopes = sent.into_iter().flat_map(|all| all.scope_spans);
        self.spans.lock().unwrap().extend(scopes.flat_map(|scope| scope.spans));
        Ok(Response::new(Default::default()))
    }
}

#[tonic::async_trait]
impl MetricsService for Received {
    async fn export(
        &self,
        request: Request<ExportMetricsServiceRequest>,
    ) -> Result<Response<ExportMetricsServiceResponse>, Status> {
        let resources = request.into_inner().resource_metrics.into_iter();
        let scopes = resources.flat_map(|all| all.scope_metrics);
        self.metrics.lock().unwrap().extend(scopes.flat_map(|scope| scope.metrics));
        Ok(Response::new(Default::default()))
    }
}

pub(super) struct Collector {
    pub(super) url: String,
    received: Received,
    _runtime: Runtime,
}

impl Collector {
    pub(super) fn start() -> Self {
        Self::serve("http", Server::builder())
    }

    pub(super) fn with_tls(config: ServerTlsConfig) -> Self {
        Self::serve("https", Server::builder().tls_config(config).unwrap())
    }

    fn serve(scheme: &str, mut server: Server) -> Self {
        let (runtime, received) = (Runtime::new().unwrap(), Received::default());
        let incoming =
            runtime.block_on(async { TcpIncoming::bind(([127, 0, 0, 1], 0).into()).unwrap() });
        let url = format!("{scheme}://{}", incoming.local_addr().unwrap());
        let server = server
            .add_service(TraceServiceServer::new(received.clone()))
            .add_service(MetricsServiceServer::new(received.clone()));
        runtime.spawn(server.serve_with_incoming(incoming));
        Self { url, received, _runtime: runtime }
    }

    pub(super) fn attribute(&self, key: &str) -> Option<String> {
        self.received.resource.lock().unwrap().get(key).cloned()
    }

    pub(super) fn spans(&self) -> Vec<Span> {
        self.received.spans.lock().unwrap().clone()
    }

    /// A metric's latest value, summed over its series; for a histogram, the number of samples.
    pub(super) fn metric(&self, name: &str) -> Option<f64> {
        let metrics = self.received.metrics.lock().unwrap();
        let points = match metrics.iter().rfind(|metric| metric.name == name)?.data.as_ref()? {
            Data::Histogram(all) => {
                return Some(all.data_points.iter().map(|p| p.count as f64).sum());
            }
            Data::Gauge(all) => &all.data_points,
            Data::Sum(all) => &all.data_points,
            other => panic!("{other:?}"),
        };
        let number = |value| match value {
            Value::AsDouble(value) => value,
            Value::AsInt(value) => value as f64,
        };
        Some(points.iter().filter_map(|point| point.value).map(number).sum())
    }
}
