//! The findings that the grid readers report.

use freshet_codes::Finding;

freshet_codes::rules! {
    DAMAGED = "grid-damaged", Error, "A grid is cut short or malformed";
    TOO_LARGE = "grid-too-large", Error, "A grid is over a stated limit";
    NOT_RAINFALL = "grid-not-rainfall", Error, "A grid is not a rainfall total or guidance in a known layout";
    HINT_NEEDED = "grid-untold", Error, "A grid's kind, time, period, units or projection must be given";
    WRONG_KIND = "grid-wrong-kind", Error, "Rain is given as guidance, or guidance as rain";
    PROJECTION = "grid-projection", Error, "A grid's projection is unknown or does not fit it";
    COVERS_NO_AREA = "grid-elsewhere", Warning, "A grid covers none of the watched areas";
}

/// The finding that refuses a truncated or malformed grid file.
pub(crate) fn damaged(cause: impl std::fmt::Display) -> Finding {
    DAMAGED.finding(format!("none of the grid was read: {cause}; mend it or fetch it again"))
}

/// The finding that refuses a GRIB field whose sections give different numbers of values.
pub(crate) fn sizes_disagree() -> Finding {
    damaged("its sections disagree about its size")
}

/// The finding that refuses to take a grid as guidance, because `evidence` marks it as rain.
pub(crate) fn rain_given_as_guidance(evidence: &str) -> Finding {
    WRONG_KIND.finding(format!(
        "the grid was given as guidance, but {evidence} marks it as rain, so it was not read; \
         check --kind and the file's name"
    ))
}
