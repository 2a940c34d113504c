//! The rules of delivery: which products a target takes, when a failed attempt is retried, when a
//! delivery is late or held for a person, and what resending or giving up does to it.

mod delivery;
mod error;
mod hold;
mod retry;
mod route;

pub use delivery::{Delivery, DeliveryAction, DeliveryCounts, DeliveryState, Transition};
pub use error::Error;
pub use hold::{EventStanding, is_purged, outdated_reason, revival_reason, uncertain_reason};
pub use retry::retry_delay;
pub use route::{Route, non_empty_list};
