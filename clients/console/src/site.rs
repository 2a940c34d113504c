//! Where the console is served, and the state that its handlers share.

use std::net::SocketAddr;

use freshet_client::{Api, Identity};
use tonic::transport::Channel;

/// Where the console is served.
#[derive(Debug, Clone, Copy)]
pub struct Site {
    /// The address that the server listens on.
    pub address: SocketAddr,
    /// Whether browsers reach the server over TLS.
    pub tls: bool,
}

/// What all handlers share.
#[derive(Clone)]
pub(crate) struct AppState {
    pub(crate) api: Channel,
    pub(crate) site: Site,
}

/// The name of the sign-in cookie. It includes the port, because a browser shares cookies among a
/// host's ports.
pub(crate) fn cookie_name(site: Site) -> String {
    format!("{}freshet-{}", if site.tls { "__Host-" } else { "" }, site.address.port())
}

impl AppState {
    /// A connection to the API as the user with this name or token.
    pub(crate) fn api_as(&self, name: Option<&str>, token: Option<&str>) -> Api {
        Api::new(self.api.clone(), Identity::new(name.or(Some("console")), token))
    }
}
