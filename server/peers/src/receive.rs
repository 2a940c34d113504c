//! Storing what a peer has sent, in a call or in a reply.

use freshet_codes::OfficeId;
use freshet_engine::{Engine, replicate};
use freshet_proto::v1::BackupRecord;
use freshet_replication::PeerState;

use crate::Result;

/// Stores a peer's records and then its state, and counts the records that were new.
pub(crate) async fn receive(
    engine: &Engine,
    office: OfficeId,
    from: OfficeId,
    records: &[BackupRecord],
    state: &PeerState,
) -> Result<u32> {
    let mut stored = 0;
    for record in records {
        let record = freshet_wire::backup::read_record(office, record)?;
        if replicate::receive_record(&engine.store, office, from, &record).await? {
            stored += 1;
            engine.notify_streams();
        }
    }
    replicate::merge_peer_state(&engine.store, office, state).await?;
    Ok(stored)
}
