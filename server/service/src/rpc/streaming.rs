//! What the streaming calls share.

use std::convert::Infallible;

use tokio::sync::mpsc;
use tonic::Status;

use crate::{
    Error,
    access::{Caller, Replies},
    error::Result,
};

const BUFFERED_MESSAGES: usize = 64;

/// The sending end of a stream.
pub(super) struct ReplySender<T>(mpsc::Sender<std::result::Result<T, Status>>);

impl<T> ReplySender<T> {
    /// Sends a message, waiting for a slow client so that nothing is skipped.
    pub(super) async fn send(&self, message: T) {
        drop(self.0.send(Ok(message)).await);
    }
}

/// Streams what `produce` sends, until it fails, the client hangs up or the server stops.
pub(super) fn stream<T: Send + 'static, F: Future<Output = Result<Infallible>> + Send + 'static>(
    caller: &Caller,
    produce: impl FnOnce(ReplySender<T>) -> F,
) -> Replies<T> {
    let (sender, replies) = mpsc::channel(BUFFERED_MESSAGES);
    let (producing, stopping) =
        (produce(ReplySender(sender.clone())), caller.state.stopping.clone());
    tokio::spawn(async move {
        let error: Error = tokio::select! {
            Err(error) = producing => error,
            () = stopping.cancelled() => freshet_engine::Error::unavailable("the server is stopping").into(),
            () = sender.closed() => return,
        };
        drop(sender.send(Err(error.into())).await);
    });
    replies.into()
}
