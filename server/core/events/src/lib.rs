//! Flood events: what is due at a point, the VTEC codes to send, their ETNs and their checks.
//!
//! An *event* is one warning, watch or advisory at one forecast point, from its NEW to its CAN or
//! EXP. Its codes are decided in two steps:
//!
//! - At drafting, [`Situation::propose`] turns the evidence of the river and the event's last product into a
//!   [`Proposal`]. In `recommend.rs`, `recommend_action` chooses the action, and
//!   `should_cancel_warning` decides on a cancellation, by the cases in `ending.rs`.
//! - At issue, [`finalize_vtec`] turns proposals into final codes against the [`Ledger`] as it then
//!   stands, and checks them. In `etn.rs`, `allocate_etn` gives each new event its ETN.
//!   If the data have changed meanwhile, [`Situation::recheck`] proposes the codes again.
//!
//! The crate is pure: the time is an argument, and nothing is stored. An ETN is used up only when
//! the caller stores its event, so a draft that is never issued leaves no gap.

mod basis;
mod carry;
mod changes;
mod checks;
mod due;
mod ending;
mod etn;
mod event;
mod finalize;
mod flood;
mod give_way;
mod hand_set;
mod import;
mod ledger;
mod mode;
mod news;
mod notes;
mod proposal;
mod proposed_time;
mod reading_findings;
mod reason;
mod recheck;
mod recommend;
mod reported;
mod retention;
pub mod rules;
mod situation;
#[cfg(test)]
mod testing;
mod times;
mod warning_codes;

pub use basis::Basis;
pub use changes::Changes;
pub use due::{Due, Urgency};
pub use event::{AddedParagraph, Event, EventId, ReportedLevels};
pub use finalize::{FinalVtec, VtecContext, finalize_vtec};
pub use flood::{Crest, Flood, FloodTime};
pub use freshet_codes::format_utc;
pub use hand_set::{HandSet, HandSetPart};
pub use import::{ImportedSegment, KnownEvents, Placement};
pub use ledger::Ledger;
pub use mode::Mode;
pub use proposal::{Proposal, Threat};
pub use proposed_time::ProposedTime;
pub use reading_findings::{reading_findings, revised_reading_finding};
pub use recheck::{difference, list_areas};
pub use retention::readings_needed_from;
pub use situation::Situation;
