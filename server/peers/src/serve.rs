//! Answers the calls that a peer makes on this server.

use freshet_codes::OfficeId;
use freshet_engine::{Engine, offices};
use freshet_proto::v1::{
    FetchOfficeRequest, FetchOfficeResponse, FetchRecordsRequest, FetchRecordsResponse, File,
    SendRecordsRequest, SendRecordsResponse,
};
use freshet_records::StoredOffice;
use freshet_replication::take_over::check_may_fetch;
use freshet_wire::{backup as wire, parse};
use prost::Message;
use ring::digest::{Context, SHA256};

use crate::{Result, receive::receive};

/// Stores the records that a peer pushes. Any peer is heard: the list of backups here may be out of
/// date, and what was issued must be known regardless.
pub async fn send_records(
    engine: &Engine,
    stored: &StoredOffice,
    request: SendRecordsRequest,
) -> Result<SendRecordsResponse> {
    check_not_replay(engine)?;
    let sender = parse("sender", &request.sender)?;
    let state = wire::read_peer_state(request.standing)?;
    let records_stored =
        receive(engine, stored.office.id, sender, &request.records, &state).await?;
    Ok(SendRecordsResponse { records_stored })
}

/// Stores a peer's covers and counters, and gives it the records after its cursor.
pub async fn fetch_records(
    engine: &Engine,
    stored: &StoredOffice,
    request: FetchRecordsRequest,
) -> Result<FetchRecordsResponse> {
    check_not_replay(engine)?;
    let (store, office) = (&engine.store, stored.office.id);
    let sender: OfficeId = parse("sender", &request.sender)?;
    let state = wire::read_peer_state(request.standing)?;
    receive(engine, office, sender, &[], &state).await?;
    // A backup that has been dropped from the list is still answered until it stops covering.
    if !state.is_covered_by(sender) {
        check_may_fetch(&stored.office, &[sender]).map_err(freshet_engine::Error::from)?;
    }
    let batch = store.records_after(office, &request.cursor).await?;
    store.record_acknowledgement(office, sender, batch.after).await?;
    Ok(FetchRecordsResponse {
        records: wire::records(&batch.records).map_err(freshet_store::Error::from)?,
        cursor: batch.cursor,
        remaining: batch.remaining,
        standing: Some(wire::peer_state(&store.peer_state(office).await?)),
        office_revision: fingerprint(&files(stored, request.office_format)),
    })
}

/// Gives a backup the office's reference data, templates and settings.
pub fn fetch_office(
    engine: &Engine,
    stored: &StoredOffice,
    request: FetchOfficeRequest,
) -> Result<FetchOfficeResponse> {
    check_not_replay(engine)?;
    let senders = request.senders.iter().map(|sender| parse("senders", sender));
    let senders = senders.collect::<freshet_wire::Result<Vec<_>>>()?;
    check_may_fetch(&stored.office, &senders).map_err(freshet_engine::Error::from)?;
    let files = files(stored, request.office_format);
    Ok(FetchOfficeResponse { office_revision: fingerprint(&files), files })
}

fn check_not_replay(engine: &Engine) -> freshet_engine::Result<()> {
    if engine.store.is_replay() {
        return Err(freshet_engine::Error::not_ready("this is a replay store, which has no peers"));
    }
    Ok(())
}

/// The office's files, with only the keys that a peer of this `office_format` can read.
fn files(stored: &StoredOffice, office_format: u32) -> Vec<File> {
    let office = freshet_feeds::office_in_format(&stored.office, office_format);
    let files = offices::files(&office, &stored.files, &[]).into_iter();
    files.map(|file| File { name: file.name, content: file.content }).collect()
}

/// A positive number that changes with the files. The office's revision would not do, because a
/// rebuilt store uses its revisions over again.
fn fingerprint(files: &[File]) -> i64 {
    let mut hash = Context::new(&SHA256);
    for file in files {
        hash.update(&file.encode_length_delimited_to_vec());
    }
    hash.finish().as_ref().iter().take(6).fold(1, |number, byte| number << 8 | i64::from(*byte))
}
