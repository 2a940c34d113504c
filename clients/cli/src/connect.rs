//! Reaching a server in another process: its address, its certificate and the user's token.
//!
//! No message here quotes a token, or a value that might be one given in the wrong place.

use std::{env, fmt::Display, fs::File, io::Read, net::IpAddr, path::Path, time::Duration};

use freshet_feeds::decode_text;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint, Uri};

use crate::{
    args::{Global, USUAL_ADDRESS},
    failure::{Failure, Result, root},
};

const TIME_TO_ANSWER: Duration = Duration::from_secs(10);
const LARGEST_FILE: u64 = 4 << 20;

/// An environment variable that is set to something.
pub(crate) fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

fn read(flag: &str, path: &Path) -> Result<String> {
    let unread = |cause: &dyn Display| {
        Failure::new(format!("cannot read the file that {flag} names: {cause}"))
    };
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(LARGEST_FILE).read_to_end(&mut bytes))
        .map_err(|cause| unread(&cause))?;
    decode_text("", &bytes).map_err(|fault| unread(&fault.message))
}

/// The user's token, if they have one.
fn token(global: &Global) -> Result<Option<String>> {
    let (source, text) = match (&global.token_file, variable("FRESHET_TOKEN")) {
        (Some(file), _) => (file.display().to_string(), read("--token-file", file)?),
        (None, Some(token)) => ("$FRESHET_TOKEN".into(), token),
        (None, None) => return Ok(None),
    };
    let token = text.trim();
    let is_token = (1..=200).contains(&token.len()) && token.bytes().all(|b| b.is_ascii_graphic());
    if !is_token {
        return Err(Failure::new(format!("{source} must hold a token and nothing else")));
    }
    Ok(Some(token.into()))
}

fn is_loopback(uri: &Uri) -> bool {
    let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse::<IpAddr>().is_ok_and(|ip| ip.is_loopback())
}

fn with_tls(endpoint: Endpoint, ca_file: Option<&Path>) -> Result<Endpoint> {
    let config = ClientTlsConfig::new().timeout(TIME_TO_ANSWER);
    let config = match ca_file {
        Some(file) => {
            let pem = read("--ca-file", file)?;
            if !pem.contains("-----BEGIN CERTIFICATE-----") {
                let file = file.display();
                return Err(Failure::new(format!("{file} holds no certificate in PEM form")));
            }
            config.ca_certificate(Certificate::from_pem(pem))
        }
        None => config.with_native_roots(),
    };
    endpoint.tls_config(config).map_err(|error| {
        Failure::new(format!("cannot set up TLS: {}; check --ca-file", root(&error)))
    })
}

/// A channel to the server, and the token that proves the user to it.
pub(crate) async fn open(global: &Global) -> Result<(Channel, Option<String>)> {
    let named = global.server.clone().or_else(|| variable("FRESHET_SERVER"));
    let address = named.as_deref().unwrap_or(USUAL_ADDRESS);
    if address.contains('@') {
        return Err(Failure::new("a server's address holds no user or token; use --token-file"));
    }
    let url = if address.contains("://") { address.into() } else { format!("http://{address}") };
    let mut endpoint = Endpoint::from_shared(url.clone()).map_err(|_| {
        Failure::new(format!("{url:?} is not a server's address, such as http://{USUAL_ADDRESS}"))
    })?;

    let token = token(global)?;
    if endpoint.uri().scheme_str() == Some("https") {
        endpoint = with_tls(endpoint, global.ca_file.as_deref())?;
    } else if token.is_some() && !is_loopback(endpoint.uri()) {
        return Err(Failure::new(format!(
            "your token would go to {url} unencrypted; use an https:// address"
        )));
    }
    let channel = endpoint.connect_timeout(TIME_TO_ANSWER).connect().await.map_err(|error| {
        let cause = root(&error).to_string();
        let (problem, advice) = if cause.contains("certificate") {
            (
                format!("the server at {url} is not trusted"),
                "Use the name on its certificate, and give its authority with --ca-file FILE.",
            )
        } else {
            (
                format!("no server answers at {url}"),
                "Start one with `freshet serve`, name another with --server URL, or work on a store directly with --data-dir DIR.",
            )
        };
        Failure::new(format!("{problem}: {cause}")).advise(Some(advice.into()))
    })?;
    Ok((channel, token))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_this_machine_is_sent_a_token_in_the_clear() {
        let is_local = |url: &str| is_loopback(&url.parse().unwrap());
        assert!(
            ["http://127.0.0.1:1", "http://[::1]:1", "http://localhost"].map(is_local) == [true; 3]
        );
        assert!(["http://192.0.2.1", "http://localhost.example"].map(is_local) == [false; 2]);
    }
}
