//! The geometry of the MDR grid, which both the configuration and the radar rule use.

use freshet_grids::{Layout, Projection};

/// How many boxes a radar's report reaches in each direction from the radar's own box, `MM`.
pub(crate) const REACH: i8 = 12;

/// The MDR grid, whose box (0, 0) runs from HRAP (1, 1) to (11, 11). The grid is unbounded, so its
/// counts of columns and rows are not used.
pub const BOXES: Layout =
    Layout { projection: Projection::Hrap, corner: [1.0; 2], step: [10.0; 2], columns: 0, rows: 0 };
