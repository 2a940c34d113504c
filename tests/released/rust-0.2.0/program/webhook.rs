//! A worked example of an adapter: it posts each product as JSON, signed with HMAC-SHA256.

use std::{fs, path::PathBuf, sync::Arc, time::Duration};

use freshet_adapter_sdk::{
    Adapter, Coded, ConfigError, Context, Kind, Options, Outcome, Product, async_trait, safe_id,
    time::{self, Timestamp},
    v1::Segment,
};
use ring::hmac;
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::sync::Mutex;
use ureq::{Agent, http::Uri, tls::TlsConfig};

/// The `webhook` kind of target.
pub const KIND: Kind = Kind::new("webhook", build);

const TIME_LIMIT: Duration = Duration::from_secs(10);

#[derive(Deserialize)]
struct Config {
    url: String,
    /// A file, so that the secret is not shared along with the configuration.
    secret_file: PathBuf,
}

/// Checks all that can be checked without the receiver, which may be down at start-up.
fn build(options: Options, context: &Context) -> Result<Box<dyn Adapter>, ConfigError> {
    let config: Config = options.read()?;
    let url = config.url.parse::<Uri>().ok();
    let url = url.filter(|url| matches!(url.scheme_str(), Some("http" | "https")));
    let url =
        url.ok_or_else(|| ConfigError::Invalid("`url` must be an http or https address".into()))?;

    let path = context.path(config.secret_file);
    let invalid =
        |why: &str| ConfigError::Invalid(format!("`secret_file` {}: {why}", path.display()));
    let secret = fs::read(&path).map_err(|e| invalid(&e.to_string()))?;
    let secret = String::from_utf8_lossy(&secret);
    let secret = secret.trim_start_matches('\u{feff}').trim();
    if secret.is_empty() || !secret.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Err(invalid("save it as one line of plain ASCII, with no blanks"));
    }
    let key = hmac::Key::new(hmac::HMAC_SHA256, secret.as_bytes());
    Ok(Box::new(Webhook { url, key, agent: Arc::new(Mutex::new(agent())) }))
}

fn agent() -> Agent {
    #[allow(deprecated, reason = "the other provider needs more than a C compiler to build")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    Agent::config_builder()
        .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(provider).build())
        .timeout_global(Some(TIME_LIMIT))
        .http_status_as_error(false)
        // A redirect would turn the POST into a GET, whose success delivers nothing.
        .max_redirects(0)
        .proxy(None)
        .build()
        .into()
}

struct Webhook {
    url: Uri,
    key: hmac::Key,
    agent: Arc<Mutex<Agent>>,
}

#[async_trait]
impl Adapter for Webhook {
    async fn deliver(&self, product: &Product) -> Outcome {
        let id = match safe_id(&product.id) {
            Ok(id) => id,
            Err(reason) => return Outcome::Refused(reason),
        };
        // The receiver drops a key that it has seen, so each resend by a person needs its own.
        let key = match product.resends {
            0 => id,
            count => format!("{id}.again{count}"),
        };
        let body = body(product).to_string();
        let tag = hmac::sign(&self.key, body.as_bytes());
        let signature: String = tag.as_ref().iter().map(|byte| format!("{byte:02x}")).collect();

        // The client blocks, so it gets a thread. That outlives a dropped future, and keeps the
        // lock so that no later product overtakes it.
        let (agent, url) = (self.agent.clone().lock_owned().await, self.url.clone());
        let post = tokio::task::spawn_blocking(move || {
            agent
                .post(url)
                .content_type("application/json")
                .header("Idempotency-Key", key)
                .header("Freshet-Signature", format!("sha256={signature}"))
                .send(body)
                .map(|response| response.status())
        });
        match post.await {
            Ok(Ok(status)) if status.is_success() => Outcome::Delivered,
            // Only these blame the product. A 401 or 404 is mended at the receiver, and then
            // everything that waited goes out.
            Ok(Ok(status)) if matches!(status.as_u16(), 400 | 413 | 422) => {
                Outcome::Refused(format!("the receiver answered {status}"))
            }
            Ok(Ok(status)) => Outcome::TryLater(format!("the receiver answered {status}")),
            Ok(Err(error)) => Outcome::TryLater(format!("cannot reach the receiver: {error}")),
            Err(error) => Outcome::TryLater(error.to_string()),
        }
    }
}

/// It holds no clock, so that a repeat is the same to the byte.
fn body(product: &Product) -> Value {
    json!({
        "id": product.id,
        "resends": product.resends,
        "office": product.office,
        "mode": product.mode().code(),
        "issued": rfc3339(product.issued),
        "text": product.text,
        "segments": product.segments.iter().map(segment).collect::<Vec<_>>(),
    })
}

fn segment(segment: &Segment) -> Value {
    json!({
        "name": segment.name,
        "headline": segment.headline,
        "repeated": segment.repeated,
        "areas": segment.areas.iter().map(|area| &area.ugc).collect::<Vec<_>>(),
        "event": segment.vtec.as_ref().map(|vtec| json!({
            "lid": vtec.lid,
            "action": vtec.action().code(),
            "significance": vtec.significance().code(),
            "year": vtec.year,
            "etn": vtec.etn,
            "end": rfc3339(vtec.end),
        })),
    })
}

fn rfc3339(stamp: Option<Timestamp>) -> Option<String> {
    Some(time::read(stamp)?.format("%Y-%m-%dT%H:%M:%SZ").to_string())
}
