//! The records that a server keeps, as plain data.
//!
//! Each wraps a value of the domain, such as a draft or a product, with its id, its author and its
//! place among the others. The store loads and writes them, and the other core crates decide about
//! them, so neither needs to know the other.

mod alert;
mod audit;
mod draft;
mod event;
mod office;
mod product;
mod restore;

pub use alert::StoredAlert;
pub use audit::AuditEntry;
pub use draft::{RivalDraft, StoredDraft};
pub use event::{Clash, EarlierSegment, EventStep, StoredEvent, Stream};
pub use office::{EtnCounter, OfficeUpdate, StoredOffice};
pub use product::{EarlierRequest, Origin, StoredProduct, parse_product_id};
pub use restore::{ClockRecord, Restore};
