//! What every handler shares.

use std::sync::{Arc, atomic::AtomicBool};

use freshet_codes::OfficeId;
use freshet_events::Mode;
use freshet_plugin_host::Host;
use freshet_store::Store;
use tokio::sync::watch;
use tokio_util::sync::CancellationToken;
use tracing::{Instrument, Span};

use crate::{
    delivery::Outbox,
    fault::{Fault, Result},
    intake::Intake,
    peers::Peers,
    rain::Rain,
    telemetry::Metrics,
};

pub(crate) struct Engine {
    pub(crate) store: Arc<Store>,
    pub(crate) plugins: Host,
    pub(crate) outbox: Outbox,
    pub(crate) peers: Peers,
    pub(crate) intake: Intake,
    pub(crate) rain: Rain,
    pub(crate) home: Option<OfficeId>,
    pub(crate) pinned: Option<Mode>,
    /// Touched when this process stores a product. Other processes' products are found by looking.
    pub(crate) news: watch::Sender<()>,
    /// Set once the store is known to have users.
    pub(crate) seen_users: AtomicBool,
    pub(crate) metrics: Metrics,
    pub(crate) stopping: CancellationToken,
}

impl Engine {
    /// Wakes the streams.
    pub(crate) fn announce(&self) {
        self.news.send_replace(());
    }
}

/// Runs work that computes or waits on a plugin, off the threads that answer calls.
pub(crate) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    let span = Span::current();
    tokio::task::spawn_blocking(move || span.in_scope(work)).await.map_err(Fault::internal)?
}

/// Runs work to its end even if the caller hangs up, so that a commit is always announced.
pub(crate) async fn unstoppable<T: Send + 'static>(
    work: impl Future<Output = Result<T>> + Send + 'static,
) -> Result<T> {
    tokio::spawn(work.in_current_span()).await.map_err(Fault::internal)?
}
