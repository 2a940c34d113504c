//! Following an office as it changes: its products, its events and drafts, and its readings.
//!
//! Each follower reads the store, so it also sees what other processes do.

mod notices;
mod products;
mod readings;

pub use notices::{News, Notice, NoticeFollower};
pub use products::ProductFollower;
pub use readings::ReadingsFollower;
