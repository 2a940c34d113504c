//! One port for gRPC, health and reflection.

use std::{convert::Infallible, sync::Arc, time::Duration};

use axum::{
    Router,
    extract::{Request, State},
    http::{StatusCode, Version, header::CONTENT_TYPE},
    middleware::{self, Next},
    response::{IntoResponse, Response},
    routing::get,
};
use freshet_proto::{
    DESCRIPTORS,
    v1::{
        backup_service_server::BackupServiceServer, delivery_service_server::DeliveryServiceServer,
        draft_service_server::DraftServiceServer, event_service_server::EventServiceServer,
        gauge_service_server::GaugeServiceServer, office_service_server::OfficeServiceServer,
        plugin_service_server::PluginServiceServer, product_service_server::ProductServiceServer,
        rain_service_server::RainServiceServer, river_service_server::RiverServiceServer,
        template_service_server::TemplateServiceServer, text_service_server::TextServiceServer,
        user_service_server::UserServiceServer,
    },
};
use hyper_util::rt::TokioIo;
use tonic::{
    Status,
    server::NamedService,
    service::Routes,
    transport::{Channel, Endpoint},
};

use crate::{
    ServeError,
    access::{Call, Identity, Owner},
    engine::Engine,
    health::{Health, healthz},
    rpc::Api,
};

/// How long calls under way may take to finish once the server is stopping.
pub(crate) const GRACE: Duration = Duration::from_secs(10);

/// An import carries whole files in one message.
const LARGEST_IMPORT: usize = 64 << 20;

pub(crate) async fn router(engine: &Arc<Engine>) -> Result<(Router, Health), ServeError> {
    let (reporter, health) = tonic_health::server::health_reporter();
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let unreflected = |error| ServeError::Setup(format!("the API cannot be described: {error}"));
    let mut routes = Routes::new(health)
        .add_service(reflection().build_v1().map_err(unreflected)?)
        .add_service(reflection().build_v1alpha().map_err(unreflected)?);

    let mut services = Vec::new();
    macro_rules! serve {
        ($($server:ident $(.$option:ident($value:expr))?),+) => {$(
            routes = routes.add_service($server::new(Api(engine.clone()))$(.$option($value))?);
            services.push(<$server<Api> as NamedService>::NAME);
        )+};
    }
    serve!(
        OfficeServiceServer.max_decoding_message_size(LARGEST_IMPORT),
        RiverServiceServer,
        DraftServiceServer,
        ProductServiceServer,
        DeliveryServiceServer,
        TextServiceServer,
        EventServiceServer,
        PluginServiceServer,
        BackupServiceServer.max_decoding_message_size(LARGEST_IMPORT),
        GaugeServiceServer,
        RainServiceServer,
        TemplateServiceServer,
        UserServiceServer
    );

    let health = Health { reporter, services };
    health.report(true).await;

    let router = (routes.into_axum_router())
        .route_layer(middleware::from_fn_with_state(engine.clone(), identify))
        .route_layer(middleware::from_fn(only_grpc))
        .route("/healthz", get(healthz).with_state(engine.clone()));
    Ok((router.fallback(unknown), health))
}

pub(crate) fn is_grpc(request: &Request) -> bool {
    request
        .headers()
        .get(CONTENT_TYPE)
        .is_some_and(|kind| kind.as_bytes().starts_with(b"application/grpc"))
}

/// A web page can post plain text to loopback, but cannot give it this content type. One that has
/// pointed its own name at loopback can, but no browser speaks HTTP/2 without TLS.
async fn only_grpc(request: Request, next: Next) -> Response {
    if is_grpc(&request) && request.version() == Version::HTTP_2 {
        next.run(request).await
    } else {
        StatusCode::UNSUPPORTED_MEDIA_TYPE.into_response()
    }
}

/// Turns strangers away before their message is read. Health and reflection are open to all.
async fn identify(State(engine): State<Arc<Engine>>, mut request: Request, next: Next) -> Response {
    let method = request.uri().path().trim_start_matches('/').to_owned();
    if !method.starts_with("grpc.health.") && !method.starts_with("grpc.reflection.") {
        let is_owner = request.extensions().get::<Owner>().is_some();
        match Identity::of(&engine, request.headers(), is_owner).await {
            Ok(identity) => request.extensions_mut().insert(Call { method, identity }),
            Err(fault) => return Status::from(fault).into_http(),
        };
    }
    next.run(request).await
}

async fn unknown(request: Request) -> Response {
    if is_grpc(&request) {
        Status::unimplemented("this server has no such call").into_http()
    } else {
        (StatusCode::NOT_FOUND, "There is no such page.\n").into_response()
    }
}

/// A channel whose connections are pipes to `router`.
pub(crate) fn in_process(router: Router) -> Channel {
    let connect = move |_| {
        let (client, server) = tokio::io::duplex(1 << 16);
        let only = tokio_stream::once(Ok::<_, Infallible>(server));
        let routes = Routes::from(router.clone());
        tokio::spawn(
            tonic::transport::Server::builder().add_routes(routes).serve_with_incoming(only),
        );
        async { Ok::<_, Infallible>(TokioIo::new(client)) }
    };
    Endpoint::from_static("http://localhost")
        .connect_with_connector_lazy(tower::service_fn(connect))
}
