//! The findings that the readers can report, each with its code and level.

freshet_codes::rules! {
    UNREADABLE = "file-unreadable", Error, "A file is not text, or cannot be read to its end";
    TOO_LARGE = "file-too-large", Error, "A file, line or nesting is over a stated limit";
    UNRECOGNISED = "file-unrecognised", Error, "A file is empty or in no known format";
    MISDIRECTED = "file-misdirected", Error, "A file is meant for another command";
    DAMAGED = "file-damaged", Error, "A JSON, XML or TOML document is malformed";
    BAD_ROW = "file-row", Error, "A row of a table, or one value of a document, cannot be read";
    AMBIGUOUS = "file-ambiguous", Error, "A table's dates, times, numbers or units can be read two ways";
    UNKNOWN_SITE = "usgs-site", Error, "A USGS site number belongs to no point";
    USGS_SERIES = "usgs-series", Warning, "A USGS site has several series that may be the point's, or none";
    USGS_DATUM = "usgs-datum", Warning, "A USGS level is not, or may not be, on the datum of the point's thresholds";
    FUTURE = "reading-from-the-future", Warning, "An observation, or the making of a forecast, is dated after the present";
    OTHER_ELEMENT = "other-element", Warning, "A table gives stages for a point that is judged by a pool or a tailwater";
    SECOND_VALUE = "second-value", Warning, "A reading differs from the one kept for the same time, and is no revision";
    UNITS = "file-units", Error, "A series is in units that are not known";
    NO_DATA = "file-no-data", Warning, "A valid file holds no readings or rows";
    SKIPPED = "file-part-skipped", Warning, "A bulletin, series, column or row was not used";
    CUT_SHORT = "file-cut-short", Warning, "A file has no last line end, and may be cut inside a value";
    UNDATED_FORECAST = "file-undated-forecast", Warning, "A table's forecast does not say when it was made";
    OTHER_GAUGE = "file-other-gauge", Warning, "A file names another gauge than the one given";
    SHEF_MESSAGE = "shef-message", Error, "A SHEF message has a bad id, order or continuation";
    SHEF_TIME = "shef-time", Error, "A SHEF date, time, zone or other D element is bad";
    SHEF_CODE = "shef-code", Error, "A SHEF parameter code is bad";
    SHEF_VALUE = "shef-value", Error, "A SHEF value is bad";
    SHEF_IRREGULAR = "shef-irregular", Warning, "SHEF departs from the standard in a known way";
    UNKNOWN_KEY = "office-key", Error, "An office file has a key that does not exist";
    BAD_SETTING = "office-value", Error, "A value in reference data is missing or not allowed";
    DUPLICATE = "office-duplicate", Error, "A file lists a point, group or numbering twice";
    UNKNOWN_GROUP = "office-group", Error, "A point names a group that the office lacks";
    THRESHOLD_ORDER = "office-thresholds", Error, "Flood, moderate and major are out of order";
    BAD_POLYGON = "office-polygon", Error, "A point's polygon could not be sent";
    OTHER_OFFICE = "office-other", Error, "A file belongs to another office";
    DOUBTFUL = "office-doubtful", Warning, "Reference data is allowed but looks wrong";
    RETIRED_AREA = "office-retired-area", Warning, "A county or zone in use is not in the zone-county file";
    INCOMPLETE = "office-incomplete", Warning, "An office lacks something that warnings need";
}
