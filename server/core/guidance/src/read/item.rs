//! What the readers produce.

use freshet_codes::Finding;
use freshet_grids::Rainfall;
use freshet_river::Reading;

use crate::mdr;

/// One thing found in a file.
#[derive(Debug, Clone, PartialEq)]
pub enum Item {
    Guidance(Reading),
    /// An uncropped grid. Crop it with [`Config::crop`](crate::Config::crop) before storing it.
    Rainfall(Rainfall),
    Report(mdr::Report),
    Finding(Finding),
}
