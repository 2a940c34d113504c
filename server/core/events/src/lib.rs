//! Flood events: what is due at a point, the VTEC codes to send, their ETNs and their checks.
//!
//! An *event* is one warning, watch or advisory at one forecast point, from its NEW to its CAN or
//! EXP. Its codes are decided in two steps:
//!
//! - At drafting, [`Situation::propose`] turns the hydrograph and the event's last product into a
//!   [`Proposal`]. In `recommend.rs`, `recommend_action` chooses the action, and
//!   `should_cancel_warning` decides on a cancellation.
//! - At issue, [`finalize_vtec`] turns proposals into final codes against the [`Ledger`] as it then
//!   stands, and checks them. In `etn.rs`, `allocate_etn` gives each new event its ETN.
//!
//! The crate is pure: the time is an argument, and nothing is stored. An ETN is used up only when
//! the caller stores its event, so a draft that is never issued leaves no gap.

mod changes;
mod checks;
mod due;
mod etn;
mod event;
mod finalize;
mod flood;
mod import;
mod ledger;
mod mode;
mod proposal;
mod reading_findings;
mod reason;
mod recommend;
mod retention;
pub mod rules;
mod situation;
#[cfg(test)]
mod testing;

pub use changes::Changes;
pub use due::{Due, Urgency};
pub use event::{Event, EventId, ReportedLevels};
pub use finalize::{FinalVtec, VtecContext, finalize_vtec};
pub use flood::{Crest, Flood, FloodTime};
pub use freshet_codes::format_utc;
pub use import::{ImportedSegment, KnownEvents, Placement};
pub use ledger::Ledger;
pub use mode::Mode;
pub use proposal::{Proposal, ProposedTime};
pub use reading_findings::{reading_findings, revised_reading_finding};
pub use retention::readings_needed_from;
pub use situation::Situation;
