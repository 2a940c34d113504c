//! The feed's two pages: the list, and an alert. Neither needs a token, and neither changes anything.

use std::{sync::Arc, time::Instant};

use axum::{
    Router,
    extract::{Path, State},
    http::{HeaderMap, StatusCode, header},
    response::{IntoResponse, Response},
    routing::get,
};
use freshet_cap::{ALERT_MEDIA_TYPE, FEED_MEDIA_TYPE, Feed};
use freshet_engine::Engine;
use tokio::sync::Mutex;

use super::snapshot::{Document, Snapshot};
use crate::Error;

const FEED_PATH: &str = "/cap/alerts.atom";
const ALERT_PATH: &str = "/cap/alerts/";

struct Pages {
    engine: Arc<Engine>,
    target: String,
    feed: Feed,
    /// Held while the store is read, so that any number of readers take one of its connections at most.
    snapshot: Mutex<Snapshot>,
}

pub(super) fn describe(config: &freshet_config::Feed) -> Feed {
    let [url, alert_url] = [FEED_PATH, ALERT_PATH].map(|path| format!("{}{path}", config.url));
    Feed { title: config.title.clone(), url, alert_url }
}

pub(super) fn router(engine: Arc<Engine>, config: &freshet_config::Feed) -> Router {
    let (target, feed) = (config.target.clone(), describe(config));
    Router::new()
        .route(FEED_PATH, get(list))
        .route(&format!("{ALERT_PATH}{{file}}"), get(alert))
        .with_state(Arc::new(Pages { engine, target, feed, snapshot: Mutex::default() }))
}

async fn list(State(pages): State<Arc<Pages>>, request: HeaderMap) -> Response {
    let (Pages { engine, target, feed, snapshot }, asked) = (&*pages, Instant::now());
    let found = snapshot.lock().await.feed(engine, target, feed, asked).await;
    found.map_or_else(unavailable, |found| answer(found, FEED_MEDIA_TYPE, "no-cache", &request))
}

async fn alert(
    State(pages): State<Arc<Pages>>,
    Path(file): Path<String>,
    request: HeaderMap,
) -> Response {
    let identifier = file.strip_suffix(".xml").unwrap_or_default();
    let snapshot = pages.snapshot.lock().await;
    let found = match snapshot.alert(identifier) {
        Some(listed) => Ok(Some(listed)),
        None => freshet_engine::feed::alert(&pages.engine, &pages.target, identifier)
            .await
            .map(|found| found.as_ref().map(Document::from)),
    };
    match found {
        Ok(Some(found)) => answer(found, ALERT_MEDIA_TYPE, "max-age=3600", &request),
        Ok(None) => (StatusCode::NOT_FOUND, "There is no such alert.\n").into_response(),
        Err(error) => unavailable(error.into()),
    }
}

/// An empty feed would say that no warning is in force, so a failure is always an error. Its cause is
/// for the log alone.
fn unavailable(error: Error) -> Response {
    tracing::warn!("the public feed cannot be read: {error}");
    let page = "The alerts cannot be read just now; try again shortly.\n";
    (StatusCode::SERVICE_UNAVAILABLE, [(header::RETRY_AFTER, "10")], page).into_response()
}

fn answer(document: Document, media_type: &str, caching: &str, request: &HeaderMap) -> Response {
    let Document { body, etag, modified } = document;
    // HTTP has no date before 1970.
    let modified = httpdate::fmt_http_date(modified.max(Default::default()).into());
    let is_unchanged = is_unchanged(request, &etag, &modified);
    let headers = [
        (header::ETAG, etag),
        (header::LAST_MODIFIED, modified),
        (header::CACHE_CONTROL, caching.into()),
        (header::ACCESS_CONTROL_ALLOW_ORIGIN, "*".into()),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff".into()),
    ];
    if is_unchanged {
        return (StatusCode::NOT_MODIFIED, headers).into_response();
    }
    let content_type = [(header::CONTENT_TYPE, format!("{media_type}; charset=utf-8"))];
    (headers, content_type, body).into_response()
}

/// Whether the reader has this version. A date must match exactly, since a later one may come from a
/// server whose clock is ahead.
fn is_unchanged(request: &HeaderMap, etag: &str, modified: &str) -> bool {
    let opaque = |tag| str::trim_start_matches(tag, "W/");
    match request.get(header::IF_NONE_MATCH).map(|tags| tags.to_str().unwrap_or_default()) {
        Some(tags) => {
            tags.split(',').map(str::trim).any(|it| it == "*" || opaque(it) == opaque(etag))
        }
        None => request.get(header::IF_MODIFIED_SINCE).is_some_and(|since| since == modified),
    }
}
