//! Reaching a server in another process: its address, its certificate and the user's token.
//!
//! No message here quotes a token, or a value that might be one given in the wrong place.

use std::{fmt::Display, fs::File, io::Read, path::Path, time::Duration};

use freshet_backup::connection::{is_loopback, is_well_formed_token, root_cause};
use freshet_feeds::decode_text;
use freshet_service::exposure;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint};

use crate::{
    args::{DEFAULT_ADDRESS, Global},
    environment::env_var,
    error::{Error, ErrorKind, Result},
};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
const MAX_FILE_BYTES: u64 = 4 << 20;
const MAX_TOKEN_LENGTH: usize = 200;

/// Reads the text file that `flag` names. An error does not quote the path, in case it is a token.
fn read_flag_file(flag: &str, path: &Path) -> Result<String> {
    let read_error =
        |cause: &dyn Display| Error::io(format!("cannot read the file that {flag} names: {cause}"));
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES).read_to_end(&mut bytes))
        .map_err(|cause| read_error(&cause))?;
    decode_text("", &bytes).map_err(|finding| read_error(&finding.message))
}

/// The user's token from `--token-file`, else from `$FRESHET_TOKEN`, if either is set.
fn token(global: &Global) -> Result<Option<String>> {
    let (source, text) = match (&global.token_file, env_var("FRESHET_TOKEN")) {
        (Some(file), _) => (file.display().to_string(), read_flag_file("--token-file", file)?),
        (None, Some(token)) => ("$FRESHET_TOKEN".into(), token),
        (None, None) => return Ok(None),
    };
    let token = text.trim();
    if token.len() > MAX_TOKEN_LENGTH || !is_well_formed_token(token) {
        return Err(Error::invalid_argument(format!(
            "{source} must hold a token and nothing else"
        )));
    }
    if let Some(warning) = global.token_file.as_deref().and_then(|file| exposure(file, "a token")) {
        tracing::warn!("{warning}");
    }
    Ok(Some(token.into()))
}

/// Turns on TLS, trusting the certificates in `ca_file` if it is given, and else the system's.
fn with_tls(endpoint: Endpoint, ca_file: Option<&Path>) -> Result<Endpoint> {
    let config = ClientTlsConfig::new().timeout(CONNECT_TIMEOUT);
    let config = match ca_file {
        Some(file) => {
            let pem = read_flag_file("--ca-file", file)?;
            if !pem.contains("-----BEGIN CERTIFICATE-----") {
                let file = file.display();
                return Err(Error::invalid_input(format!(
                    "{file} holds no certificate in PEM form"
                )));
            }
            config.ca_certificate(Certificate::from_pem(pem))
        }
        None => config.with_native_roots(),
    };
    endpoint.tls_config(config).map_err(|error| {
        Error::new(
            ErrorKind::Connection,
            format!("cannot set up TLS: {}; check --ca-file", root_cause(&error)),
        )
    })
}

/// Connects to the server. Returns the channel, and the user's token if there is one.
pub(crate) async fn open(global: &Global) -> Result<(Channel, Option<String>)> {
    let configured = global.server.clone().or_else(|| env_var("FRESHET_SERVER"));
    let address = configured.as_deref().unwrap_or(DEFAULT_ADDRESS);
    if address.contains('@') {
        return Err(Error::invalid_argument(
            "a server's address holds no user or token; use --token-file",
        ));
    }
    let url = if address.contains("://") { address.into() } else { format!("http://{address}") };
    let mut endpoint = Endpoint::from_shared(url.clone()).map_err(|_| {
        Error::invalid_argument(format!(
            "{url:?} is not a server's address, such as http://{DEFAULT_ADDRESS}"
        ))
    })?;

    let token = token(global)?;
    if endpoint.uri().scheme_str() == Some("https") {
        endpoint = with_tls(endpoint, global.ca_file.as_deref())?;
    } else if token.is_some() && !is_loopback(endpoint.uri()) {
        return Err(Error::invalid_argument(format!(
            "your token would go to {url} unencrypted; use an https:// address"
        )));
    }
    let channel = endpoint.connect_timeout(CONNECT_TIMEOUT).connect().await.map_err(|error| {
        let cause = root_cause(&error).to_string();
        let (problem, advice) = if cause.contains("certificate expired") {
            (
                format!("the server at {url} is not trusted"),
                "Its administrator must renew its certificate. Check this machine's clock too.",
            )
        } else if cause.contains("certificate") {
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
        Error::new(ErrorKind::Connection, format!("{problem}: {cause}")).with_advice(Some(advice.into()))
    })?;
    Ok((channel, token))
}
