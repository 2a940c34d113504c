//! The rainfall watch: running its cycles, and reading their results.

mod cycle;
mod results;
mod setups;

pub use cycle::{NewRainData, run_cycle, run_cycles_for, run_due_cycles};
pub use results::{AreaReport, alerts, areas, document, map, set_action_values};
pub(crate) use setups::all_watches;
pub use setups::{RainWatch, setup, watch_of};
