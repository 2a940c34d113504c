//! What the readers produce.

use freshet_codes::Finding;
use freshet_grids::Field;
use freshet_river::Reading;

use crate::mdr;

/// One thing found in a file.
#[derive(Debug, Clone, PartialEq)]
pub enum Item {
    Guidance(Reading),
    /// An uncropped grid. Crop it with [`IncomingGrids`](crate::IncomingGrids) before storing it.
    Grid(Field),
    Report(mdr::Report),
    Finding(Finding),
}
