//! Who covers an office, and how far behind its peers are.

use std::collections::BTreeMap;

use chrono::{TimeDelta, Utc};
use freshet_codes::OfficeId;
use freshet_events::spoken;
use freshet_proto::{
    time::stamp,
    v1::{BackupStatus, PeerStatus},
};
use freshet_river::Office;

use super::{Peer, backups, circle, target};
use crate::{engine::Engine, fault::Result, wire::backup as wire};

/// Peers speak every few seconds, so this long a silence is trouble.
const SILENCE: TimeDelta = TimeDelta::seconds(60);

async fn peers(engine: &Engine, office: &Office) -> Result<Vec<(OfficeId, PeerStatus)>> {
    let (store, members) = (&engine.store, circle(office));
    let hosted = engine.hosted(members.clone()).await?;
    let (contacts, mut all) = (store.contacts(office.id).await?, Vec::new());
    for id in members.into_iter().filter(|id| !hosted.contains(id)) {
        let known = contacts.iter().find(|(own, _)| *own == id).map(|(_, contact)| contact.clone());
        let address = match engine.peer(id) {
            Some(Peer::Freshet(link)) => link.url(),
            // It never answers, so nothing is known of it but its deliveries.
            Some(Peer::RiverPro(_)) => continue,
            // It works from this same store, and cannot be behind.
            None if known.is_none() && store.office(id).await?.is_some() => continue,
            None => "",
        };
        let contact = known.unwrap_or_default();
        let trouble = match contact.heard {
            _ if !contact.trouble.is_empty() => contact.trouble,
            None if address.is_empty() => {
                format!("there is no address for it; give the server --peer {id}=URL")
            }
            None => "it has not been heard from yet".into(),
            Some(heard) if Utc::now() - heard > SILENCE => {
                format!("it has not been heard from since {}", spoken(heard))
            }
            Some(_) => String::new(),
        };
        let (products_behind, oldest) = store.lag(office.id, id, &target(id)).await?;
        let seconds = oldest.map_or(0, |oldest| (store.now() - oldest).num_seconds().max(0));
        let status = PeerStatus {
            peer: id.to_string(),
            address: address.into(),
            last_contact: contact.heard.map(stamp),
            products_behind,
            seconds_behind: seconds.try_into().unwrap_or(u32::MAX),
            products_ahead: contact.remaining,
            trouble,
        };
        all.push((id, status));
    }
    Ok(all)
}

pub(crate) async fn status(engine: &Engine, office: &Office) -> Result<BackupStatus> {
    let store = &engine.store;
    let covers = store.standing(office.id).await?.covers;
    let (issuer, _) = store.issuer(&engine.seat_for(office), office.id).await?;
    // A replay store has no peers to be out of touch with.
    let peers = if store.is_replay() { Vec::new() } else { peers(engine, office).await? };
    Ok(BackupStatus {
        office: office.id.to_string(),
        covers: covers.iter().filter(|cover| cover.active).map(wire::cover).collect(),
        peers: peers.into_iter().map(|(_, status)| status).collect(),
        open_clashes: store.open_clashes(office.id).await?,
        issuer: issuer.map(|id| id.to_string()).unwrap_or_default(),
        backups: backups(office).iter().map(OfficeId::to_string).collect(),
    })
}

/// How many seconds each peer is behind, for the metrics.
pub(crate) async fn lags(engine: &Engine) -> Result<Vec<(OfficeId, f64)>> {
    let mut worst = BTreeMap::<OfficeId, u32>::new();
    for id in engine.store.office_ids().await? {
        let Some(stored) = engine.store.office(id).await? else { continue };
        for (peer, status) in peers(engine, &stored.office).await? {
            let seconds = worst.entry(peer).or_default();
            *seconds = status.seconds_behind.max(*seconds);
        }
    }
    Ok(worst.into_iter().map(|(peer, seconds)| (peer, seconds.into())).collect())
}
