//! RiverPro's backup message: rows of three of its tables, each after a marker line, in
//! PostgreSQL's `COPY` text with `|` between the columns.

mod read;
mod write;

pub use read::{Fault, Issuance, PointRow, read};
pub use write::write;

/// Each table's marker, and how many columns its rows have.
const EVENTS: (&str, usize) = ("table:vtecevent", 22);
const LEVELS: (&str, usize) = ("table:fpprevprod", 10);
const TEXTS: (&str, usize) = ("table:textproduct", 6);

const TIME: &str = "%Y-%m-%d %H:%M:%S";
const MISSING: f64 = -9999.0;

/// The levels that a product gave for a point.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Levels {
    pub lid: String,
    pub observed: Option<f64>,
    /// The highest forecast.
    pub forecast: Option<f64>,
}

/// What a message holds besides its product.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct CarryOver {
    pub levels: Vec<Levels>,
    /// Freshet issues to the minute, and RiverPro tells products apart and orders them by the
    /// second. This is the product's place among those of its minute.
    pub second: u32,
}
