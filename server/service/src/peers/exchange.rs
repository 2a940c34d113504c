//! Fetching from peers: their records, their standing, and a neighbour's reference data.

use std::{
    collections::BTreeSet,
    sync::{Arc, PoisonError},
    time::Duration,
};

use freshet_backup::{Link, explain};
use freshet_codes::OfficeId;
use freshet_compose::OfficeFile;
use freshet_feeds::{apply, read_reference};
use freshet_proto::v1::{
    BackupRecord, BackupStanding, FetchOfficeRequest, FetchRecordsRequest, File,
};
use freshet_river::Office;
use freshet_store::peers::Contact;
use tokio::task::JoinSet;
use tonic::Status;

use super::{NOT_A_BACKUP, circle, target};
use crate::{
    engine::{Engine, blocking},
    fault::{Fault, Result},
    wire::backup as wire,
};

const LOOK_AGAIN: Duration = Duration::from_secs(2);
/// The longest that a forecaster waits for a peer that may be dead.
const PATIENCE: Duration = Duration::from_secs(3);

/// Runs while the server serves.
pub(crate) async fn run(engine: &Arc<Engine>) {
    // Each has a task of its own, so that a dead peer delays no other.
    let mut tasks = JoinSet::new();
    for &peer in engine.peers.by_id.keys().filter(|id| engine.link(**id).is_some()) {
        let engine = engine.clone();
        tasks.spawn(async move {
            loop {
                if let Err(fault) = round(&engine, peer).await {
                    tracing::warn!(%peer, "cannot catch up: {}", fault.message);
                }
                tokio::time::sleep(LOOK_AGAIN).await;
            }
        });
    }
    tasks.join_all().await;
}

async fn round(engine: &Engine, peer: OfficeId) -> Result<()> {
    let shared = match engine.store.office(peer).await? {
        Some(stored) => !engine.hosted(circle(&stored.office)).await?.is_empty(),
        None => false,
    };
    // Only the peer can say whether it has made this office a backup. Many have not.
    if !shared && let Err(fault) = pull(engine, peer, peer.as_str()).await {
        tracing::debug!(%peer, "its office was not pulled: {}", fault.message);
    }
    for id in engine.store.office_ids().await? {
        if let Some(stored) = engine.store.office(id).await?
            && circle(&stored.office).contains(&peer)
        {
            attempt(engine, &stored.office, peer).await?;
        }
    }
    Ok(())
}

/// Exchanges news of an office with all its peers, briefly. Gives those that failed, and why.
pub(crate) async fn catch_up(engine: &Arc<Engine>, office: &Office) -> Vec<(OfficeId, String)> {
    let mut tasks = JoinSet::new();
    for peer in circle(office).into_iter().filter(|id| engine.link(*id).is_some()) {
        let (engine, office) = (engine.clone(), office.clone());
        tasks.spawn(async move {
            let trouble =
                match tokio::time::timeout(PATIENCE, attempt(&engine, &office, peer)).await {
                    Ok(Ok(trouble)) => trouble?,
                    Ok(Err(fault)) => fault.message,
                    Err(_) => format!("it had not finished answering after {PATIENCE:?}"),
                };
            Some((peer, trouble))
        });
    }
    let mut failed: Vec<_> = tasks.join_all().await.into_iter().flatten().collect();
    failed.sort();
    failed
}

/// A server that has just started may have been covered meanwhile, or restored from an old copy.
/// It asks its peers before it first drafts or issues.
pub(crate) async fn hear_first(engine: &Arc<Engine>, office: &Office) {
    let tried = || engine.peers.tried.lock().unwrap_or_else(PoisonError::into_inner);
    if !tried().contains(&office.id) {
        catch_up(engine, office).await;
        tried().insert(office.id);
    }
}

/// The same before it first delivers what was left waiting, which a peer may have overtaken.
pub(crate) async fn hear_before_delivering(engine: &Arc<Engine>) {
    if engine.peers.by_id.is_empty() {
        return;
    }
    // A store that cannot be read is the delivery loop's to report.
    let heads = engine.store.advance_outbox(&[], &[], |_| false).await.unwrap_or_default().heads;
    let is_outward = |name: &str| !engine.peers.by_id.keys().any(|peer| target(*peer) == name);
    let waiting = heads.iter().filter(|head| is_outward(&head.queue.target));
    let mut tasks = JoinSet::new();
    for id in waiting.map(|head| head.queue.office).collect::<BTreeSet<_>>() {
        let engine = engine.clone();
        tasks.spawn(async move {
            if let Ok(Some(stored)) = engine.store.office(id).await {
                hear_first(&engine, &stored.office).await;
            }
        });
    }
    tasks.join_all().await;
}

