//! The exchange with neighbours: the offices that this server backs up, and those that back it up.
//!
//! Products travel in two ways. The outbox pushes each product to the office's peers as it is issued.
//! Each server also keeps fetching what its peers have stored, from a cursor, which fills every gap:
//! a new or restored store, an import, or a product whose issuer has since gone down. So any two
//! servers that can reach each other end up with the same products. A record that arrives both ways
//! is stored once, and a peer that is down never holds up a warning for more than a few seconds.
//!
//! What a record means is decided in `freshet-replication`, and stored by the engine.

mod directory;
mod error;
mod fetch;
mod receive;
mod remembered;
pub mod riverpro;
pub mod serve;
mod source;
mod sync;

pub use directory::Peers;
pub use error::{Error, Result};
pub use remembered::ServeFlags;
pub use sync::{pull_office, run, sync_before_delivering};
