//! Storing what files hold, however they arrived: readings, guidance, rainfall and issued products.
//!
//! Files are read as streams and their readings stored in batches, so memory stays flat. Every good
//! record is kept, whatever else a file holds. Everything here blocks, and must run under
//! [`run_blocking`](crate::run_blocking).

mod file;
mod rainfall;
mod readings;
mod report;
mod session;

pub use file::{FileOptions, PendingFile};
pub use report::{FileReport, IngestReport};
pub use session::Ingest;
