//! One function for each thing that a Freshet server can do.
//!
//! Each reads from top to bottom: it loads from the store, asks the core to decide, and stores the
//! result. The engine knows nothing of gRPC or tokens. Whoever calls it has already authorised the
//! call, except where an operation learns which offices it concerns as it goes; those take
//! [`Permissions`].
//!
//! Start at [`issue::issue_draft`], and at [`transactions`] for what happens under the office's lock.

pub mod backup;
pub mod checks;
mod clashes;
pub mod clock;
mod cursor;
pub mod deliveries;
pub mod drafts;
mod engine;
mod error;
pub mod events;
pub mod feed;
pub mod guidance;
pub mod history;
pub mod import;
pub mod ingest;
pub mod issue;
pub mod offices;
mod permissions;
pub mod plugins;
pub mod products;
mod radio;
pub mod rain;
pub mod readings;
mod recovery;
pub mod replicate;
mod restores;
pub mod send;
pub mod sources;
pub mod status;
mod tasks;
pub mod templates;
pub mod texts;
pub mod transactions;
pub mod watch;

pub use cursor::Cursor;
pub use engine::{Engine, EngineParts, PeerSync, peer_target};
pub use error::{Error, ErrorKind, Result};
pub use permissions::{Permissions, Unrestricted};
pub use tasks::{run_blocking, spawn_detached};
