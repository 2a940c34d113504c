//! The rules of service backup: who may issue for an office, and what products from elsewhere mean.
//!
//! Every store that holds an office keeps all of that office's products, under the same ids. A
//! product travels between stores as a [`Record`], and changes a peer's events as it changed its
//! issuer's. Each record names the products that its issuer knew of, so stores order records without
//! comparing clocks, and reach the same events whatever order the records arrive in. If two offices
//! issued for one point and neither knew of the other, the record is kept as a clash for a person.

mod authority;
mod causal_history;
mod clash;
mod cover;
mod error;
mod imported;
mod peer_state;
mod peer_status;
mod placement;
mod record;
pub mod riverpro;
pub mod take_over;
mod update;

pub use authority::{Authority, ServerIdentity, backups, replicas};
pub use causal_history::{CausalHistory, PointProduct};
pub use clash::{clash_finding, settlement_detail};
pub use cover::{Cover, StoredCover};
pub use error::{Error, NOT_A_BACKUP};
pub use imported::{copies_of, place_imported};
pub use peer_state::PeerState;
pub use peer_status::{Backlog, BackupStatus, Contact, PeerAddress, PeerStatus};
pub use placement::UpdatePlacement;
pub use record::{CarriedLevels, Effects, EventChange, Record, overtaken_by};
pub use update::{EventUpdate, HeldUpdates, NewState};
