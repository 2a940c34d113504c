//! The workers that keep readings current: the drop folder, polling of NWPS and USGS, and purging.
//! The [`ihfs`] module reads an office's IHFS database for an import.
//!
//! The workers only fetch bytes, and the engine's ingest decides what those mean. A failure never
//! ends a running worker: it is logged, and the work is tried again.

mod agency;
mod drop_folder;
mod error;
mod http;
pub mod ihfs;
mod partial_file;
mod poll;
mod repeats;
mod snapshot;
mod workers;

pub use error::Error;
pub use workers::Intake;
