//! Manually digitized radar (MDR), as used by the NWS's AFFMA program of 1987.
//!
//! Each hour a radar reports an intensity level from 0 to 6 for each box of a coarse grid. A box's
//! levels over three hours are added, and an area alerts when its highest sum reaches its *action
//! value*. That value comes from the area's three-hour guidance, unless a forecaster has changed
//! it.

mod action;
mod map;
mod mosaic;
pub(crate) mod products;
mod report;

pub(crate) use self::mosaic::Mosaic;
pub use self::{
    action::{ActionValue, read_guidan},
    map::{MdrBox, MdrMap},
    report::{Content, Echo, Report},
};
pub use crate::mdr_grid::BOXES;
