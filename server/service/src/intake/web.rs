//! Fetching from one agency, within limits.

use std::{
    error::Error,
    time::{Duration, SystemTime},
};

use freshet_feeds::limits::DOCUMENT_BYTES;
use reqwest::{
    Client, StatusCode, Url,
    header::{HeaderMap, RETRY_AFTER},
    redirect::Policy,
};

use super::settings::Polling;
use crate::fault::Fault;

/// A mistaken `Retry-After` must not stop the readings for good.
const LONGEST_HOLD: Duration = Duration::from_secs(6 * 3600);

/// Why a request gave nothing.
pub(super) enum Trouble {
    /// Asking again soon would not help.
    Refused(String),
    /// It is worth another try. `hold` is set if the agency wants no requests at all for now.
    Failed { cause: String, hold: Option<Duration> },
}

impl From<reqwest::Error> for Trouble {
    fn from(error: reqwest::Error) -> Self {
        let causes = std::iter::successors(Some(&error as &dyn Error), |&error| error.source());
        let cause = match error.is_timeout() {
            true => "no full reply came within the time limit".into(),
            false => causes.last().map(ToString::to_string).unwrap_or_default(),
        };
        Self::Failed { cause, hold: None }
    }
}

impl From<Fault> for Trouble {
    fn from(fault: Fault) -> Self {
        Self::Failed { cause: fault.message, hold: None }
    }
}

pub(super) struct Web {
    client: Client,
    base: Url,
}

impl Web {
    pub(super) fn new(base: Url, polling: &Polling) -> reqwest::Result<Self> {
        #[allow(deprecated, reason = "the other provider needs more than a C compiler to build")]
        let provider = rustls::crypto::ring::default_provider();
        // It fails only if there is one already.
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
            // The machine need have no certificates.
            client = client.tls_certs_only([]);
        }
        Ok(Self { client: client.build()?, base })
    }

    /// The address of a path under the base.
    pub(super) fn address(&self, path: &[&str]) -> Url {
        let mut url = self.base.clone();
        if let Ok(mut segments) = url.path_segments_mut() {
            segments.pop_if_empty().extend(path);
        }
        url
    }

    /// A reply's body. Nothing is ever asked of another host, which would be sent the key.
    pub(super) async fn get(&self, url: Url) -> Result<Vec<u8>, Trouble> {
        if url.origin() != self.base.origin() {
            let other = url.origin().ascii_serialization();
            return Err(Trouble::Refused(format!("a link to {other} was not followed")));
        }
        let mut reply = self.client.get(url).send().await?;
        if !reply.status().is_success() {
            return Err(trouble(reply.status(), reply.headers(), SystemTime::now()));
        }
        let mut body = Vec::new();
        while let Some(chunk) = reply.chunk().await? {
            if body.len() + chunk.len() > DOCUMENT_BYTES {
                return Err(Trouble::Refused(format!(
                    "the reply is over {} MiB",
                    DOCUMENT_BYTES >> 20
                )));
            }
            body.extend_from_slice(&chunk);
        }
        Ok(body)
    }
}

fn trouble(status: StatusCode, headers: &HeaderMap, now: SystemTime) -> Trouble {
    let asked = headers.get(RETRY_AFTER).and_then(|value| {
        let text = value.to_str().ok()?.trim();
        let until = || httpdate::parse_http_date(text).ok()?.duration_since(now).ok();
        text.parse().ok().map(Duration::from_secs).or_else(until)
    });
    let (cause, hold) = (format!("the reply was {status}"), asked.map(|it| it.min(LONGEST_HOLD)));
    match status.as_u16() {
        // USGS answers 403 to an address that has asked too often.
        403 | 429 => Trouble::Failed { cause, hold: hold.or(Some(Duration::ZERO)) },
        408 | 500.. => Trouble::Failed { cause, hold },
        300..400 => {
            Trouble::Refused(format!("{cause}, and redirects are not followed; correct `url`"))
        }
        _ => Trouble::Refused(cause),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retry_after_is_seconds_or_a_date_and_has_a_ceiling() {
        let now = httpdate::parse_http_date("Mon, 10 Mar 2031 12:00:00 GMT").unwrap();
        let hold = |text: &str| {
            let headers = HeaderMap::from_iter([(RETRY_AFTER, text.parse().unwrap())]);
            match trouble(StatusCode::SERVICE_UNAVAILABLE, &headers, now) {
                Trouble::Failed { hold, .. } => hold.map(|hold| hold.as_secs()),
                Trouble::Refused(cause) => panic!("{cause}"),
            }
        };
        let asked = ["120", "Mon, 10 Mar 2031 12:05:00 GMT", "18446744073709551615", "soon"];
        assert_eq!(asked.map(hold), [Some(120), Some(300), Some(21_600), None]);
    }
}
