//! The findings that the grid readers report.

use freshet_codes::Finding;

freshet_codes::rules! {
    DAMAGED = "grid-damaged", Error, "A rainfall grid is cut short or malformed";
    TOO_LARGE = "grid-too-large", Error, "A rainfall grid is over a stated limit";
    NOT_RAINFALL = "grid-not-rainfall", Error, "A grid is not a rainfall total in a known layout";
    HINT_NEEDED = "grid-untold", Error, "A grid's kind, time, period, units or projection must be given";
    PROJECTION = "grid-projection", Error, "A grid's projection is unknown or does not fit it";
    COVERS_NO_AREA = "grid-elsewhere", Warning, "A rainfall grid covers none of the watched areas";
}

/// The finding that refuses a truncated or malformed grid file.
pub(crate) fn damaged(cause: impl std::fmt::Display) -> Finding {
    DAMAGED.finding(format!("none of the grid was read: {cause}; mend it or fetch it again"))
}
