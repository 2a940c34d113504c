//! What can be wrong with a server itself, as findings.

pub mod expiry;
pub mod rules;
mod store;

pub use store::StoreHealth;
