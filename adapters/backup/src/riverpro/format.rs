//! What the reader and the writer of RiverPro's backup message share.

/// One of the RiverPro tables whose rows a message carries.
#[derive(Clone, Copy)]
pub(super) struct Table {
    /// The line that comes before the table's rows.
    pub(super) marker: &'static str,
    /// How many columns each row has.
    pub(super) columns: usize,
}

pub(super) const EVENTS: Table = Table { marker: "table:vtecevent", columns: 22 };
pub(super) const LEVELS: Table = Table { marker: "table:fpprevprod", columns: 10 };
pub(super) const TEXTS: Table = Table { marker: "table:textproduct", columns: 6 };

pub(super) const TIME_FORMAT: &str = "%Y-%m-%d %H:%M:%S";
/// RiverPro's value for a missing number.
pub(super) const MISSING: f64 = -9999.0;

/// The observed and forecast levels that a product reported for a point.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Levels {
    pub lid: String,
    pub observed: Option<f64>,
    /// The highest forecast level.
    pub forecast: Option<f64>,
}

/// What a backup message holds besides its product.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct CarryOver {
    pub levels: Vec<Levels>,
    /// The product's position among those issued in the same minute, written as the seconds of its
    /// time. Freshet issues to the minute, but RiverPro identifies and orders products by the
    /// second.
    pub second: u32,
}
