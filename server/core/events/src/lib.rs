//! Flood events: what is due at a point, the VTEC codes to send, their numbers and their checks.
//!
//! A [`Situation`] gives a [`Proposal`] when a product is drafted. At issue time, [`settle`] turns
//! proposals into final codes against the [`Ledger`] as it then stands.

mod changes;
mod checks;
mod doubts;
mod due;
mod event;
mod flood;
mod history;
mod mode;
mod proposal;
mod reason;
pub mod rules;
mod settle;
mod situation;
#[cfg(test)]
mod testing;

pub use changes::Changes;
pub use doubts::{doubts, revised};
pub use due::{Due, Urgency};
pub use event::{Event, EventId, Ledger, Reported};
pub use flood::{Crest, Flood, Mark};
pub use history::{Heard, Known, Placement};
pub use mode::Mode;
pub use proposal::{Proposal, When};
pub use settle::{Sender, Settled, settle};
pub use situation::Situation;

/// How long either side of its end an event may be announced as expired.
const EXP_WINDOW: chrono::TimeDelta = chrono::TimeDelta::minutes(30);

/// A time as messages give it, such as `2031-03-10 15:00Z`.
pub fn spoken(time: freshet_codes::Time) -> String {
    time.format("%Y-%m-%d %H:%MZ").to_string()
}
