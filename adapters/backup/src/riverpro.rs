//! RiverPro's backup message: rows of three of its tables, each after a marker line, in
//! PostgreSQL's `COPY` text with `|` between the columns.

mod format;
mod read;
mod write;

pub use format::{CarryOver, Levels};
pub use read::{Diagnostic, Issuance, PointRow, read};
pub use write::write;
