//! The neighbours that this server backs up, and that back it up.
//!
//! Products travel two ways. The outbox sends each to the peers as it is issued. And each server
//! keeps fetching what its peers have stored, which fills every gap: a new or restored store, an
//! import, or a product whose issuer has since gone down.

mod config;
mod exchange;
mod served;
mod source;
mod status;

use std::{
    collections::{BTreeMap, BTreeSet},
    path::PathBuf,
    sync::{Arc, Mutex},
};

pub(crate) use config::Declared;
pub(crate) use exchange::{catch_up, hear_before_delivering, hear_first, pull, receive, run};
use freshet_adapter_sdk::{Adapter, Context, Folder};
use freshet_backup::{Link, ToFreshet, ToRiverPro};
use freshet_codes::OfficeId;
use freshet_river::Office;
use freshet_store::{Store, peers::Seat};
pub(crate) use served::Served;
pub(crate) use status::{lags, status};

use crate::{ServeError, config::Config, engine::Engine};

/// How an office's refusal of a server that is not its backup begins. Peers know it by these words.
pub(crate) const NOT_A_BACKUP: &str = "the caller is not in `backup`";

/// How a neighbour is reached.
enum Peer {
    Freshet(Link),
    /// By files in this folder.
    RiverPro(PathBuf),
}

pub(crate) struct Peers {
    by_id: BTreeMap<OfficeId, Peer>,
    /// The offices for which this process has tried its peers.
    tried: Mutex<BTreeSet<OfficeId>>,
}

impl Peers {
    pub(crate) fn new(
        config: &Config,
        named: &[(OfficeId, String)],
        replay: bool,
    ) -> Result<Self, ServeError> {
        let by_id = config::peers(config, named)?;
        if replay && !by_id.is_empty() {
            let problem = "a replay store sends nothing to a peer; leave out --peer and [peers]";
            return Err(ServeError::Setup(problem.into()));
        }
        Ok(Self { by_id, tried: Mutex::default() })
    }

    /// Each peer's target in the outbox, by name.
    pub(crate) fn adapters(
        &self,
        context: &Context,
        store: &Arc<Store>,
    ) -> Vec<(String, Box<dyn Adapter>)> {
        let adapter = |id: OfficeId, peer: &Peer| -> Box<dyn Adapter> {
            let source = Arc::new(source::Stored(store.clone()));
            match peer {
                Peer::Freshet(link) => Box::new(ToFreshet { link: link.clone(), source }),
                Peer::RiverPro(folder) => {
                    let folder = Folder::new(context.path(folder));
                    Box::new(ToRiverPro { destination: id.to_string(), folder, source })
                }
            }
        };
        self.by_id.iter().map(|(&id, peer)| (target(id), adapter(id, peer))).collect()
    }
}

/// A peer's name in the outbox.
fn target(peer: OfficeId) -> String {
    format!("backup-{peer}")
}

/// An office's backups, its points' included.
///
/// Each gets all of its products. One that knew only some points would, on taking over, open a
/// second event where one is live.
pub(crate) fn backups(office: &Office) -> BTreeSet<OfficeId> {
    let of_points = office.points.iter().flat_map(|point| &point.backup);
    office.backup.iter().chain(of_points).copied().filter(|id| *id != office.id).collect()
}

/// The offices that hold an office's events: itself, and then its backups.
fn circle(office: &Office) -> Vec<OfficeId> {
    [office.id].into_iter().chain(backups(office)).collect()
}

impl Engine {
    fn seat(&self) -> Seat {
        Seat { home: self.home, peers: self.peers.by_id.keys().copied().collect() }
    }

    /// Where this server stands with an office. One that its home office backs up is a neighbour,
    /// even if the two share a store and need no address.
    pub(crate) fn seat_for(&self, office: &Office) -> Seat {
        let mut seat = self.seat();
        if self.home.is_some_and(|home| backups(office).contains(&home)) {
            seat.peers.push(office.id);
        }
        seat
    }

    /// The home office is no peer of its own, so that neighbours can share one list.
    fn peer(&self, id: OfficeId) -> Option<&Peer> {
        self.peers.by_id.get(&id).filter(|_| self.home != Some(id))
    }

    fn link(&self, id: OfficeId) -> Option<&Link> {
        match self.peer(id)? {
            Peer::Freshet(link) => Some(link),
            Peer::RiverPro(_) => None,
        }
    }

    /// The targets that take an office's products to its peers.
    pub(crate) fn peer_targets(&self, office: &Office) -> Vec<String> {
        circle(office).into_iter().filter(|id| self.peer(*id).is_some()).map(target).collect()
    }

    /// Those of some offices that this server speaks for: its home office alone, if that is one.
    pub(crate) async fn hosted(
        &self,
        among: impl IntoIterator<Item = OfficeId, IntoIter: Send>,
    ) -> crate::fault::Result<Vec<OfficeId>> {
        let (seat, mut hosted) = (self.seat(), Vec::new());
        for id in among {
            if self.home == Some(id) {
                return Ok(vec![id]);
            }
            if self.store.hosts(&seat, id).await? {
                hosted.push(id);
            }
        }
        Ok(hosted)
    }
}
