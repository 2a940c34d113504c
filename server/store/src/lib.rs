//! Freshet's database, and the transaction that issues a product.
//!
//! Every query is written once, in SQL that SQLite and PostgreSQL share. `db` holds all that differs.

mod audit;
mod clock;
mod corrections;
mod db;
mod deliveries;
mod drafts;
mod earlier;
mod error;
mod events;
mod history;
mod issue;
mod offices;
mod open;
mod outbox;
pub mod peers;
mod products;
pub mod rain;
pub mod readings;
pub mod trace;
pub mod users;
mod vitals;

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
};

use freshet_codes::OfficeId;

pub use audit::AuditEntry;
pub use clock::Clock;
pub use corrections::Correction;
pub use deliveries::{Decision, Delivery, DeliveryFilter};
pub use drafts::{DraftChange, StoredDraft};
pub use earlier::EarlierSegment;
pub use error::{Error, Result};
pub use events::{EventFilter, Step, StoredEvent};
pub use history::Clash;
pub use issue::{Release, Verdict};
pub use offices::{OfficeUpdate, StoredOffice};
pub use outbox::{Advance, Attempt, Head, LEASE, Lease, Queue};
pub use products::{Origin, ProductFilter, StoredProduct};
pub use vitals::Vitals;

/// One store. Any number of processes may have it open at once.
pub struct Store {
    db: db::Database,
    clock: Clock,
    replay: bool,
    offices: Mutex<HashMap<OfficeId, Arc<StoredOffice>>>,
}

impl Store {
    /// The time on its clock.
    pub fn now(&self) -> freshet_codes::Time {
        self.clock.now()
    }

    /// Whether it was made on a replay clock. Such a store delivers only into its own folder.
    pub fn is_replay(&self) -> bool {
        self.replay
    }
}

/// A page of a list that runs from the newest down.
#[derive(Debug, Clone, Default)]
pub struct Page<K> {
    /// The key of the last item of the page before.
    pub after: Option<K>,
    /// The most items to give.
    pub size: u32,
}

/// Random letters and digits that are hard to misread, five bits each.
fn random_id(length: usize) -> String {
    const ALPHABET: &[u8] = b"0123456789abcdefghjkmnpqrstvwxyz";
    (0..length).map(|_| char::from(ALPHABET[fastrand::usize(..ALPHABET.len())])).collect()
}
