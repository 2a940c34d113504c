//! When this server catches up with its peers: continually, on demand, and before it first delivers.

use std::{sync::Arc, time::Duration};

use async_trait::async_trait;
use freshet_backup::Link;
use freshet_codes::OfficeId;
use freshet_engine::{Engine, PeerSync, backup::hosted, offices, peer_target};
use freshet_records::StoredOffice;
use freshet_replication::{replicas, take_over::UnreachedPeer};
use freshet_river::Office;
use tokio::task::JoinSet;

use crate::{Peers, Result, fetch};

const POLL_INTERVAL: Duration = Duration::from_secs(2);
/// The longest that a forecaster waits for a peer that may be dead.
const SYNC_TIMEOUT: Duration = Duration::from_secs(3);

/// Keeps catching up with every peer, for ever. Each has its own task, so a dead one delays no other.
pub async fn run(engine: &Arc<Engine>, peers: &Peers) {
    let mut tasks = JoinSet::new();
    for &peer in &engine.identity.peers {
        let (engine, Some(link)) = (engine.clone(), peers.link(engine, peer).cloned()) else {
            continue;
        };
        tasks.spawn(async move {
            loop {
                if let Err(error) = catch_up_on_every_office(&engine, &link, peer).await {
                    tracing::warn!(%peer, "cannot catch up: {error}");
                }
                tokio::time::sleep(POLL_INTERVAL).await;
            }
        });
    }
    tasks.join_all().await;
}

async fn catch_up_on_every_office(engine: &Engine, link: &Link, peer: OfficeId) -> Result<()> {
    let is_backed_up_here = match engine.store.office(peer).await? {
        Some(stored) => !hosted(engine, replicas(&stored.office)).await?.is_empty(),
        None => false,
    };
    // Only the peer can say whether it has made this office a backup, and many will not have.
    if !is_backed_up_here && let Err(error) = fetch::pull(engine, link, peer, peer.as_str()).await {
        tracing::debug!(%peer, "its office was not pulled: {error}");
    }
    for stored in offices::all(&engine.store).await? {
        if replicas(&stored.office).contains(&peer) {
            fetch::catch_up(engine, link, &stored.office, peer).await?;
        }
    }
    Ok(())
}

#[async_trait]
impl PeerSync for Peers {
    async fn sync(&self, engine: &Arc<Engine>, office: &Office) -> Vec<UnreachedPeer> {
        let mut tasks = JoinSet::new();
        for peer in replicas(office) {
            let Some(link) = self.link(engine, peer).cloned() else { continue };
            let (engine, office) = (engine.clone(), office.clone());
            tasks.spawn(async move {
                let catching_up = fetch::catch_up(&engine, &link, &office, peer);
                let cause = match tokio::time::timeout(SYNC_TIMEOUT, catching_up).await {
                    Ok(Ok(failure)) => failure?,
                    Ok(Err(error)) => error.to_string(),
                    Err(_) => format!("it had not finished answering after {SYNC_TIMEOUT:?}"),
                };
                Some(UnreachedPeer { peer, cause })
            });
        }
        let mut unreached: Vec<_> = tasks.join_all().await.into_iter().flatten().collect();
        unreached.sort();
        unreached
    }
}

/// Synchronises each office that has products waiting to go out, as a peer may have overtaken them
/// while this server was down.
pub async fn sync_before_delivering(engine: &Arc<Engine>) {
    if engine.identity.peers.is_empty() {
        return;
    }
    let peer_targets = Vec::from_iter(engine.identity.peers.iter().copied().map(peer_target));
    let mut tasks = JoinSet::new();
    for id in freshet_delivery::offices_with_waiting_products(&engine.store, &peer_targets).await {
        let engine = engine.clone();
        tasks.spawn(async move {
            if let Ok(Some(stored)) = engine.store.office(id).await {
                engine.sync_before_first_use(&stored.office).await;
            }
        });
    }
    tasks.join_all().await;
}

/// Copies a neighbour's files and then its records, on a user's request. Gives the office as it is
/// then stored, and whether its files had changed.
pub async fn pull_office(
    engine: &Arc<Engine>,
    peers: &Peers,
    id: OfficeId,
    user: &str,
) -> Result<(Arc<StoredOffice>, bool)> {
    let link = peers.link(engine, id).ok_or_else(|| {
        let message = format!("{id} is not a peer of this server; give it --peer {id}=URL");
        freshet_engine::Error::not_ready(message)
    })?;
    let changed = fetch::pull(engine, link, id, user).await?;
    let stored = offices::get(&engine.store, id).await?;
    peers.sync(engine, &stored.office).await;
    Ok((stored, changed))
}