/// Exchanges news with one peer. Gives the trouble, if any, which it also notes.
async fn attempt(engine: &Engine, office: &Office, peer: OfficeId) -> Result<Option<String>> {
    let hosted = engine.hosted(circle(office)).await?;
    let (Some(link), Some(&sender)) = (engine.link(peer), hosted.first()) else { return Ok(None) };
    let known = engine.store.contacts(office.id).await?.into_iter().find(|(id, _)| *id == peer);
    let contact = known.map(|(_, contact)| contact).unwrap_or_default();
    let Err(fault) = exchange(engine, link, [office.id, sender, peer], &contact).await else {
        return Ok(None);
    };
    if contact.trouble.is_empty() {
        tracing::warn!(%peer, office = %office.id, "out of touch: {}", fault.message);
    }
    if peer == office.id && fault.message.contains(NOT_A_BACKUP) {
        engine.store.note_dropped(office.id).await?;
    }
    engine.store.note_trouble(office.id, peer, &fault.message).await?;
    Ok(Some(fault.message))
}

fn unanswered(status: Status) -> Fault {
    Fault::unavailable(explain(&status))
}

async fn exchange(
    engine: &Engine,
    link: &Link,
    [office, sender, peer]: [OfficeId; 3],
    contact: &Contact,
) -> Result<()> {
    let (store, mut cursor) = (&engine.store, contact.fetched.clone());
    let revision = loop {
        let request = FetchRecordsRequest {
            office: office.to_string(),
            sender: sender.to_string(),
            cursor,
            standing: Some(wire::standing(&store.standing(office).await?)),
        };
        let reply = link.client().fetch_records(request).await.map_err(unanswered)?.into_inner();
        receive(engine, office, peer, &reply.records, reply.standing).await?;
        store.note_fetched(office, peer, &reply.cursor, reply.remaining).await?;
        // Asking once more is what tells the peer that the last of them are stored.
        if reply.records.is_empty() {
            break reply.office_revision;
        }
        cursor = reply.cursor;
    };
    // Under cover the copy here is in use, and may have been mended.
    if peer == office
        && revision != contact.pulled_revision
        && store.issuer(&engine.seat(), office).await?.0.is_none()
    {
        pull(engine, office, office.as_str()).await?;
    }
    Ok(())
}

/// Stores what a peer has sent or answered, and says how many records were new.
pub(crate) async fn receive(
    engine: &Engine,
    office: OfficeId,
    from: OfficeId,
    records: &[BackupRecord],
    standing: Option<BackupStanding>,
) -> Result<u32> {
    let standing = wire::read_standing(standing.unwrap_or_default())?;
    let mut stored = 0;
    for record in records {
        if engine.store.receive(office, from, &wire::read_record(office, record)?).await? {
            stored += 1;
            engine.announce();
        }
    }
    engine.store.learn_standing(office, &standing).await?;
    Ok(stored)
}

/// Copies a neighbour's reference data, templates and settings. False if they were the same here.
pub(crate) async fn pull(engine: &Engine, id: OfficeId, author: &str) -> Result<bool> {
    let link = engine.link(id).ok_or_else(|| {
        Fault::not_ready(format!("{id} is not a peer of this server; give it --peer {id}=URL"))
    })?;
    let senders = match engine.home {
        Some(home) => vec![home],
        None => engine.hosted(engine.store.office_ids().await?).await?,
    };
    let senders = senders.iter().map(OfficeId::to_string).collect();
    let request = FetchOfficeRequest { office: id.to_string(), senders };
    let failed =
        |status| Fault::unavailable(format!("{id} was not pulled, as {}", explain(&status)));
    let reply = link.client().fetch_office(request).await.map_err(failed)?.into_inner();
    let (office, files) = blocking(move || read_office(id, reply.files)).await?;
    Ok(engine.store.mirror(office, files, reply.office_revision, author).await?)
}

/// A peer's files get the checks of any import.
fn read_office(id: OfficeId, files: Vec<File>) -> Result<(Office, Vec<OfficeFile>)> {
    let (mut reference, mut wording) = (Vec::new(), Vec::new());
    for File { name, content } in files {
        let file = OfficeFile::new(&name, String::from_utf8_lossy(&content).into_owned());
        if file.is_wording() {
            wording.push(file);
        } else {
            reference.push(read_reference(&name, &content).map_err(Fault::bad_files)?);
        }
    }
    Ok((apply(id, None, &reference).map_err(Fault::bad_files)?.office, wording))
}
