//! The calls that one server makes on another.

use std::sync::Arc;

use freshet_codes::OfficeId;
use freshet_feeds::write_office;
use freshet_proto::v1::{
    FetchOfficeRequest, FetchOfficeResponse, FetchRecordsRequest, FetchRecordsResponse, File,
    SendRecordsRequest, SendRecordsResponse,
};
use freshet_store::StoredOffice;
use prost::Message;
use ring::digest::{Context, SHA256};

use crate::{
    access::Caller,
    engine::unstoppable,
    fault::{Fault, Result},
    peers, wire,
};

fn expect_backup(stored: &StoredOffice, senders: &[OfficeId]) -> Result<()> {
    let (id, backups) = (stored.office.id, peers::backups(&stored.office));
    if senders.iter().any(|sender| *sender == id || backups.contains(sender)) {
        return Ok(());
    }
    Err(Fault::not_ready(format!("{} in {id}'s office.toml", peers::NOT_A_BACKUP)))
}

fn files(stored: &StoredOffice) -> Vec<File> {
    let file = |name: &str, text: &str| File { name: name.into(), content: text.into() };
    let mut files = vec![file("office.toml", &write_office(&stored.office, &[]))];
    files.extend(stored.files.iter().map(|own| file(&own.name, &own.text)));
    files
}

/// A positive number that changes with the files. A rebuilt store uses its revisions over again.
fn fingerprint(files: &[File]) -> i64 {
    let mut hash = Context::new(&SHA256);
    for file in files {
        hash.update(&file.encode_length_delimited_to_vec());
    }
    hash.finish().as_ref().iter().take(6).fold(1, |number, byte| number << 8 | i64::from(*byte))
}

impl Caller {
    async fn shared_office(&self, named: &str) -> Result<Arc<StoredOffice>> {
        let stored = self.office(named).await?;
        if self.engine.store.is_replay() {
            return Err(Fault::not_ready("this is a replay store, which has no peers"));
        }
        Ok(stored)
    }

    pub(super) async fn send_records(
        self,
        request: SendRecordsRequest,
    ) -> Result<SendRecordsResponse> {
        unstoppable(async move {
            let office = self.shared_office(&request.office).await?.office.id;
            // The list of backups here may be out of date, and what was issued must be known regardless.
            let sender = wire::parse("sender", &request.sender)?;
            let records_stored =
                peers::receive(&self.engine, office, sender, &request.records, request.standing)
                    .await?;
            Ok(SendRecordsResponse { records_stored })
        })
        .await
    }

    pub(super) async fn fetch_records(
        self,
        request: FetchRecordsRequest,
    ) -> Result<FetchRecordsResponse> {
        let stored = self.shared_office(&request.office).await?;
        let (store, office) = (&self.engine.store, stored.office.id);
        let sender: OfficeId = wire::parse("sender", &request.sender)?;
        // One that has been dropped from the list is heard, and is answered until it stops covering.
        let mut covers = request.standing.iter().flat_map(|standing| &standing.covers);
        let is_covering = covers.any(|cover| cover.active && cover.by == sender.as_str());
        peers::receive(&self.engine, office, sender, &[], request.standing).await?;
        if !is_covering {
            expect_backup(&stored, &[sender])?;
        }
        let batch = store.records_after(office, &request.cursor).await?;
        store.note_acknowledged(office, sender, batch.after).await?;
        Ok(FetchRecordsResponse {
            records: wire::backup::records(&batch.records)?,
            cursor: batch.cursor,
            remaining: batch.remaining,
            standing: Some(wire::backup::standing(&store.standing(office).await?)),
            office_revision: fingerprint(&files(&stored)),
        })
    }

    pub(super) async fn fetch_office(
        self,
        request: FetchOfficeRequest,
    ) -> Result<FetchOfficeResponse> {
        let stored = self.shared_office(&request.office).await?;
        let senders = request.senders.iter().map(|sender| wire::parse("senders", sender));
        expect_backup(&stored, &senders.collect::<Result<Vec<_>>>()?)?;
        let files = files(&stored);
        Ok(FetchOfficeResponse { office_revision: fingerprint(&files), files })
    }
}
