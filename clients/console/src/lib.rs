//! The forecaster's web console: pages rendered from the gRPC API, which it calls as any other
//! client would.
//!
//! The console keeps nothing between requests. The office and mode are in each URL, the user's
//! token is in a cookie, and everything else comes from the server.

mod alarms;
mod assets;
mod clock;
mod context;
mod display;
mod error;
mod error_page;
mod fields;
mod guard;
mod layout;
mod pages;
mod plot;
mod site;
mod workspace;

use axum::{
    Router, middleware,
    routing::{get, post},
};
pub use plot::{draft_hydrograph, hydrograph};
use site::AppState;
pub use site::Site;
use tonic::transport::Channel;

/// The console's routes. `api` must carry no rights of its own, as each call is made with the
/// user's.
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
        .route("/rain", get(rain::show).post(rain::submit))
        .route("/deliveries", get(deliveries::show).post(deliveries::submit))
        .route("/templates", get(templates::show).post(templates::submit))
        .route("/offices", get(offices::show).post(offices::submit))
        .route("/sign-in", get(session::show).post(session::sign_in))
        .route("/sign-out", post(session::sign_out))
        .route("/pulse", get(session::pulse))
        .route("/assets/{name}", get(assets::serve))
        .route_layer(middleware::from_fn(error_page::render_errors))
        .route_layer(middleware::from_fn_with_state(site, guard::protect))
        .with_state(AppState { api, site })
}
