//! Access control: who is calling, and which offices they may reach.
//!
//! The router finds each request's [`Identity`] before its message is read. [`authorize`] then checks
//! that the caller has the call's role for some office, and hands the handler a [`Caller`], which
//! gives out an office, draft or product only if the caller has the role for that office. A handler
//! that never asks about an office is taken to concern them all, and its reply is withheld from a
//! caller who has only some.

mod caller;
mod gate;
mod identity;
mod rights;
mod token;
pub(crate) mod users;

pub(crate) use caller::Caller;
pub(crate) use gate::{Call, Replies, authorize};
pub(crate) use identity::{Identity, Owner};
pub(crate) use rights::Needs;
