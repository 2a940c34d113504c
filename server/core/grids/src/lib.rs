//! Reads rainfall grids (XMRG, MRMS GRIB2 and ESRI ASCII), and finds the cells that an area covers.
//!
//! [`sniff`] recognises a grid file by its first bytes, and [`read()`] decodes it into a
//! [`Rainfall`]. [`Rainfall::cropped`] then keeps the part that an office needs.
//!
//! Amounts are in millimetres, and a missing cell is never taken for a dry one. A file is read
//! whole or refused whole, and the size that its header claims is checked before any cell is
//! allocated.

mod error;
mod esri;
mod grid;
mod hints;
mod layout;
mod mrms;
mod projection;
mod rainfall;
mod read;
pub mod rules;
mod shape;
mod xmrg;

pub use error::Error;
pub use grid::{Grid, Summary};
pub use hints::{GridHints, Kind, Units};
pub use layout::{Cell, Layout};
pub use projection::{Albers, Place, Projection};
pub use rainfall::{MM_PER_INCH, Period, Rainfall};
pub use read::{Format, MAX_FILE_BYTES, SNIFF_BYTES, leading_text, read, sniff};
pub use shape::{Bounds, Shape};
