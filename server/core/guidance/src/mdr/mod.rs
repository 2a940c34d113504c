//! Manually digitized radar (MDR): reports, three-hour sums and action values.

mod action;
mod mosaic;
pub(crate) mod products;
mod report;

use freshet_grids::{Layout, Projection};

pub use self::{
    action::{ActionValue, read_guidan},
    report::{Content, Echo, Report},
};
pub(crate) use self::{
    mosaic::Mosaic,
    report::{is_in, is_site, read},
};

/// The MDR grid: box (0, 0) runs from HRAP (1, 1) to (11, 11). It has no edge.
pub const BOXES: Layout =
    Layout { projection: Projection::Hrap, corner: [1.0; 2], step: [10.0; 2], columns: 0, rows: 0 };
