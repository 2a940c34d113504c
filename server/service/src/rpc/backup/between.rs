//! The calls that one server makes on another.

use std::sync::Arc;

use freshet_codes::OfficeId;
use freshet_feeds::write_office;
use freshet_proto::v1::{
    FetchOfficeRequest, FetchOfficeResponse, FetchRecordsRequest, FetchRecordsResponse, File,
    SendRecordsRequest, SendRecordsResponse,
};
use freshet_store::StoredOffice;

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
    Err(Fault::not_ready(format!("the caller is not in `backup` in {id}'s office.toml")))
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
        let sender = wire::parse("sender", &request.sender)?;
        expect_backup(&stored, &[sender])?;
        peers::receive(&self.engine, office, sender, &[], request.standing).await?;
        let batch = store.records_after(office, &request.cursor).await?;
        store.note_acknowledged(office, sender, batch.after).await?;
        Ok(FetchRecordsResponse {
            records: wire::backup::records(&batch.records)?,
            cursor: batch.cursor,
            remaining: batch.remaining,
            standing: Some(wire::backup::standing(&store.standing(office).await?)),
            office_revision: stored.revision,
        })
    }

    pub(super) async fn fetch_office(
        self,
        request: FetchOfficeRequest,
    ) -> Result<FetchOfficeResponse> {
        let stored = self.shared_office(&request.office).await?;
        let senders = request.senders.iter().map(|sender| wire::parse("senders", sender));
        expect_backup(&stored, &senders.collect::<Result<Vec<_>>>()?)?;
        let file = |name: &str, text: &str| File { name: name.into(), content: text.into() };
        let mut files = vec![file("office.toml", &write_office(&stored.office, &[]))];
        files.extend(stored.files.iter().map(|own| file(&own.name, &own.text)));
        Ok(FetchOfficeResponse { office_revision: stored.revision, files })
    }
}
