//! The connection to a neighbour's server.

use std::{error::Error as _, time::Duration};

use chrono::{DateTime, Utc};
use freshet_proto::v1::backup_service_client::BackupServiceClient;
use tonic::{
    Request, Response, Status,
    metadata::AsciiMetadataValue,
    service::{Interceptor, interceptor::InterceptedService},
    transport::{Certificate, Channel, ClientTlsConfig, Endpoint, Uri},
};

use crate::{
    connection::{bare_host, is_loopback, is_well_formed_token, root_cause},
    error::Error,
};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
const REQUEST_TIMEOUT: Duration = Duration::from_secs(20);
const MAX_REPLY_BYTES: usize = 64 << 20;

/// A gRPC connection to a neighbour's server. It connects when first used, and reconnects after any
/// break.
// Not `Debug`, as it holds the token.
#[derive(Clone)]
pub struct Link {
    url: String,
    channel: Channel,
    bearer: Option<AsciiMetadataValue>,
}

impl Link {
    /// Checks a peer's URL and token, without connecting.
    ///
    /// `ca_pem` holds the certificates to trust instead of the system's.
    pub fn new(url: &str, token: Option<&str>, ca_pem: Option<&[u8]>) -> Result<Self, Error> {
        let uri: Uri = url.trim().parse().map_err(|_| Error::InvalidUrl)?;
        let host = bare_host(&uri);
        if host.is_empty() || url.contains(['@', '?']) || uri.path() != "/" {
            return Err(Error::InvalidUrl);
        }
        let endpoint =
            Endpoint::from(uri.clone()).connect_timeout(CONNECT_TIMEOUT).timeout(REQUEST_TIMEOUT);
        // A connection to a server that lost power looks open until it is probed.
        let endpoint = endpoint
            .http2_keep_alive_interval(CONNECT_TIMEOUT)
            .keep_alive_timeout(CONNECT_TIMEOUT * 2);
        let endpoint = match (uri.scheme_str(), ca_pem) {
            (Some("http"), None) if is_loopback(&uri) => endpoint,
            (Some("http"), None) => {
                return Err(Error::UnencryptedUrl);
            }
            (Some("http"), Some(_)) => return Err(Error::CaFileWithoutTls),
            (Some("https"), _) => {
                let tls = ClientTlsConfig::new().domain_name(host);
                let tls = match ca_pem {
                    Some(pem) if !String::from_utf8_lossy(pem).contains("BEGIN CERTIFICATE") => {
                        return Err(Error::NoCertificate);
                    }
                    Some(pem) => tls.ca_certificate(Certificate::from_pem(pem)),
                    None => tls.with_native_roots(),
                };
                let failed = |error| Error::Tls(root_cause(&error).to_string());
                endpoint.tls_config(tls).map_err(failed)?
            }
            _ => return Err(Error::InvalidUrl),
        };
        let bearer = token.map(bearer_header).transpose()?;
        Ok(Self { url: url.trim().into(), channel: endpoint.connect_lazy(), bearer })
    }

    pub fn url(&self) -> &str {
        &self.url
    }

    /// A client for the peer's backup service, which adds the token to every call.
    pub fn client(
        &self,
    ) -> BackupServiceClient<InterceptedService<Channel, impl Interceptor + use<>>> {
        let bearer = self.bearer.clone();
        let add_token = move |mut request: Request<()>| {
            if let Some(bearer) = &bearer {
                request.metadata_mut().insert("authorization", bearer.clone());
            }
            Ok(request)
        };
        BackupServiceClient::with_interceptor(self.channel.clone(), add_token)
            .max_decoding_message_size(MAX_REPLY_BYTES)
    }
}

/// The `authorization` value for a token, given as the text of its file.
fn bearer_header(token: &str) -> Result<AsciiMetadataValue, Error> {
    let token = token.trim_start_matches('\u{feff}').trim();
    let value = format!("Bearer {token}").parse().ok().filter(|_| is_well_formed_token(token));
    let mut value: AsciiMetadataValue = value.ok_or(Error::InvalidToken)?;
    value.set_sensitive(true);
    Ok(value)
}

/// The time on a peer's clock when it answered, from the `Date` header that every release sends.
pub fn time_of_reply<T>(reply: &Response<T>) -> Option<DateTime<Utc>> {
    let date = reply.metadata().get("date")?.to_str().ok()?;
    Some(DateTime::parse_from_rfc2822(date).ok()?.to_utc())
}

/// Says why a call to a peer failed, in words for a forecaster.
pub fn describe_call_error(status: &Status) -> String {
    match status.source() {
        Some(cause) => format!("it does not answer: {}", root_cause(cause)),
        None => format!("it answers: {}", status.message()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `Link::new` does not connect, so this test reaches none of these addresses.
    #[tokio::test]
    async fn a_token_is_sent_unencrypted_only_to_loopback_and_never_quoted() {
        for url in ["http://127.0.0.1:4770", "http://[::1]:4770/", "http://localhost:4770"] {
            assert!(Link::new(url, Some("s3cret\r\n"), None).is_ok(), "{url}");
        }
        let rejected = [
            ("http://abc.invalid:4770", "s3cret", "use https://"),
            ("https://me:s3cret@abc.invalid", "word", "with nothing more"),
            ("abc.invalid:4770", "s3cret", "https://HOST:PORT"),
            ("http://127.0.0.1:4770", "token = s3cret", "one token"),
        ];
        for (url, token, advice) in rejected {
            let error = Link::new(url, Some(token), None).err().unwrap().to_string();
            assert!(error.contains(advice) && !error.contains("s3cret"), "{url}: {error}");
        }
    }
}
