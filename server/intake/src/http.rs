//! HTTP requests to one agency, with limits on time, size and host.

use std::time::{Duration, SystemTime};

use freshet_config::Polling;
use freshet_feeds::limits::DOCUMENT_BYTES;
use reqwest::{
    Client, StatusCode, Url,
    header::{HeaderMap, RETRY_AFTER},
    redirect::Policy,
};

use crate::Error;

/// The longest `Retry-After` that is obeyed. A mistaken one must not stop the readings for good.
const MAX_RETRY_AFTER: Duration = Duration::from_secs(6 * 3600);

/// An HTTP client for one agency's API.
pub(crate) struct AgencyClient {
    client: Client,
    base: Url,
}

impl AgencyClient {
    pub(crate) fn new(base: Url, polling: &Polling) -> reqwest::Result<Self> {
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
        Ok(Self { client: client.build()?, base })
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
    pub(crate) async fn get(&self, url: Url) -> Result<Vec<u8>, Error> {
        if url.origin() != self.base.origin() {
            let other = url.origin().ascii_serialization();
            return Err(Error::RequestRefused(format!("a link to {other} was not followed")));
        }
        let mut reply = self.client.get(url).send().await?;
        if !reply.status().is_success() {
            return Err(status_error(reply.status(), reply.headers(), SystemTime::now()));
        }
        let mut body = Vec::new();
        while let Some(chunk) = reply.chunk().await? {
            if body.len() + chunk.len() > DOCUMENT_BYTES {
                return Err(Error::RequestRefused(format!(
                    "the reply is over {} MiB",
                    DOCUMENT_BYTES >> 20
                )));
            }
            body.extend_from_slice(&chunk);
        }
        Ok(body)
    }
}

/// The error for a reply that is not a success, which says whether and when to retry.
fn status_error(status: StatusCode, headers: &HeaderMap, now: SystemTime) -> Error {
    let asked = headers.get(RETRY_AFTER).and_then(|value| {
        let text = value.to_str().ok()?.trim();
        let until = || httpdate::parse_http_date(text).ok()?.duration_since(now).ok();
        text.parse().ok().map(Duration::from_secs).or_else(until)
    });
    let (cause, retry_after) =
        (format!("the reply was {status}"), asked.map(|it| it.min(MAX_RETRY_AFTER)));
    match status.as_u16() {
        // USGS answers 403 to an address that has asked too often.
        403 | 429 => {
            Error::RequestFailed { cause, retry_after: retry_after.or(Some(Duration::ZERO)) }
        }
        408 | 500.. => Error::RequestFailed { cause, retry_after },
        300..400 => {
            Error::RequestRefused(format!("{cause}, and redirects are not followed; correct `url`"))
        }
        _ => Error::RequestRefused(cause),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retry_after_is_seconds_or_a_date_and_has_a_ceiling() {
        let now = httpdate::parse_http_date("Mon, 10 Mar 2031 12:00:00 GMT").unwrap();
        let retry_after = |text: &str| {
            let headers = HeaderMap::from_iter([(RETRY_AFTER, text.parse().unwrap())]);
            match status_error(StatusCode::SERVICE_UNAVAILABLE, &headers, now) {
                Error::RequestFailed { retry_after, .. } => {
                    retry_after.map(|retry_after| retry_after.as_secs())
                }
                other => panic!("{other}"),
            }
        };
        let asked = ["120", "Mon, 10 Mar 2031 12:05:00 GMT", "18446744073709551615", "soon"];
        assert_eq!(asked.map(retry_after), [Some(120), Some(300), Some(21_600), None]);
    }
}
