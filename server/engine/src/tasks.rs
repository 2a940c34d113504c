//! Running work apart from the task that asked for it.

use tracing::{Instrument, Span};

use crate::{Error, Result};

/// Runs work that computes, blocks or waits on a plugin, off the threads that answer calls.
pub async fn run_blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    let span = Span::current();
    tokio::task::spawn_blocking(move || span.in_scope(work)).await.map_err(Error::internal)?
}

/// Runs work to its end even if the caller hangs up, so that the outbox and the streams always hear
/// of what it commits.
pub async fn spawn_detached<T: Send + 'static, E: From<Error> + Send + 'static>(
    work: impl Future<Output = std::result::Result<T, E>> + Send + 'static,
) -> std::result::Result<T, E> {
    tokio::spawn(work.in_current_span()).await.map_err(Error::internal)?
}
