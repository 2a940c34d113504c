//! What a grid file holds.

use freshet_codes::Finding;

use crate::{GuidanceGrid, Rainfall, Shape};

/// One grid of a file. Rain and guidance are both depths of water, so only their types keep one
/// from being taken for the other.
#[derive(Debug, Clone, PartialEq)]
pub enum Field {
    Rain(Rainfall),
    Guidance(GuidanceGrid),
}

impl Field {
    /// A copy cut down to the rectangle round `shapes`, or a warning if the grid covers none of
    /// them.
    pub fn cropped<'a>(
        &self,
        shapes: impl IntoIterator<Item = &'a Shape>,
    ) -> Result<Self, Finding> {
        Ok(match self {
            Self::Rain(rainfall) => Self::Rain(rainfall.cropped(shapes)?),
            Self::Guidance(whole) => Self::Guidance(GuidanceGrid {
                source: whole.source.clone(),
                region: whole.region.clone(),
                grid: whole.grid.cropped(shapes)?,
                ..*whole
            }),
        })
    }
}
