//! HTTP requests to one agency, with limits on time, size and host.

mod rate_limit;
mod reason;

use std::{mem, time::SystemTime};

use freshet_config::Polling;
use freshet_feeds::limits::DOCUMENT_BYTES;
use freshet_polling::{Outcome, RateLimit};
use reqwest::{Client, Response, Url, header::HeaderMap, redirect::Policy};

use crate::{Error, agency::Agency};

/// How much of an error reply is read for its reason.
const REASON_BYTES: usize = 16 << 10;

/// An HTTP client for one agency's API.
pub(crate) struct AgencyClient {
    client: Client,
    agency: Agency,
    base: Url,
    key: Option<String>,
    /// What the latest reply said of the rate limit.
    limit: RateLimit,
}

impl AgencyClient {
    pub(crate) fn new(agency: Agency, base: Url, polling: &Polling) -> reqwest::Result<Self> {
        #[allow(deprecated, reason = "the other provider needs more than a C compiler to build")]
        let provider = rustls::crypto::ring::default_provider();
        // Installing fails only if a provider is installed already.
        drop(provider.install_default());
        let mut headers = HeaderMap::new();
        if let Some(key) = &polling.api_key {
            headers.insert("x-api-key", key.clone());
        }
        let mut client = Client::builder()
            .user_agent(concat!("freshet/", env!("CARGO_PKG_VERSION")))
            .default_headers(headers)
            .redirect(Policy::none())
            .timeout(polling.time_limit);
        if base.scheme() == "http" {
            // Plain HTTP must work on a machine that has no root certificates.
            client = client.tls_certs_only([]);
        }
        let key = polling.api_key.as_ref().filter(|key| !key.is_empty());
        let key = key.map(|key| String::from_utf8_lossy(key.as_bytes()).into_owned());
        Ok(Self { client: client.build()?, agency, base, key, limit: RateLimit::default() })
    }

    /// The URL of a path under the base address.
    pub(crate) fn url(&self, path: &[&str]) -> Url {
        let mut url = self.base.clone();
        if let Ok(mut segments) = url.path_segments_mut() {
            segments.pop_if_empty().extend(path);
        }
        url
    }

    /// Fetches a URL and gives the reply's body. A URL on another host is refused, since that host
    /// would be sent the API key.
    pub(crate) async fn get(&mut self, url: Url) -> Result<Vec<u8>, Error> {
        if url.origin() != self.base.origin() {
            let other = url.origin().ascii_serialization();
            return Err(Error::refused(format!("a link to {other} was not followed")));
        }
        let mut reply = self.client.get(url).send().await?;
        self.limit = rate_limit::read(reply.headers(), SystemTime::now());
        if !reply.status().is_success() {
            return Err(self.status_error(reply).await);
        }
        let body = read_body(&mut reply, DOCUMENT_BYTES).await?;
        if body.len() > DOCUMENT_BYTES {
            return Err(Error::refused(format!("the reply is over {} MiB", DOCUMENT_BYTES >> 20)));
        }
        Ok(body)
    }

    /// What has been said of the rate limit since this was last called.
    pub(crate) fn take_limit(&mut self) -> RateLimit {
        mem::take(&mut self.limit)
    }

    /// Text that quotes a reply, without the API key, which a reply may repeat.
    pub(crate) fn without_key(&self, text: &str) -> String {
        self.key.as_ref().map_or_else(|| text.into(), |key| text.replace(key, "[the key]"))
    }

    /// The error for a reply that is not a success, with its reason and what to do.
    async fn status_error(&self, mut reply: Response) -> Error {
        let body = read_body(&mut reply, REASON_BYTES).await.unwrap_or_default();
        let (status, reason) = (reply.status(), self.without_key(&reason::words(&body)));
        let is_usgs = self.agency == Agency::Usgs;
        let (outcome, advice) = match status.as_u16() {
            401 | 403 if self.key.is_some() => {
                (Outcome::Unauthorized, "; check `api_key` in [readings.usgs]")
            }
            401 | 403 | 429 if is_usgs && self.key.is_none() => {
                // Without a key, 403 may only mean that this address has asked too often.
                let needs_key = status == 401 || reason.contains("API_KEY_");
                let outcome = if needs_key { Outcome::Unauthorized } else { Outcome::Throttled };
                (outcome, "; set `api_key` in [readings.usgs]")
            }
            403 | 429 => (Outcome::Throttled, ""),
            408 | 500.. if self.limit.retry_after.is_some() => (Outcome::Throttled, ""),
            408 | 500.. => (Outcome::Failed, ""),
            300..=399 => (Outcome::Refused, "; redirects are not followed, so correct `url`"),
            404 | 410 => (Outcome::Refused, "; check the gauge's id, and `url`"),
            _ => (Outcome::Refused, ""),
        };
        let cause = match reason.is_empty() {
            true => format!("the reply was {status}{advice}"),
            false => format!("the reply was {status}, {}{advice}", reason::quote(&reason)),
        };
        Error::Request { outcome, cause }
    }
}

/// Reads a body to its end, or until it is longer than `most` bytes.
async fn read_body(reply: &mut Response, most: usize) -> reqwest::Result<Vec<u8>> {
    let mut body = Vec::new();
    while body.len() <= most
        && let Some(chunk) = reply.chunk().await?
    {
        body.extend_from_slice(&chunk);
    }
    Ok(body)
}
