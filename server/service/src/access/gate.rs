//! The check that every call passes, before its handler and after it.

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

use super::{Caller, Identity, Needs, rights::Rights};
use crate::{Error, error::Result, state::State, telemetry};

/// What the router has learnt of a request before its message is read.
#[derive(Clone)]
pub(crate) struct Call {
    /// The gRPC method, such as `freshet.v1.DraftService/IssueDraft`.
    pub(crate) method: String,
    pub(crate) identity: Identity,
}

/// Runs a handler if the caller has the role that it needs, as a span of the caller's trace.
pub(crate) async fn authorize<T, R: Reply, F: Future<Output = Result<R>>>(
    state: &Arc<State>,
    request: Request<T>,
    needs: Needs,
    handler: impl FnOnce(Caller, T) -> F,
) -> std::result::Result<Response<R>, Status> {
    let (metadata, mut extensions, message) = request.into_parts();
    let unrouted = || Error::from(freshet_engine::Error::internal("a call went round the router"));
    let Call { method, identity } = extensions.remove().ok_or_else(unrouted)?;
    let (began, span) = (Instant::now(), telemetry::call_span(&method, &identity.name, &metadata));
    let caller = Caller { state: state.clone(), rights: Rights::new(identity, needs).into() };

    let answer = async {
        caller.rights.check_before_handler()?;
        let reply = handler(caller.clone(), message).await?;
        caller.rights.check_after_handler()?;
        Ok::<_, Error>(reply.end_with_rights_of(&caller))
    };
    let answer = answer.instrument(span.clone()).await.map_err(|error| {
        let error = freshet_engine::Error::from(error);
        if error.kind == freshet_engine::ErrorKind::Damaged {
            state.engine.store.note_damage(&error);
        }
        Status::from(Error::from(error))
    });
    let code = answer.as_ref().map_or_else(Status::code, |_| Code::Ok);
    if code == Code::PermissionDenied {
        tracing::warn!(user = caller.user(), method, "refused a call");
    }
    state.metrics.record(&span, method, code, began.elapsed());
    answer.map(Response::new)
}

/// What a handler returns: one message, or a stream of them.
pub(crate) trait Reply: Sized {
    /// Makes a stream end when the caller loses their rights. A single message is left as it is.
    fn end_with_rights_of(self, _caller: &Caller) -> Self {
        self
    }
}

impl<T: prost::Message> Reply for T {}

/// The replies of a streaming call.
pub(crate) struct Replies<T> {
    replies: mpsc::Receiver<std::result::Result<T, Status>>,
    /// Receives the error to end with, if the caller loses their rights.
    rights_lost: Option<oneshot::Receiver<freshet_engine::Error>>,
}

impl<T> From<mpsc::Receiver<std::result::Result<T, Status>>> for Replies<T> {
    fn from(replies: mpsc::Receiver<std::result::Result<T, Status>>) -> Self {
        Self { replies, rights_lost: None }
    }
}

impl<T> Reply for Replies<T> {
    fn end_with_rights_of(self, caller: &Caller) -> Self {
        let (caller, (mut sender, rights_lost)) = (caller.clone(), oneshot::channel());
        // Polled by the stream itself, the check could hold a database connection while nobody reads.
        tokio::spawn(async move {
            tokio::select! {
                error = caller.identity().wait_for_loss_of_rights(&caller.state) => drop(sender.send(error)),
                () = sender.closed() => {}
            }
        });
        Self { rights_lost: Some(rights_lost), ..self }
    }
}

impl<T> Stream for Replies<T> {
    type Item = std::result::Result<T, Status>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        if let Some(Poll::Ready(error)) =
            self.rights_lost.as_mut().map(|receiver| Pin::new(receiver).poll(context))
        {
            self.rights_lost = None;
            self.replies.close();
            let error = error.unwrap_or_else(freshet_engine::Error::internal);
            return Poll::Ready(Some(Err(Error::from(error).into())));
        }
        self.replies.poll_recv(context)
    }
}
