//! The tables of service backup: products as records, covers, and contacts with peers.

mod contacts;
mod covers;
mod records;

pub use records::RecordBatch;
