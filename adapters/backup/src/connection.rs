//! Helpers for connecting to a Freshet server, shared by the link to a peer and by the `freshet`
//! command.

use std::{error::Error, net::IpAddr};

use tonic::transport::Uri;

/// Whether the URI's host is this machine, the only one that may be sent a token unencrypted.
pub fn is_loopback(uri: &Uri) -> bool {
    let host = bare_host(uri);
    host == "localhost" || host.parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
}

/// The URI's host, without the brackets of an IPv6 address. Empty if the URI has none.
pub(crate) fn bare_host(uri: &Uri) -> &str {
    uri.host().unwrap_or_default().trim_matches(['[', ']'])
}

/// Whether `text` has the form of a bearer token: one word of printable ASCII.
pub fn is_well_formed_token(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_graphic())
}

/// The innermost cause of an error. For a transport error, only that one says what happened.
pub fn root_cause<'a>(error: &'a (dyn Error + 'static)) -> &'a (dyn Error + 'static) {
    error.source().map_or(error, root_cause)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_this_machine_is_loopback() {
        let is_local = |url: &str| is_loopback(&url.parse().unwrap());
        assert!(
            ["http://127.0.0.1:1", "http://[::1]:1", "http://localhost"].map(is_local) == [true; 3]
        );
        assert!(["http://192.0.2.1", "http://localhost.example"].map(is_local) == [false; 2]);
    }
}
