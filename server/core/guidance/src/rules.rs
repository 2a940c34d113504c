//! The findings that the watch, its readers and the product generator report.

freshet_codes::rules! {
    BULLETIN = "guidance-bulletin", Error, "A date, state or value in a guidance bulletin is bad";
    MDR_REPORT = "mdr-report", Error, "A radar report cannot be decoded";
    ACTION_VALUE = "mdr-action-value", Error, "An action value is bad, or its area has no guidance";
    NOWPAL = "nowpal-document", Error, "A TAB or FAB document is malformed";
    CONFIG = "watch-setting", Error, "A setting of the watch is unknown, missing or not allowed";
    AREA = "watch-area", Error, "A watched area lacks a usable id or outline";
    OUTSIDE = "watch-outside", Warning, "A watched area lies outside the grids or the radars' reach";
    RAIN_MISSING = "watch-rain-missing", Warning, "Cells or hours of rainfall are missing or late";
    UNWATCHED = "watch-unwanted", Error, "No watch has a use for a grid, a radar report or a document, or not in this mode";
    OVERDUE = "watch-overdue", Warning, "The watch has missed a cycle, so its findings are old";
    GUIDANCE_MISSING = "guidance-missing", Warning, "An area, or a part of it, has no guidance";
    GUIDANCE_STALE = "guidance-stale", Warning, "Guidance is over 21 hours old";
    GUIDANCE_UNUSED = "guidance-unused", Warning, "Guidance is dated ahead, or differs from that stored for its issue";
    DOUBTFUL = "watch-doubtful", Warning, "A grid or a radar report is stored, but is implausible or cannot be used now";
    OFF_TABLE = "mdr-off-table", Warning, "Guidance lies outside the table of MDR sums";
    DEFINITION = "guidance-definition", Error, "A TEXT, PROD or GRPP definition is bad";
    LEFT_OUT = "guidance-left-out", Warning, "A guidance product skips an undefined id or a location";
    VALUE_ORDER = "guidance-order", Warning, "Guidance is lower than that for a shorter duration";
    OLD_VALUES = "guidance-old-values", Error, "A guidance product has old values, or none";
}
