//! The state that every operation shares.

use std::{
    collections::{BTreeMap, BTreeSet, HashMap},
    path::PathBuf,
    sync::{Arc, Mutex, PoisonError},
};

use async_trait::async_trait;
use freshet_codes::OfficeId;
use freshet_delivery::{Outbox, RouteKey};
use freshet_guidance::Setup;
use freshet_issuing::Modes;
use freshet_plugin_host::Host;
use freshet_records::StoredProduct;
use freshet_replication::{PeerAddress, ServerIdentity, replicas, take_over::UnreachedPeer};
use freshet_river::Office;
use freshet_store::{Queue, Store};
use tokio::sync::watch;

/// Exchanges records with other servers. The engine needs that done, but speaks no protocol itself.
#[async_trait]
pub trait PeerSync: Send + Sync {
    /// Exchanges an office's records with each of its peers, giving up soon on one that is silent.
    /// Gives the peers that could not be reached.
    async fn sync(&self, engine: &Arc<Engine>, office: &Office) -> Vec<UnreachedPeer>;
}

/// What an [`Engine`] is made from.
pub struct EngineParts {
    /// The open store.
    pub store: Arc<Store>,
    /// The plugins that write the wording.
    pub plugins: Host,
    /// The dispatcher that takes queued products to their targets.
    pub outbox: Outbox,
    /// The modes that the server works in.
    pub modes: Modes,
    /// The office meant by a request that names none.
    pub home: Option<OfficeId>,
    /// The neighbours that the server has an address for.
    pub peers: BTreeMap<OfficeId, PeerAddress>,
    /// The exchange with those neighbours.
    pub peer_sync: Box<dyn PeerSync>,
    /// The folder under which the rainfall watch writes each office's documents.
    pub rain_folder: PathBuf,
}

/// One server's store, plugins, outbox and place among offices.
pub struct Engine {
    /// The open store.
    pub store: Arc<Store>,
    /// The dispatcher that takes queued products to their targets.
    pub outbox: Outbox,
    /// The modes that the server works in.
    pub modes: Modes,
    /// Which offices are the server's own.
    pub identity: ServerIdentity,
    pub(crate) plugins: Host,
    pub(crate) peer_sync: Box<dyn PeerSync>,
    pub(crate) rain: RainState,
    peers: BTreeMap<OfficeId, PeerAddress>,
    /// The offices for which this process has tried to synchronise with its peers.
    synced: Mutex<BTreeSet<OfficeId>>,
    /// Signalled when a product is stored. Streams also poll, for other processes' products.
    pub(crate) product_stored: watch::Sender<()>,
}

/// What the rainfall watch keeps between cycles.
pub(crate) struct RainState {
    /// Each office's files as parsed, with the revision of the office that they were read at.
    pub(crate) setups: Mutex<HashMap<OfficeId, (i64, Arc<Setup>)>>,
    /// Held during a cycle, so that only one office's grids are in memory at a time.
    pub(crate) cycle_lock: tokio::sync::Mutex<()>,
    pub(crate) folder: PathBuf,
}

/// The name of the outbox target that takes products to a peer.
pub fn peer_target(peer: OfficeId) -> String {
    format!("backup-{peer}")
}

impl Engine {
    /// Assembles an engine. It starts no worker.
    pub fn new(parts: EngineParts) -> Arc<Self> {
        let EngineParts { store, plugins, outbox, modes, home, peers, peer_sync, rain_folder } =
            parts;
        let (setups, cycle_lock) = Default::default();
        Arc::new(Self {
            store,
            outbox,
            modes,
            identity: ServerIdentity { home, peers: peers.keys().copied().collect() },
            plugins,
            peer_sync,
            rain: RainState { setups, cycle_lock, folder: rain_folder },
            peers,
            synced: Mutex::default(),
            product_stored: watch::Sender::new(()),
        })
    }

    /// Wakes the streams of products and notices.
    pub fn notify_streams(&self) {
        self.product_stored.send_replace(());
    }

    /// Starts the delivery of a product that has been committed to these targets' queues.
    pub(crate) fn notify_outbox(&self, product: &StoredProduct, targets: &[String]) {
        let queue = |target: &String| Queue { target: target.clone(), office: product.office };
        self.outbox.notify_queued(targets.iter().map(|target| (queue(target), product.number)));
    }

    /// How a peer is reached. The home office is never a peer, so that neighbours can share one list.
    pub fn peer_address(&self, id: OfficeId) -> Option<&PeerAddress> {
        self.peers.get(&id).filter(|_| self.identity.home != Some(id))
    }

    /// The targets for one of an office's products: those whose routes take it, and the office's peers.
    pub(crate) fn targets_for(&self, office: &Office, key: RouteKey) -> Vec<String> {
        let peers = replicas(office).into_iter().filter(|id| self.peer_address(*id).is_some());
        self.outbox.targets.route(key).into_iter().chain(peers.map(peer_target)).collect()
    }

    /// Synchronises an office with its peers, once in the life of this process. A server that has
    /// just started may have been covered meanwhile, or restored from an old copy.
    pub async fn sync_before_first_use(self: &Arc<Self>, office: &Office) {
        let synced = || self.synced.lock().unwrap_or_else(PoisonError::into_inner);
        if !synced().contains(&office.id) {
            self.peer_sync.sync(self, office).await;
            synced().insert(office.id);
        }
    }
}
