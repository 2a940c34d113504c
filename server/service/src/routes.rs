//! The router: the gRPC services, health and reflection, all on one port.

use std::{convert::Infallible, sync::Arc};

use axum::{
    Router,
    extract::{self, Request},
    http::{StatusCode, Version},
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
    Error,
    access::{Call, Identity, Owner},
    health::{Health, healthz},
    listener::is_grpc,
    rpc::Api,
    state::State,
};

/// The largest message of an import or a peer, which carries whole files.
const LARGEST_IMPORT: usize = 64 << 20;

/// Builds the router of every service, and the health status that it reports.
pub(crate) async fn router(state: &Arc<State>) -> Result<(Router, Health), Error> {
    let (reporter, health) = tonic_health::server::health_reporter();
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let unreflected = |error| Error::Setup(format!("the API cannot be described: {error}"));
    let mut routes = Routes::new(health)
        .add_service(reflection().build_v1().map_err(unreflected)?)
        .add_service(reflection().build_v1alpha().map_err(unreflected)?);

    let mut services = Vec::new();
    macro_rules! serve {
        ($($server:ident $(.$option:ident($value:expr))?),+) => {$(
            routes = routes.add_service($server::new(Api(state.clone()))$(.$option($value))?);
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
        .route_layer(middleware::from_fn_with_state(state.clone(), identify))
        .route_layer(middleware::from_fn(only_grpc))
        .route("/healthz", get(healthz).with_state(state.clone()));
    Ok((router.fallback(not_found), health))
}

/// Refuses anything but gRPC over HTTP/2, so that no web page can call a server on loopback.
/// A page can post plain text there, but cannot give it the gRPC content type. A page that has
/// pointed its own name at loopback can, but no browser speaks HTTP/2 without TLS.
async fn only_grpc(request: Request, next: Next) -> Response {
    if is_grpc(&request) && request.version() == Version::HTTP_2 {
        next.run(request).await
    } else {
        StatusCode::UNSUPPORTED_MEDIA_TYPE.into_response()
    }
}

/// Authenticates a call before its message is read. Health and reflection are open to all.
async fn identify(
    extract::State(state): extract::State<Arc<State>>,
    mut request: Request,
    next: Next,
) -> Response {
    let method = request.uri().path().trim_start_matches('/').to_owned();
    if !method.starts_with("grpc.health.") && !method.starts_with("grpc.reflection.") {
        let is_owner = request.extensions().get::<Owner>().is_some();
        match Identity::authenticate(&state, request.headers(), is_owner).await {
            Ok(identity) => request.extensions_mut().insert(Call { method, identity }),
            Err(error) => return Status::from(Error::from(error)).into_http(),
        };
    }
    next.run(request).await
}

async fn not_found(request: Request) -> Response {
    if is_grpc(&request) {
        Status::unimplemented("this server has no such call").into_http()
    } else {
        (StatusCode::NOT_FOUND, "There is no such page.\n").into_response()
    }
}

/// A channel whose connections are in-memory pipes to `router`.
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
