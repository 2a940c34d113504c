//! The tables of the rainfall watch: its data, its cycles and its alerts.

mod alerts;
mod cycles;
mod data;
mod guidance_grids;

pub use self::cycles::{CycleData, LastCycle};
