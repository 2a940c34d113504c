//! The checks on where an imported file belongs.

freshet_codes::rules! {
    NO_OFFICE = "no-office", Error, "A file or product is for an office that is not set up, or does not say which.";
    NO_GAUGE = "no-gauge", Error, "A file of readings does not name its gauge, and no id was given.";
    NOT_YOURS = "not-yours", Error, "The user may not send this gauge's readings, or this office's products.";
    SHARED_STATION = "shared-station", Error, "Two offices would issue under one station.";
    LIVE_EVENT = "import-live-event", Warning, "An import changes the thresholds, readings, areas or station of a live event.";
    DUE_CHANGED = "import-due", Warning, "An import changes what is due at a point.";
    GAUGE_FILE_SKIPPED = "gauge-file-skipped", Warning, "One gauge's file, of several, could not be read.";
    OTHER_OFFICES_FILE = "other-offices-file", Warning, "A template or settings file is named for another office.";
    UNREAD_FILE = "unread-file", Warning, "No plugin reads a template file of this name.";
}
