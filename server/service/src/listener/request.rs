//! One request, and its share of the quotas for streams, uploads and large requests.

use std::{
    collections::HashMap,
    net::IpAddr,
    sync::Arc,
    time::{Duration, Instant},
};

use axum::{
    Router,
    body::{Body, HttpBody},
    extract::Request,
    http::header::CONTENT_TYPE,
    response::Response,
};
use freshet_config::Limits;
use freshet_proto::DESCRIPTORS;
use prost::Message;
use prost_types::FileDescriptorSet;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tower::ServiceExt;

use super::{
    body::{IncomingRequest, PausePolicy, StreamBody},
    limiter::{ConnectionState, InFlightGuard},
    rates::{RateLimiter, is_unauthenticated},
    rejection::Rejection,
};

/// Each upload holds one of the runtime's 512 blocking threads, which drafting and delivery need too.
const MAX_UPLOADS: usize = 128;
/// The quota of bytes for all the large requests that are being received or worked on.
const LARGE_REQUEST_BYTES: usize = 256 << 20;
/// The size at which axum would refuse a form, once it had read that much.
const MAX_FORM_BYTES: u64 = 2 << 20;

/// The kinds of call that may stay open indefinitely.
#[derive(Clone, Copy, PartialEq)]
enum StreamingKind {
    Stream,
    Upload,
}

/// What is left of the slots and bytes that all requests share.
struct Quotas {
    /// The kind of each streaming method, by its path.
    streaming_methods: HashMap<String, StreamingKind>,
    streams: Arc<Semaphore>,
    uploads: Arc<Semaphore>,
    bytes: Arc<Semaphore>,
}

impl Quotas {
    /// Streams and uploads together always leave a quarter of the connections for other calls.
    fn new(limits: Limits) -> Self {
        let mut streaming_methods = HashMap::new();
        for file in FileDescriptorSet::decode(DESCRIPTORS).unwrap_or_default().file {
            for service in &file.service {
                for method in &service.method {
                    let kind = match (method.client_streaming(), method.server_streaming()) {
                        (true, _) => StreamingKind::Upload,
                        (false, true) => StreamingKind::Stream,
                        (false, false) => continue,
                    };
                    let path = format!("/{}.{}/{}", file.package(), service.name(), method.name());
                    streaming_methods.insert(path, kind);
                }
            }
        }
        let semaphore = |count| Arc::new(Semaphore::new(count));
        Self {
            streaming_methods,
            streams: semaphore(limits.connections / 2),
            uploads: semaphore(MAX_UPLOADS.min(limits.connections / 4)),
            bytes: semaphore(LARGE_REQUEST_BYTES),
        }
    }

    /// Takes a slot for a stream or an upload, or fails at once if there is none.
    fn take_slot(&self, kind: StreamingKind) -> Result<OwnedSemaphorePermit, Rejection> {
        let (slots, what) = match kind {
            StreamingKind::Stream => (&self.streams, "streams"),
            StreamingKind::Upload => (&self.uploads, "uploads"),
        };
        slots.clone().try_acquire_owned().map_err(|_| Rejection::Busy(what))
    }
}

/// Whether a request is a gRPC call, going by its content type.
pub(crate) fn is_grpc(request: &Request) -> bool {
    request
        .headers()
        .get(CONTENT_TYPE)
        .is_some_and(|kind| kind.as_bytes().starts_with(b"application/grpc"))
}

/// Passes requests to the router, within the quotas. All connections share one.
pub(super) struct RequestHandler {
    site: Router,
    quotas: Quotas,
    rates: RateLimiter,
    client_timeout: Duration,
}

impl RequestHandler {
    pub(super) fn new(site: Router, limits: Limits) -> Self {
        Self {
            site,
            quotas: Quotas::new(limits),
            rates: RateLimiter::new(limits),
            client_timeout: limits.client_timeout,
        }
    }

    pub(super) fn stream_slots_are_full(&self) -> bool {
        self.quotas.streams.available_permits() == 0
    }

    /// Gives the router's response to a request, or a rejection if the request is over a limit.
    pub(super) async fn answer(
        self: Arc<Self>,
        from: IpAddr,
        state: Arc<ConnectionState>,
        request: Request,
    ) -> Response {
        state.record_request_bytes();
        let (is_call, version) = (is_grpc(&request), request.version());
        let attempt = self.rates.attempt(from, &request);
        let answer = async {
            self.rates.admit(attempt, Instant::now())?;
            let response = self.route_within_limits(state, request, is_call).await?;
            self.rates.record(attempt, is_unauthenticated(&response), Instant::now());
            Ok(response)
        };
        answer.await.unwrap_or_else(|rejection: Rejection| {
            tracing::debug!("refused a request: {rejection}");
            if is_call { rejection.to_grpc_response() } else { rejection.to_http_response(version) }
        })
    }

    async fn route_within_limits(
        &self,
        state: Arc<ConnectionState>,
        request: Request,
        is_call: bool,
    ) -> Result<Response, Rejection> {
        let Quotas { streaming_methods, uploads, bytes, .. } = &self.quotas;
        if !is_call && request.body().size_hint().lower() > MAX_FORM_BYTES {
            return Err(Rejection::FormTooLarge);
        }
        let path = request.uri().path();
        let kind = streaming_methods.get(path).copied();
        let is_upload = kind == Some(StreamingKind::Upload);
        let pauses = if is_upload {
            PausePolicy::WhileSlotsFree(uploads.clone())
        } else if path.starts_with("/grpc.reflection.") {
            PausePolicy::Allowed
        } else {
            PausePolicy::Forbidden
        };
        let mut slot =
            is_upload.then(|| self.quotas.take_slot(StreamingKind::Upload)).transpose()?;
        let _uploading = is_upload.then(|| InFlightGuard::new(&state));

        let incoming = IncomingRequest::new(&state, bytes);
        let request = request.map(|body| incoming.limit_body(body, self.client_timeout, pauses));
        let Ok(response) = self.site.clone().oneshot(request).await;
        incoming.finish()?;

        // A call that has failed has its status among the headers, and needs no stream slot.
        if kind == Some(StreamingKind::Stream) && !response.headers().contains_key("grpc-status") {
            slot = Some(self.quotas.take_slot(StreamingKind::Stream)?);
        }
        Ok(match slot {
            Some(slot) => response
                .map(|body| Body::new(StreamBody::new(body, InFlightGuard::new(&state), slot))),
            None => response,
        })
    }
}
