//! The forecaster's web console: pages rendered from the gRPC API, as any other client would.

use std::net::SocketAddr;

use tonic::transport::Channel;

/// Where the console is served.
#[derive(Debug, Clone, Copy)]
pub struct Site {
    pub address: SocketAddr,
    pub tls: bool,
}

/// The console's routes. `api` must carry no rights of its own.
pub fn pages(_api: Channel, _site: Site) -> axum::Router {
    axum::Router::new()
}
