//! Taking over from a neighbour, handing back, and how an office's backups stand.

use std::sync::Arc;

use chrono::Utc;
use freshet_codes::{Finding, OfficeId, Time};
use freshet_records::StoredOffice;
use freshet_replication::{
    BackupStatus, Contact, PeerAddress, PeerStatus, StoredCover, backups, replicas,
    take_over as rules,
};
use freshet_river::Office;
use freshet_store::{Connection, Store};

use crate::{Engine, Permissions, Result, offices, peer_target, transactions::Issuer};

/// The result of a take-over or a hand-back.
pub struct CoverChange {
    /// False if the cover was already as asked.
    pub changed: bool,
    /// How the office's backups now stand.
    pub status: BackupStatus,
    /// Warnings of peers that have not heard, and of other backups that are covering.
    pub findings: Vec<Finding>,
}

/// Lets a backup office issue for `office` on this server, and tells the peers.
/// The backup is the one named, else the home office, else the only one hosted here.
pub async fn take_over(
    engine: &Arc<Engine>,
    office: &Office,
    named_backup: Option<OfficeId>,
    user: &str,
    permissions: &dyn Permissions,
) -> Result<CoverChange> {
    let (store, id) = (&engine.store, office.id);
    // Whatever can still be had from the office or its other backups may change who its backups are.
    engine.peer_sync.sync(engine, office).await;
    rules::check_still_a_backup(id, &store.contacts(id).await?)?;
    let hosted_backups = hosted(engine, backups(&offices::get(store, id).await?.office)).await?;
    let meant = rules::backup_meant(named_backup, engine.identity.home)?;
    let backup = rules::choose_backup(id, meant, &hosted_backups)?;
    permissions.check_office(backup)?;

    let changed = begin_cover(store, id, &offices::get(store, backup).await?.office, user).await?;
    tell_peers(engine, id, Some(backup), changed).await
}

/// Ends the cover of the backup named or hosted here, or every cover if this is the office's own
/// server, and tells the peers.
pub async fn hand_back(
    engine: &Arc<Engine>,
    office: &Office,
    named_backup: Option<OfficeId>,
    user: &str,
) -> Result<CoverChange> {
    let (store, id) = (&engine.store, office.id);
    let meant = rules::backup_meant(named_backup, engine.identity.home)?;
    engine.peer_sync.sync(engine, office).await;
    let hosts_the_office = !hosted(engine, [id]).await?.is_empty();
    let all_hosted = hosted(engine, store.office_ids().await?).await?;

    let mut changed = false;
    for backup in rules::backups_handing_back(id, meant, hosts_the_office, &all_hosted) {
        changed |= end_covers(store, id, backup, user).await?;
    }
    tell_peers(engine, id, None, changed).await
}

/// Stores that `backup` now issues for `office`. Gives false if it had taken over here already.
pub async fn begin_cover(
    store: &Store,
    office: OfficeId,
    backup: &Office,
    user: &str,
) -> Result<bool> {
    let mut tx = store.lock(&[office]).await?;
    let (covers, now) = (tx.covers(office).await?, store.now());
    let Some(cover) = StoredCover::begin(&covers, backup, user, now) else {
        return Ok(false);
    };
    write_cover(&mut tx, office, &cover, now).await?;
    tx.commit().await?;
    Ok(true)
}

/// Stores the end of one backup's cover, or with `None` of all. Gives false if none was active.
pub async fn end_covers(
    store: &Store,
    office: OfficeId,
    backup: Option<OfficeId>,
    user: &str,
) -> Result<bool> {
    let mut tx = store.lock(&[office]).await?;
    let (mut ending, now) = (tx.covers(office).await?, store.now());
    ending.retain(|stored| stored.is_ended_by(backup));
    for stored in &ending {
        let last_product = tx.last_product_issued_by(office, stored.cover.by).await?;
        let ended = stored.end(last_product, user, now);
        write_cover(&mut tx, office, &ended, now).await?;
    }
    tx.commit().await?;
    Ok(!ending.is_empty())
}

