//! What the plugin needs of 0.2.0's `freshet-phrasing`, an internal crate that may change.

mod clock;
mod number;

pub use clock::Clock;
pub use number::decimal;
