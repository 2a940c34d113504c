//! The rules of polling a source of readings.
//!
//! A [`Schedule`] says which gauges to ask for next and when, by their [`Priority`] and the source's
//! [`RateLimit`]. [`Changes`] says how much of the look-back to ask for. [`Outages`] are the offices
//! for which the source gives nothing.
//!
//! The crate is pure. A moment that is a `Duration` is the time since polling began, which setting
//! the system's clock does not move.

mod changes;
mod outage;
mod outcome;
mod pace;
mod priority;
pub mod rules;
mod schedule;

pub use changes::{Changes, Query};
pub use outage::{Outage, Outages};
pub use outcome::{Outcome, RateLimit};
pub use pace::Intervals;
pub use priority::Priority;
pub use schedule::Schedule;
