//! Freshet's database. It loads and writes, and decides nothing.
//!
//! A [`Store`] answers single queries itself. Work of several steps takes a [`Connection`] from
//! [`Store::lock`], loads through it, asks the core what to do, writes through it, and commits.
//! The database's own constraints guarantee that no event tracking number is used twice or skipped,
//! and that a point has one live event of each kind, whatever the code above does.
//!
//! Every query is written once, in SQL that SQLite and PostgreSQL share. `db` holds all that differs.

mod audit;
mod checks;
mod clashes;
mod clock;
mod db;
mod deliveries;
mod drafts;
mod dropped_files;
mod error;
mod event_history;
mod events;
mod facts;
mod fault;
mod folder;
mod ids;
mod issuances;
mod metrics;
mod offices;
mod open;
mod outages;
mod outbox;
mod page;
mod peers;
mod products;
mod rain;
mod readings;
mod store;
mod times;
pub mod trace;
pub mod users;

pub use checks::{IntegrityCheck, Room};
pub use clashes::ClashFilter;
pub use clock::Clock;
pub use db::Connection;
pub use deliveries::DeliveryFilter;
pub use dropped_files::DroppedFile;
pub use error::{Error, Result};
pub use events::EventFilter;
pub use fault::Fault;
pub use folder::create_data_folder;
pub use metrics::OfficeMetrics;
pub use outbox::{
    AttemptOutcome, EndedAttempt, LEASE_DURATION, Lease, OutboxProgress, Queue, QueueHead,
};
pub use page::Page;
pub use peers::RecordBatch;
pub use products::{ProductFilter, ProductMetadata};
pub use rain::{CycleData, LastCycle};
pub use readings::ReadingRange;
pub use store::Store;
