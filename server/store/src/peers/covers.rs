//! Covers: which backup offices have taken over from an office.

use freshet_codes::OfficeId;
use freshet_replication::{PeerState, StoredCover};
use sqlx::FromRow;

use crate::{
    Connection, Result, Store,
    db::{execute, rows},
};

#[derive(FromRow)]
struct CoverRow {
    data: String,
    taken_here: bool,
}

impl Connection {
    /// The latest state of each backup's cover of an office, active or ended.
    pub async fn covers(&mut self, office: OfficeId) -> Result<Vec<StoredCover>> {
        let found: Vec<CoverRow> = rows!(
            self,
            "SELECT data, taken_here FROM covers WHERE office = $1 ORDER BY backup",
            office.as_str()
        )?;
        let parse = |CoverRow { data, taken_here }| {
            Ok(StoredCover { cover: serde_json::from_str(&data)?, taken_here })
        };
        found.into_iter().map(parse).collect()
    }

    /// Stores a cover in place of the same backup's earlier one.
    pub async fn upsert_cover(&mut self, office: OfficeId, stored: &StoredCover) -> Result<()> {
        execute!(
            self,
            "INSERT INTO covers (office, backup, version, taken_here, data) VALUES ($1, $2, $3, $4, $5)
             ON CONFLICT (office, backup) DO UPDATE
             SET version = excluded.version, taken_here = excluded.taken_here, data = excluded.data",
            office.as_str(),
            stored.cover.by.as_str(),
            stored.cover.version,
            stored.taken_here,
            serde_json::to_string(&stored.cover)?,
        )?;
        Ok(())
    }

    /// An office's covers and counters, as this store would tell them to a peer.
    pub async fn peer_state(&mut self, office: OfficeId) -> Result<PeerState> {
        Ok(PeerState {
            counters: self.shared_counters(office).await?,
            covers: self.covers(office).await?.into_iter().map(|stored| stored.cover).collect(),
        })
    }
}

impl Store {
    /// An office's covers and counters, as this store would tell them to a peer.
    pub async fn peer_state(&self, office: OfficeId) -> Result<PeerState> {
        self.snapshot().await?.peer_state(office).await
    }
}
