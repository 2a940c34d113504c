//! Protects the console from other web sites: cross-site posts, DNS rebinding and framing.
//!
//! On loopback nobody need sign in, so nothing else stops a page in the forecaster's browser from
//! issuing a product.

use std::net::IpAddr;

use axum::{
    extract::{Request, State},
    http::{HeaderValue, StatusCode, uri::Authority},
    middleware::Next,
    response::{IntoResponse, Response},
};

use crate::site::Site;

const SECURITY_HEADERS: [(&str, &str); 6] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
         connect-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    ),
    ("x-content-type-options", "nosniff"),
    ("cross-origin-resource-policy", "same-origin"),
    ("cross-origin-opener-policy", "same-origin"),
    ("referrer-policy", "same-origin"),
    // The Back button must not show an out-of-date river or draft.
    ("cache-control", "no-store"),
];

/// Middleware that refuses requests from other sites, and adds the security headers to every
/// response.
pub(crate) async fn protect(State(site): State<Site>, request: Request, next: Next) -> Response {
    let mut response = match refusal(site, &request) {
        Some(why) => (StatusCode::FORBIDDEN, why).into_response(),
        None => next.run(request).await,
    };
    for (name, value) in SECURITY_HEADERS {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

/// Why a request is refused: it names a foreign host, or is a post from another origin.
fn refusal(site: Site, request: &Request) -> Option<&'static str> {
    let header = |name| request.headers().get(name).and_then(|value| value.to_str().ok());
    // HTTP/2 has the host in the URI, and HTTP/1.1 in a header.
    let host = request.uri().authority().map(Authority::as_str).or(header("host")).unwrap_or("");
    // Only plain HTTP on loopback needs the host checked. With TLS the certificate vouches for the
    // name. Beyond loopback users must sign in, and a browser does not send their cookie to another
    // name that someone has pointed at this server.
    if site.address.ip().is_loopback() && !site.tls && !is_loopback_host(host) {
        return Some("Refused: open the console as localhost or by its IP address.\n");
    }
    let is_same_origin = match header("sec-fetch-site") {
        Some(from) => from == "same-origin",
        None => {
            let scheme = if site.tls { "https" } else { "http" };
            header("origin") == Some(&format!("{scheme}://{host}"))
        }
    };
    (!request.method().is_safe() && !is_same_origin)
        .then_some("Refused: this request did not come from one of the console's own pages.\n")
}

fn is_loopback_host(host: &str) -> bool {
    host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host();
        let address = name.trim_matches(['[', ']']).parse::<IpAddr>();
        name.eq_ignore_ascii_case("localhost") || address.is_ok_and(|ip| ip.is_loopback())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn allows(method: &str, headers: &[(&str, &str)]) -> bool {
        let site = Site { address: ([127, 0, 0, 1], 4770).into(), tls: false };
        let request = headers.iter().fold(Request::builder().method(method), |request, header| {
            request.header(header.0, header.1)
        });
        refusal(site, &request.body(Default::default()).unwrap()).is_none()
    }

    #[test]
    fn only_this_machines_own_names_are_served() {
        for host in ["localhost:4770", "LOCALHOST", "127.0.0.1:9000", "[::1]:4770"] {
            assert!(allows("GET", &[("host", host)]), "{host}");
        }
        for host in ["floods.example:4770", "localhost.example", "127.0.0.1.example", ""] {
            assert!(!allows("GET", &[("host", host)]), "{host}");
        }
    }

    #[test]
    fn a_post_must_show_that_it_is_the_consoles_own() {
        let host = ("host", "localhost:4770");
        assert!(allows("POST", &[host, ("sec-fetch-site", "same-origin")]));
        assert!(allows("POST", &[host, ("origin", "http://localhost:4770")]));
        assert!(!allows("POST", &[host]));
        assert!(!allows("POST", &[host, ("sec-fetch-site", "same-site")]));
        assert!(!allows("POST", &[host, ("origin", "http://localhost:8000")]));
        assert!(!allows("POST", &[host, ("origin", "null")]));
    }
}
