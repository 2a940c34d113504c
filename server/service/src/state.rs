//! What every call shares.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering},
};

use freshet_engine::{Engine, Result};
use freshet_monitor::health::StoreHealth;
use freshet_peers::Peers;
use tokio_util::sync::CancellationToken;

use crate::{telemetry::CallMetrics, tls::Certificate};

/// The engine, and the state of the port itself.
pub(crate) struct State {
    pub(crate) engine: Arc<Engine>,
    pub(crate) peers: Peers,
    pub(crate) metrics: CallMetrics,
    pub(crate) store_health: StoreHealth,
    pub(crate) certificate: Option<Arc<Certificate>>,
    /// Cancelled when the server is told to stop.
    pub(crate) stopping: CancellationToken,
    /// Set once the store is known to have users.
    seen_users: AtomicBool,
}

impl State {
    pub(crate) fn new(
        engine: Arc<Engine>,
        peers: Peers,
        certificate: Option<Arc<Certificate>>,
    ) -> Arc<Self> {
        let (store_health, stopping, seen_users) = Default::default();
        Arc::new(Self {
            engine,
            peers,
            metrics: CallMetrics::new(),
            store_health,
            certificate,
            stopping,
            seen_users,
        })
    }

    /// Whether calls need a token. Once they do, they always will, so the store is not asked again.
    pub(crate) async fn has_users(&self) -> Result<bool> {
        if !self.seen_users.load(Ordering::Relaxed) && self.engine.store.has_users().await? {
            self.seen_users.store(true, Ordering::Relaxed);
        }
        Ok(self.seen_users.load(Ordering::Relaxed))
    }
}
