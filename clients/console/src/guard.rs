//! Keeps other web sites out. On loopback nobody need sign in, so this is all that does.

use std::net::IpAddr;

use axum::{
    extract::{Request, State},
    http::{HeaderValue, StatusCode, uri::Authority},
    middleware::Next,
    response::{IntoResponse, Response},
};

use crate::Site;

const HEADERS: [(&str, &str); 6] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
         connect-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    ),
    ("x-content-type-options", "nosniff"),
    ("cross-origin-resource-policy", "same-origin"),
    ("cross-origin-opener-policy", "same-origin"),
    ("referrer-policy", "same-origin"),
    // The Back button must not show a river or a draft as it was.
    ("cache-control", "no-store"),
];

pub(crate) async fn protect(State(site): State<Site>, request: Request, next: Next) -> Response {
    let mut response = match refusal(site, &request) {
        Some(why) => (StatusCode::FORBIDDEN, why).into_response(),
        None => next.run(request).await,
    };
    for (name, value) in HEADERS {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

fn refusal(site: Site, request: &Request) -> Option<&'static str> {
    let header = |name| request.headers().get(name).and_then(|value| value.to_str().ok());
    // HTTP/2 has the host in the address.
    let host = request.uri().authority().map(Authority::as_str).or(header("host")).unwrap_or("");
    // A certificate vouches for a name. Beyond loopback there are users, and a browser sends no
    // cookie of theirs to a name that someone has pointed here.
    if site.address.ip().is_loopback() && !site.tls && !is_this_machine(host) {
        return Some("Refused: open the console as localhost or by its IP address.\n");
    }
    let is_own = match header("sec-fetch-site") {
        Some(from) => from == "same-origin",
        None => {
            let scheme = if site.tls { "https" } else { "http" };
            header("origin") == Some(&format!("{scheme}://{host}"))
        }
    };
    (!request.method().is_safe() && !is_own)
        .then_some("Refused: this request did not come from one of the console's own pages.\n")
}

fn is_this_machine(host: &str) -> bool {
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
