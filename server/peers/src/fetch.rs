//! The calls that this server makes on one peer: for its records, and for its office's files.

use freshet_backup::{Link, describe_call_error, time_of_reply};
use freshet_codes::{OfficeId, Time};
use freshet_engine::{Engine, backup::hosted, replicate, run_blocking, transactions::Issuer};
use freshet_imports::{File, read_peer_office};
use freshet_proto::v1::{FetchOfficeRequest, FetchRecordsRequest};
use freshet_replication::{Contact, NOT_A_BACKUP, replicas};
use freshet_river::Office;
use freshet_wire::backup as wire;

use crate::{Result, receive::receive};

/// Catches up with one peer on one office. If that fails, it records and gives the reason.
pub(crate) async fn catch_up(
    engine: &Engine,
    link: &Link,
    office: &Office,
    peer: OfficeId,
) -> Result<Option<String>> {
    let store = &engine.store;
    let Some(&sender) = hosted(engine, replicas(office)).await?.first() else { return Ok(None) };
    let contact = store.contacts(office.id).await?.into_iter().find(|own| own.peer == peer);
    let contact = contact.unwrap_or_else(|| Contact::new(peer));
    let Err(error) = fetch_all(engine, link, office.id, sender, contact.clone()).await else {
        return Ok(None);
    };
    let cause = error.to_string();
    if contact.last_error.is_empty() {
        tracing::warn!(%peer, office = %office.id, "out of touch: {cause}");
    }
    if peer == office.id && cause.contains(NOT_A_BACKUP) {
        store.record_dropped_as_backup(office.id).await?;
    }
    store.record_fetch_error(office.id, peer, &cause).await?;
    Ok(Some(cause))
}

/// Fetches a peer's records of an office until there are no more, calling as `sender`. If the peer is
/// the office itself and its files have changed, it pulls those too.
async fn fetch_all(
    engine: &Engine,
    link: &Link,
    office: OfficeId,
    sender: OfficeId,
    mut contact: Contact,
) -> Result<()> {
    let (store, peer, mut cursor) = (&engine.store, contact.peer, contact.cursor.clone());
    let fingerprint = loop {
        let request = FetchRecordsRequest {
            office: office.to_string(),
            sender: sender.to_string(),
            cursor,
            office_format: freshet_feeds::OFFICE_FORMAT,
            standing: Some(wire::peer_state(&store.peer_state(office).await?)),
        };
        let unanswered = |status| freshet_engine::Error::unavailable(describe_call_error(&status));
        let reply = link.client().fetch_records(request).await.map_err(unanswered)?;
        if let Some(their_time) = time_of_reply(&reply) {
            compare_clocks(engine, office, &mut contact, their_time).await?;
        }
        let reply = reply.into_inner();
        receive(engine, office, peer, &reply.records, &wire::read_peer_state(reply.standing)?)
            .await?;
        store.record_fetch(office, peer, &reply.cursor, reply.remaining).await?;
        // The request that finds no more records tells the peer that the last of them are stored.
        if reply.records.is_empty() {
            break reply.office_revision;
        }
        cursor = reply.cursor;
    };
    // While this server covers the office, its copy is in use and may have been mended here.
    let issuer = Issuer { store, identity: engine.identity.clone() };
    if peer == office
        && fingerprint != contact.pulled_revision
        && issuer.authority(office).await?.issuer.is_none()
    {
        pull(engine, link, office, office.as_str()).await?;
    }
    Ok(())
}

/// Records and logs a change in how far a peer's clock is from this server's.
async fn compare_clocks(
    engine: &Engine,
    office: OfficeId,
    contact: &mut Contact,
    their_time: Time,
) -> Result<()> {
    let Some(ahead) = contact.changed_clock_ahead(their_time, engine.store.now()) else {
        return Ok(());
    };
    contact.clock_ahead = ahead;
    if ahead != 0 {
        tracing::warn!(peer = %contact.peer, %office, "{}", contact.clock_problem());
    }
    Ok(engine.store.record_clock_ahead(office, contact.peer, ahead).await?)
}

/// Copies a neighbour's reference data, templates and settings. Gives false if they were the same here.
pub(crate) async fn pull(engine: &Engine, link: &Link, id: OfficeId, user: &str) -> Result<bool> {
    let senders = match engine.identity.home {
        Some(home) => vec![home],
        None => hosted(engine, engine.store.office_ids().await?).await?,
    };
    let senders = senders.iter().map(OfficeId::to_string).collect();
    let request = FetchOfficeRequest {
        office: id.to_string(),
        senders,
        office_format: freshet_feeds::OFFICE_FORMAT,
    };
    let unanswered = |status| {
        freshet_engine::Error::unavailable(format!(
            "{id} was not pulled, as {}",
            describe_call_error(&status)
        ))
    };
    let reply = link.client().fetch_office(request).await.map_err(unanswered)?.into_inner();
    let files = reply.files.into_iter().map(|file| File { name: file.name, content: file.content });
    let files = files.collect();
    let (office, files) = run_blocking(move || Ok(read_peer_office(id, files)?)).await?;
    Ok(replicate::mirror_office(&engine.store, office, files, reply.office_revision, user).await?)
}
