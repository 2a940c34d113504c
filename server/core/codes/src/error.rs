//! The crate's error type.

/// Why a code or a polygon was refused.
///
/// A polygon's message is a clause, for the caller to put after words that name the polygon.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    /// Text is not the code that it should be.
    #[error("{found:?} is not {expected}")]
    BadCode {
        /// The text, cut short if it is long.
        found: String,
        /// What the text should be, such as `a VTEC action`.
        expected: &'static str,
    },
    /// A polygon's latitude and longitude, in degrees, are out of range.
    #[error("[{0}, {1}] is not a latitude and longitude in degrees")]
    DegreesOutOfRange(f64, f64),
    /// A polygon's latitude and longitude, in hundredths of a degree, are out of range.
    #[error("{0} {1} is not a latitude and longitude")]
    CornerOutOfRange(i32, i32),
    /// A polygon has both east and west longitudes.
    #[error("it mixes east and west longitudes; west is negative")]
    MixedLongitudes,
    /// A `LAT...LON` block has an odd count of numbers.
    #[error("a latitude has no longitude")]
    MissingLongitude,
    /// A polygon has too few or too many corners.
    #[error("it has {0} corners, and must have 3 to 20")]
    CornerCount(usize),
    /// A polygon has the same corner twice.
    #[error("it repeats the corner {0} {1}")]
    RepeatedCorner(i32, i32),
    /// Two edges of a polygon cross or touch.
    #[error("its edges cross")]
    EdgesCross,
    /// A polygon encloses no area.
    #[error("its corners lie on one line")]
    ZeroArea,
    /// A polygon given in degrees has this error once it is rounded to hundredths.
    #[error("rounded to 0.01 degree, {0}")]
    AfterRounding(Box<Error>),
}

impl Error {
    /// The error for text that is not the `expected` code. Keeps at most 80 characters of `found`.
    pub fn bad_code(found: &str, expected: &'static str) -> Self {
        Self::BadCode { found: found.chars().take(80).collect(), expected }
    }
}
