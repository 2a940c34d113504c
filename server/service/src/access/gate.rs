//! The gate that every call passes, on its way in and on its way out.

use std::{
    pin::Pin,
    sync::Arc,
    task::{Context, Poll},
    time::Instant,
};

use tokio::sync::{mpsc, oneshot};
use tokio_stream::Stream;
use tonic::{Code, Request, Response, Status};
use tracing::Instrument;

use super::{Caller, Identity, Rights, Role};
use crate::{
    engine::Engine,
    fault::{Fault, Result},
    telemetry,
};

/// What the router has learnt of a request.
#[derive(Clone)]
pub(crate) struct Call {
    /// Such as `freshet.v1.DraftService/IssueDraft`.
    pub(crate) method: String,
    pub(crate) identity: Identity,
}

/// Runs a handler for a caller who has the role, as a span of their trace.
pub(crate) async fn pass<T, R: Reply, F: Future<Output = Result<R>>>(
    engine: &Arc<Engine>,
    request: Request<T>,
    needed: Role,
    handler: impl FnOnce(Caller, T) -> F,
) -> std::result::Result<Response<R>, Status> {
    let (metadata, mut extensions, message) = request.into_parts();
    let Call { method, identity } =
        extensions.remove().ok_or_else(|| Fault::internal("a call went round the router"))?;
    let (began, span) = (Instant::now(), telemetry::call_span(&method, &identity.name, &metadata));
    let caller = Caller::new(engine, Rights::new(identity, needed));

    let answer = async {
        caller.rights.admit()?;
        let reply = handler(caller.clone(), message).await?;
        caller.rights.release()?;
        Ok::<_, Fault>(reply.while_admitted(&caller))
    };
    let answer = answer.instrument(span.clone()).await.map_err(Status::from);
    let code = answer.as_ref().map_or_else(Status::code, |_| Code::Ok);
    if code == Code::PermissionDenied {
        tracing::warn!(user = caller.user, method, "refused a call");
    }
    engine.metrics.called(&span, method, code, began.elapsed());
    answer.map(Response::new)
}

/// What a handler gives.
pub(crate) trait Reply: Sized {
    /// Makes a reply that lasts end with the caller's rights.
    fn while_admitted(self, _caller: &Caller) -> Self {
        self
    }
}

impl<T: prost::Message> Reply for T {}

/// The replies of a streaming call.
pub(crate) struct Replies<T> {
    replies: mpsc::Receiver<std::result::Result<T, Status>>,
    lapse: Option<oneshot::Receiver<Fault>>,
}

impl<T> From<mpsc::Receiver<std::result::Result<T, Status>>> for Replies<T> {
    fn from(replies: mpsc::Receiver<std::result::Result<T, Status>>) -> Self {
        Self { replies, lapse: None }
    }
}

impl<T> Reply for Replies<T> {
    fn while_admitted(self, caller: &Caller) -> Self {
        let (caller, (mut tell, lapse)) = (caller.clone(), oneshot::channel());
        // A task of its own: a stream that is not being read would hold a connection in mid-query.
        tokio::spawn(async move {
            tokio::select! {
                fault = caller.rights.identity.lapsed(&caller.engine) => drop(tell.send(fault)),
                () = tell.closed() => {}
            }
        });
        Self { lapse: Some(lapse), ..self }
    }
}

impl<T> Stream for Replies<T> {
    type Item = std::result::Result<T, Status>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        if let Some(Poll::Ready(fault)) =
            self.lapse.as_mut().map(|told| Pin::new(told).poll(context))
        {
            self.lapse = None;
            self.replies.close();
            return Poll::Ready(Some(Err(fault.unwrap_or_else(Fault::internal).into())));
        }
        self.replies.poll_recv(context)
    }
}
