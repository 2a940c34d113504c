//! What the grid readers report.

freshet_codes::rules! {
    DAMAGED = "grid-damaged", Error, "A rainfall grid is cut short or malformed";
    TOO_LARGE = "grid-too-large", Error, "A rainfall grid is over a stated limit";
    NOT_RAINFALL = "grid-not-rainfall", Error, "A grid is not a rainfall total in a known layout";
    UNTOLD = "grid-untold", Error, "A grid's kind, time, period, units or projection must be given";
    PROJECTION = "grid-projection", Error, "A grid's projection is unknown or does not fit it";
    ELSEWHERE = "grid-elsewhere", Warning, "A rainfall grid covers none of the watched areas";
}
