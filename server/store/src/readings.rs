//! Readings, keyed as SHEF keys them, and forecasters' reviews of them.

mod insert;
mod lookup;
mod multi_row;
mod office;
mod purge;
mod reviews;
mod select;
mod serials;

pub use select::ReadingRange;