/// Writes a cover's new state with its audit entry.
pub(crate) async fn write_cover(
    tx: &mut Connection,
    office: OfficeId,
    stored: &StoredCover,
    now: Time,
) -> Result<()> {
    tx.upsert_cover(office, stored).await?;
    Ok(tx.insert_audit_entry(office, &stored.cover.audit_entry(office, now)).await?)
}

/// Passes a change of cover to the peers at once, and reports the result.
async fn tell_peers(
    engine: &Arc<Engine>,
    id: OfficeId,
    taken_over_by: Option<OfficeId>,
    changed: bool,
) -> Result<CoverChange> {
    let office = &offices::get(&engine.store, id).await?.office;
    let unreached = engine.peer_sync.sync(engine, office).await;
    let status = status(engine, office).await?;
    let findings = rules::findings(id, taken_over_by, &unreached, &status.active_covers);
    Ok(CoverChange { changed, status, findings })
}

/// The offices `among` these that this server speaks for. If its home office is among them, it
/// speaks for that one alone.
pub async fn hosted(
    engine: &Engine,
    among: impl IntoIterator<Item = OfficeId, IntoIter: Send>,
) -> Result<Vec<OfficeId>> {
    let issuer = Issuer { store: &engine.store, identity: engine.identity.clone() };
    let (mut conn, mut hosted) = (engine.store.read().await?, Vec::new());
    for id in among {
        if engine.identity.home == Some(id) {
            return Ok(vec![id]);
        }
        if issuer.hosts(&mut conn, id).await? {
            hosted.push(id);
        }
    }
    Ok(hosted)
}

/// The stored offices that have `backup` as a backup.
pub async fn offices_backed_up_by(
    store: &Store,
    backup: OfficeId,
) -> Result<Vec<Arc<StoredOffice>>> {
    let mut all = offices::all(store).await?;
    all.retain(|stored| backups(&stored.office).contains(&backup));
    Ok(all)
}

/// Who covers an office, and how far behind its peers are.
pub async fn status(engine: &Engine, office: &Office) -> Result<BackupStatus> {
    let store = &engine.store;
    let mut active_covers = store.peer_state(office.id).await?.covers;
    active_covers.retain(|cover| cover.active);
    Ok(BackupStatus {
        office: office.id,
        active_covers,
        // A replay store has no peers to be out of touch with.
        peers: if store.is_replay() { Vec::new() } else { peer_statuses(engine, office).await? },
        open_clashes: store.count_open_clashes(office.id).await?,
        issuer: engine.issuer_for(office).authority(office.id).await?.issuer,
        backups: backups(office).into_iter().collect(),
    })
}

/// The status of each peer that keeps a copy of an office in another Freshet store.
pub async fn peer_statuses(engine: &Engine, office: &Office) -> Result<Vec<PeerStatus>> {
    let (store, replicas) = (&engine.store, replicas(office));
    let hosted = hosted(engine, replicas.clone()).await?;
    let (contacts, mut statuses) = (store.contacts(office.id).await?, Vec::new());
    for peer in replicas.into_iter().filter(|id| !hosted.contains(id)) {
        let contact = contacts.iter().find(|contact| contact.peer == peer).cloned();
        let url = match engine.peer_address(peer) {
            Some(PeerAddress::Url(url)) => url,
            // RiverPro never answers, so nothing is known of it but its deliveries.
            Some(PeerAddress::RiverPro) => continue,
            // A peer that works from this same store cannot be behind.
            None if contact.is_none() && store.office(peer).await?.is_some() => continue,
            None => "",
        };
        let backlog = store.peer_backlog(office.id, peer, &peer_target(peer)).await?;
        let contact = contact.unwrap_or_else(|| Contact::new(peer));
        statuses.push(PeerStatus::new(contact, url, backlog, store.now(), Utc::now()));
    }
    Ok(statuses)
}
