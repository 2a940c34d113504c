//! The forecaster's web console: pages rendered from the gRPC API, as any other client would.
//!
//! It keeps nothing between requests. The office and mode are in each address, the user's token is
//! in a cookie, and everything else is the server's.

mod alarms;
mod assets;
mod clock;
mod desk;
mod fields;
mod frame;
mod guard;
mod merge;
mod pages;
mod plot;
mod trouble;
mod words;

use std::net::SocketAddr;

use axum::{
    Router, middleware,
    routing::{get, post},
};
use freshet_client as api;
pub use plot::hydrograph;
use tonic::transport::Channel;

/// Where the console is served.
#[derive(Debug, Clone, Copy)]
pub struct Site {
    /// What the server listens on.
    pub address: SocketAddr,
    /// Whether browsers reach it over TLS.
    pub tls: bool,
}

#[derive(Clone)]
struct Console {
    api: Channel,
    site: Site,
}

/// The console's routes. `api` must carry no rights of its own.
pub fn pages(api: Channel, site: Site) -> Router {
    use pages::*;
    Router::new()
        .route("/", get(overview::show))
        .route("/points/{lid}", get(point::show).post(point::review))
        .route("/points/{lid}/plot.svg", get(point::plot))
        .route("/drafts", get(choose::show).post(choose::create))
        .route("/drafts/{id}", get(draft::show).post(draft::change))
        .route("/drafts/{id}/issue", get(issue::confirm).post(issue::issue))
        .route("/products", get(products::search))
        .route("/products/{id}", get(product::show))
        .route("/products/{id}/correct", get(correction::edit).post(correction::submit))
        .route("/rain", get(rain::show).post(rain::decide))
        .route("/deliveries", get(deliveries::show).post(deliveries::decide))
        .route("/templates", get(templates::show).post(templates::submit))
        .route("/offices", get(offices::show).post(offices::decide))
        .route("/sign-in", get(session::show).post(session::sign_in))
        .route("/sign-out", post(session::sign_out))
        .route("/pulse", get(session::pulse))
        .route("/assets/{name}", get(assets::serve))
        .route_layer(middleware::from_fn(trouble::explain))
        .route_layer(middleware::from_fn_with_state(site, guard::protect))
        .with_state(Console { api, site })
}
