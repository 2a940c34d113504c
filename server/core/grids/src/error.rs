//! The crate's error type.

/// Why a projection, an outline or a stored grid cannot be used.
///
/// A problem in a grid file is reported to the user as a [`Finding`](freshet_codes::Finding).
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    #[error(
        "the projection {0:?} is not known; give latlon, hrap, albers or the .prj of an Albers or \
         geographic grid, and reproject any other grid to one of those"
    )]
    UnknownProjection(String),
    #[error("the Albers projection lacks a parameter or has an impossible one")]
    InvalidAlbers,

    #[error("it has no outline")]
    NoOutline,
    #[error("[{0}, {1}] is not a longitude and then a latitude, in degrees")]
    InvalidPlace(f64, f64),
    #[error("a ring encloses nothing; it needs three corners or more")]
    EmptyRing,
    #[error("a ring crosses the date line; split it there")]
    RingCrossesDateLine,

    /// A stored grid has a layout that the readers would refuse, for the reason given.
    #[error("{0}")]
    InvalidStoredLayout(String),
    /// A stored grid's cells are not valid Base64 or zlib, for the reason given.
    #[error("{0}")]
    CorruptStoredCells(String),
    #[error("a stored grid's cells do not match its layout")]
    WrongStoredCellCount,
}
