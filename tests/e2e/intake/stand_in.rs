//! A stand-in for NWPS or USGS.

use std::{
    sync::{Arc, Mutex},
    time::Instant,
};

use axum::{
    Router,
    extract::Request,
    http::StatusCode,
    response::{IntoResponse, Response},
};
use tokio::runtime::Runtime;

#[derive(Clone)]
pub(super) struct RecordedRequest {
    /// The path and the query.
    pub(super) address: String,
    pub(super) key: Option<String>,
    pub(super) at: Instant,
}

/// A web server on loopback that records the requests that it gets.
pub(crate) struct StandIn {
    pub(crate) url: String,
    requests: Arc<Mutex<Vec<RecordedRequest>>>,
    pub(super) runtime: Runtime,
}

impl StandIn {
    /// Starts the server. `answer` is given the server's own URL, the request's path and query, and
    /// how many times those were requested before. If it returns `None`, the request hangs.
    pub(super) fn start(
        answer: impl Fn(&str, &str, usize) -> Option<Response> + Clone + Send + Sync + 'static,
    ) -> Self {
        let runtime = Runtime::new().unwrap();
        let listener = runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let requests = Arc::new(Mutex::new(Vec::<RecordedRequest>::new()));
        let (own, log) = (url.clone(), requests.clone());
        let router = Router::new().fallback(move |request: Request| {
            let address = request.uri().to_string();
            let key = request.headers().get("x-api-key").map(|key| key.to_str().unwrap().into());
            let mut log = log.lock().unwrap();
            let before = log.iter().filter(|requests| requests.address == address).count();
            let reply = answer(&own, &address, before);
            log.push(RecordedRequest { address, key, at: Instant::now() });
            async move {
                match reply {
                    Some(reply) => reply,
                    None => std::future::pending().await,
                }
            }
        });
        runtime.spawn(axum::serve(listener, router).into_future());
        Self { url, requests, runtime }
    }

    /// Starts a server that answers 404 to everything.
    pub(crate) fn with_no_gauges() -> Self {
        Self::start(|_, _, _| Some(StatusCode::NOT_FOUND.into_response()))
    }

    /// The requests so far whose path or query contains `part`.
    pub(super) fn requests(&self, part: &str) -> Vec<RecordedRequest> {
        self.requests
            .lock()
            .unwrap()
            .iter()
            .filter(|it| it.address.contains(part))
            .cloned()
            .collect()
    }
}
