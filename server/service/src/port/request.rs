//! One request, and its share of what the server has for all of them.

use std::{collections::HashMap, sync::Arc, time::Duration};

use axum::{
    body::{Body, HttpBody},
    extract::Request,
    http::{HeaderValue, StatusCode, Version, header::CONNECTION},
    response::{IntoResponse, Response},
};
use freshet_proto::{DESCRIPTORS, status::with_details};
use prost::Message;
use prost_types::FileDescriptorSet;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tonic::Code;
use tower::ServiceExt;

use super::{
    Port,
    body::{Arrival, Followed, Pauses},
    room::{Engagement, Guest},
};
use crate::{config::Limits, routes::is_grpc};

/// Each holds one of the runtime's 512 blocking threads, which drafting and delivery need too.
const MOST_UPLOADS: usize = 128;
/// For all the large requests that are being received or worked on.
const BYTES_HELD: usize = 256 << 20;
/// The size at which axum would refuse a form, once it had read that much.
const LARGEST_FORM: u64 = 2 << 20;

/// The calls that may last for ever.
#[derive(Clone, Copy, PartialEq)]
enum Lasting {
    Stream,
    Upload,
}

pub(super) struct Allowances {
    /// By path.
    lasting: HashMap<String, Lasting>,
    streams: Arc<Semaphore>,
    uploads: Arc<Semaphore>,
    bytes: Arc<Semaphore>,
}

impl Allowances {
    /// Streams and uploads together always leave a quarter of the connections for other calls.
    pub(super) fn new(limits: Limits) -> Self {
        let mut lasting = HashMap::new();
        for file in FileDescriptorSet::decode(DESCRIPTORS).unwrap_or_default().file {
            for service in &file.service {
                for method in &service.method {
                    let kind = match (method.client_streaming(), method.server_streaming()) {
                        (true, _) => Lasting::Upload,
                        (false, true) => Lasting::Stream,
                        (false, false) => continue,
                    };
                    let path = format!("/{}.{}/{}", file.package(), service.name(), method.name());
                    lasting.insert(path, kind);
                }
            }
        }
        let allow = |count| Arc::new(Semaphore::new(count));
        Self {
            lasting,
            streams: allow(limits.connections / 2),
            uploads: allow(MOST_UPLOADS.min(limits.connections / 4)),
            bytes: allow(BYTES_HELD),
        }
    }

    pub(super) fn has_no_stream_left(&self) -> bool {
        self.streams.available_permits() == 0
    }

    fn take(&self, kind: Lasting) -> Result<OwnedSemaphorePermit, Refusal> {
        let (places, what) = match kind {
            Lasting::Stream => (&self.streams, "streams"),
            Lasting::Upload => (&self.uploads, "uploads"),
        };
        places.clone().try_acquire_owned().map_err(|_| Refusal::Busy(what))
    }
}

/// Why a request is turned away.
#[derive(Debug, Clone, Copy, thiserror::Error)]
pub(super) enum Refusal {
    #[error("the request stalled, or came too slowly, for {0:?}; send it again")]
    Slow(Duration),
    #[error("the server has as many {0} as it can take; try again shortly")]
    Busy(&'static str),
    #[error("a form may hold at most 2 MiB")]
    Large,
}

impl Refusal {
    fn to_call(self) -> Response {
        let (code, reason) = match self {
            Self::Slow(_) => (Code::DeadlineExceeded, "TOO_SLOW"),
            Self::Busy(_) | Self::Large => (Code::ResourceExhausted, "BUSY"),
        };
        with_details(code, reason, &self.to_string(), Vec::new()).into_http()
    }

    fn to_page(self, version: Version) -> Response {
        let status = match self {
            Self::Slow(_) => StatusCode::REQUEST_TIMEOUT,
            Self::Busy(_) => StatusCode::SERVICE_UNAVAILABLE,
            Self::Large => StatusCode::PAYLOAD_TOO_LARGE,
        };
        let mut page = (status, format!("Refused: {self}.\n")).into_response();
        if version < Version::HTTP_2 {
            page.headers_mut().insert(CONNECTION, HeaderValue::from_static("close"));
        }
        page
    }
}

impl Port {
    pub(super) async fn answer(self: Arc<Self>, guest: Arc<Guest>, request: Request) -> Response {
        guest.asks();
        let (is_call, version) = (is_grpc(&request), request.version());
        self.within_limits(guest, request, is_call).await.unwrap_or_else(|refusal| {
            tracing::debug!("refused a request: {refusal}");
            if is_call { refusal.to_call() } else { refusal.to_page(version) }
        })
    }

    async fn within_limits(
        &self,
        guest: Arc<Guest>,
        request: Request,
        is_call: bool,
    ) -> Result<Response, Refusal> {
        let Allowances { lasting, uploads, bytes, .. } = &self.allowances;
        if !is_call && request.body().size_hint().lower() > LARGEST_FORM {
            return Err(Refusal::Large);
        }
        let path = request.uri().path();
        let kind = lasting.get(path).copied();
        let is_upload = kind == Some(Lasting::Upload);
        let pauses = if is_upload {
            Pauses::WhileAnyLeft(uploads.clone())
        } else if path.starts_with("/grpc.reflection.") {
            Pauses::Allowed
        } else {
            Pauses::Refused
        };
        let mut place = is_upload.then(|| self.allowances.take(Lasting::Upload)).transpose()?;
        let _uploading = is_upload.then(|| Engagement::new(&guest));

        let arrival = Arrival::new(&guest, bytes);
        let request = request.map(|body| arrival.pace(body, self.limits.patience, pauses));
        let Ok(response) = self.site.clone().oneshot(request).await;
        arrival.verdict()?;

        // A call that has failed has its status among the headers, and needs no place.
        if kind == Some(Lasting::Stream) && !response.headers().contains_key("grpc-status") {
            place = Some(self.allowances.take(Lasting::Stream)?);
        }
        Ok(match place {
            Some(place) => {
                response.map(|body| Body::new(Followed::new(body, Engagement::new(&guest), place)))
            }
            None => response,
        })
    }
}
