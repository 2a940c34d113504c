//! An open store, and the connections that it gives out.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
};

use freshet_codes::{OfficeId, Time};
use freshet_records::StoredOffice;

use crate::{Clock, Connection, Result, db::Database};

/// An open database and its clock. Any number of processes may have one store open at once.
pub struct Store {
    pub(crate) db: Database,
    pub(crate) clock: Clock,
    pub(crate) replay: bool,
    /// Each office as last parsed, which is kept until its revision changes.
    pub(crate) offices: Mutex<HashMap<OfficeId, Arc<StoredOffice>>>,
}

impl Store {
    /// The time on the store's clock.
    pub fn now(&self) -> Time {
        self.clock.now()
    }

    /// Whether the store was made on a replay clock. Such a store delivers only into its own folder.
    pub fn is_replay(&self) -> bool {
        self.replay
    }

    /// A connection for reading, on which each query sees all that has been committed by then.
    pub async fn read(&self) -> Result<Connection> {
        self.db.read().await
    }

    /// A connection for reading, on which every query sees the same moment.
    pub async fn snapshot(&self) -> Result<Connection> {
        self.db.snapshot().await
    }

    /// A transaction during which nobody else, in any process, changes these offices.
    pub async fn lock(&self, offices: &[OfficeId]) -> Result<Connection> {
        self.db.lock(offices).await
    }

    /// A transaction for rows that need no order among themselves, such as readings.
    /// On PostgreSQL these run side by side, so what one has read, another may change.
    pub(crate) async fn write(&self) -> Result<Connection> {
        self.db.lock(&[]).await
    }
}
