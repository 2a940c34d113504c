//! The connection to a neighbour's server.

use std::{error::Error, net::IpAddr, time::Duration};

use freshet_proto::v1::backup_service_client::BackupServiceClient;
use tonic::{
    Request, Status,
    metadata::AsciiMetadataValue,
    service::{Interceptor, interceptor::InterceptedService},
    transport::{Certificate, Channel, ClientTlsConfig, Endpoint, Uri},
};

const CONNECTING: Duration = Duration::from_secs(5);
const ANSWERING: Duration = Duration::from_secs(20);
const LARGEST_REPLY: usize = 64 << 20;

/// It connects when first used, and again after any break.
// Not `Debug`, as it holds the token.
#[derive(Clone)]
pub struct Link {
    url: String,
    channel: Channel,
    bearer: Option<AsciiMetadataValue>,
}

impl Link {
    /// `authority` is the PEM of the certificates to trust, in place of the system's.
    ///
    /// An error says what to do, and quotes neither the token nor the URL, which may hold a password.
    pub fn new(url: &str, token: Option<&str>, authority: Option<&[u8]>) -> Result<Self, String> {
        const SHAPE: &str = "write the address as https://HOST:PORT, with nothing more";
        let uri: Uri = url.trim().parse().map_err(|_| SHAPE)?;
        let host = uri.host().unwrap_or_default().trim_matches(['[', ']']).to_owned();
        if host.is_empty() || url.contains(['@', '?']) || uri.path() != "/" {
            return Err(SHAPE.into());
        }
        let is_loopback =
            host == "localhost" || host.parse().is_ok_and(|address: IpAddr| address.is_loopback());
        let endpoint = Endpoint::from(uri.clone()).connect_timeout(CONNECTING).timeout(ANSWERING);
        // A connection to a server that lost power looks open until it is probed.
        let endpoint =
            endpoint.http2_keep_alive_interval(CONNECTING).keep_alive_timeout(CONNECTING * 2);
        let endpoint = match (uri.scheme_str(), authority) {
            (Some("http"), None) if is_loopback => endpoint,
            (Some("http"), None) => {
                return Err("http:// is only for this machine; use https://".into());
            }
            (Some("http"), Some(_)) => return Err("`ca_file` needs an https:// address".into()),
            (Some("https"), _) => {
                let tls = ClientTlsConfig::new().domain_name(host);
                let tls = match authority {
                    Some(pem) if !String::from_utf8_lossy(pem).contains("BEGIN CERTIFICATE") => {
                        return Err("`ca_file` holds no PEM certificate".into());
                    }
                    Some(pem) => tls.ca_certificate(Certificate::from_pem(pem)),
                    None => tls.with_native_roots(),
                };
                let failed =
                    |error| format!("TLS cannot be set up: {}; check `ca_file`", root(&error));
                endpoint.tls_config(tls).map_err(failed)?
            }
            _ => return Err(SHAPE.into()),
        };
        let bearer = token.map(bearer).transpose()?;
        Ok(Self { url: url.trim().into(), channel: endpoint.connect_lazy(), bearer })
    }

    pub fn url(&self) -> &str {
        &self.url
    }

    pub fn client(
        &self,
    ) -> BackupServiceClient<InterceptedService<Channel, impl Interceptor + use<>>> {
        let bearer = self.bearer.clone();
        let sign = move |mut request: Request<()>| {
            if let Some(bearer) = &bearer {
                request.metadata_mut().insert("authorization", bearer.clone());
            }
            Ok(request)
        };
        BackupServiceClient::with_interceptor(self.channel.clone(), sign)
            .max_decoding_message_size(LARGEST_REPLY)
    }
}

fn bearer(token: &str) -> Result<AsciiMetadataValue, String> {
    let token = token.trim_start_matches('\u{feff}').trim();
    let is_word = !token.is_empty() && token.bytes().all(|byte| byte.is_ascii_graphic());
    let value = format!("Bearer {token}").parse().ok().filter(|_| is_word);
    let mut value: AsciiMetadataValue =
        value.ok_or("`token_file` must hold one token and nothing else")?;
    value.set_sensitive(true);
    Ok(value)
}

fn root<'a>(error: &'a (dyn Error + 'static)) -> &'a (dyn Error + 'static) {
    std::iter::successors(Some(error), |error| (*error).source()).last().unwrap_or(error)
}

/// Why a call to a peer failed, for a forecaster.
pub fn explain(status: &Status) -> String {
    match status.source() {
        Some(cause) => format!("it does not answer: {}", root(cause)),
        None => format!("it answers: {}", status.message()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// No connection is made until a call is.
    #[tokio::test]
    async fn a_token_goes_in_clear_only_to_this_machine_and_into_no_message() {
        for url in ["http://127.0.0.1:4770", "http://[::1]:4770/", "http://localhost:4770"] {
            assert!(Link::new(url, Some("s3cret\r\n"), None).is_ok(), "{url}");
        }
        let refused = [
            ("http://abc.invalid:4770", "s3cret", "use https://"),
            ("https://me:s3cret@abc.invalid", "word", "with nothing more"),
            ("abc.invalid:4770", "s3cret", "https://HOST:PORT"),
            ("http://127.0.0.1:4770", "token = s3cret", "one token"),
        ];
        for (url, token, advice) in refused {
            let error = Link::new(url, Some(token), None).err().unwrap_or_default();
            assert!(error.contains(advice) && !error.contains("s3cret"), "{url}: {error}");
        }
    }
}
