//! Reads grids of rainfall and of flash flood guidance (XMRG, GRIB2 and ESRI ASCII), and finds the
//! cells that an area covers.
//!
//! [`sniff`] recognises a grid file by its first bytes, and [`read()`] decodes each [`Field`] in
//! it. [`Field::cropped`] then keeps the part that an office needs.
//!
//! Amounts are in millimetres, and a missing cell is never taken for a dry one. A field is read
//! whole or refused whole, and the size that its header claims is checked before any cell is
//! allocated.

mod conformal;
mod error;
mod esri;
mod field;
mod grib;
mod grid;
mod guidance;
mod hints;
mod layout;
mod projection;
mod rainfall;
mod read;
pub mod rules;
mod shape;
mod xmrg;

pub use conformal::Conformal;
pub use error::Error;
pub use field::Field;
pub use grid::{Grid, Summary};
pub use guidance::{GUIDANCE_HOURS, GuidanceGrid};
pub use hints::{GridHints, Kind, Units};
pub use layout::{Cell, Layout};
pub use projection::{Albers, Place, Projection};
pub use rainfall::{MM_PER_INCH, Period, Rainfall};
pub use read::{Format, MAX_FILE_BYTES, SNIFF_BYTES, leading_text, read, sniff};
pub use shape::{Bounds, Shape};
