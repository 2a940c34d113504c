//! Converts between the domain's types and the API's messages, which adapters and peers are also handed.
//!
//! A conversion to a message cannot fail. A conversion from one checks every field, and names the
//! field that is wrong.

pub mod backup;
mod deliveries;
mod drafts;
mod error;
mod fields;
mod products;
pub mod rain;
pub mod rivers;

pub use deliveries::delivery;
pub use drafts::{draft, read_amendment};
pub use error::{Error, Result};
pub use fields::{findings, from_enum, parse, parse_optional, to_enum, vtec_time};
pub use products::{event, event_step, product};
pub use rivers::{office, point};
