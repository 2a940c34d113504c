//! Rainfall grids: XMRG, MRMS GRIB2 and ESRI ASCII, and the cells that an area covers on them.
//!
//! [`sniff`] tells a grid by its first bytes and [`read`] reads it whole.
//! [`Rainfall::cropped`] then keeps what an office needs. Amounts are in millimetres.

mod esri;
mod grid;
mod layout;
mod mrms;
mod projection;
mod rainfall;
mod read;
pub mod rules;
mod shape;
mod xmrg;

pub use grid::{Grid, Summary};
pub use layout::{Cell, Layout};
pub use projection::{Albers, Place, Projection};
pub use rainfall::{Kind, MM_PER_INCH, Period, Rainfall, Told, Units};
pub use read::{FILE_BYTES, Format, SNIFF_BYTES, leading_text, read, sniff};
pub use shape::{Bounds, Shape};
