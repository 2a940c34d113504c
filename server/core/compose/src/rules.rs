//! The checks on drafts, edits and corrections.

freshet_codes::rules! {
    OLD_DRAFT = "old-draft", Error, "The draft is over an hour old or from before local midnight, so its wording may no longer be true. Refresh it.";
    NEWER_READINGS = "newer-readings", Warning, "An observation or forecast has arrived or changed since drafting. The message gives any level or time that it moves.";
    OTHER_DRAFT = "other-draft", Warning, "Someone has another recent draft for the same point.";
    ALSO_DUE = "also-due", Warning, "Another product is due as well.";
    NOTHING_DUE = "nothing-due", Warning, "No warning, watch or advisory is due, so a Hydrologic Statement was drafted.";
    LEFT_OUT = "left-out", Warning, "A point that is due has no counties, and was left out.";
    CODED_LINE = "coded-line", Conflict, "An edit changes, removes or adds a coded line, or puts wording where none can go.";
    CODE_IN_WORDING = "code-in-wording", Warning, "Text from a template, plugin or database read like a code, and was altered so that it cannot be taken for one.";
    KEPT_WORDING = "kept-wording", Warning, "A refresh kept edited wording where it would have written something new, or found no place for it.";
    REPLACED_WORDING = "replaced-wording", Warning, "An edit replaced wording that someone else had written. That is set aside with the draft.";
    ACTION_CHANGED = "action-changed", Warning, "Drafting again changed a point's action.";
    CHANGES_DROPPED = "changes-dropped", Warning, "A refresh dropped a changed action, begin or end, because the event has moved on.";
    PARAGRAPHS_OFFERED = "paragraphs-offered", Warning, "The event's last product had paragraphs that a forecaster added, and this draft lacks them. `amend --keep-paragraphs` keeps them.";
    UNSEEN_CHANGE = "unseen-change", Error, "Someone else has changed the draft's codes since you last worked on it. Read it, and issue it with `--revision`.";
    EDIT_TOO_LATE = "edit-too-late", Warning, "The draft had been issued already, without this edit.";
    EMPTY_UGC = "empty-ugc", Error, "A template prints a UGC list, but the points have no such areas.";
    UNKNOWN_POINT = "unknown-point", Warning, "The settings name a point or group that the office lacks.";
    NO_DATE_LINE = "no-date-line", Error, "The header template prints no date line, so one was added.";
    NO_WORDING = "no-wording", Error, "A segment or a radio message has no wording.";
    NO_TOWER = "no-tower", Warning, "No tower of a radio product covers a point.";
    NEIGHBOURS_TOWER = "neighbours-tower", Warning, "Only another office's tower covers a point.";
    SHARED_CODE = "shared-code", Warning, "Towers share a product code, and so get one message.";
    RADIO_FIRST = "radio-first", Warning, "A radio message tells of codes that have not been issued as text yet.";
    NEEDLESS_TONES = "needless-tones", Warning, "A radio message asks for alert tones for news that a tower has toned already, or for an event that is ending. With no event at all, it is an error.";
    EXPIRED_MESSAGE = "expired-message", Error, "A radio message has expired already.";
    NO_CHANGE = "no-change", Conflict, "A correction changes nothing.";
    OLDER_COPY = "older-copy", Warning, "A correction was made from a copy older than the last correction.";
    PURGED = "purged", Error, "Every segment of the product being corrected is past its purge time.";
    SUPERSEDED = "superseded", Conflict, "A later product has replaced the one being corrected.";
    NOT_CORRECTABLE = "not-correctable", Conflict, "The product was imported, is a work product or a radio message, or has had its last correction (CCX).";
    NOT_COVERING = "not-covering", Conflict, "The product is another office's, and this one has not taken over from it.";
    COVERED = "covered", Error, "A backup office has taken over from this one, and has not handed back.";
    ALSO_COVERED = "also-covered", Warning, "Another backup office has taken over too.";
    UNDER_COVER = "under-cover", Warning, "This server hosts both the office and the backup that covers it, and issues as the backup.";
    PEER_UNREACHED = "peer-unreached", Warning, "A peer could not be reached at a take-over or hand-back.";
    R2 = "R2", Warning, "The settings' PRODUCT_ID is another office's. This office's own id is used.";
    R21 = "R21", Conflict, "A template prints a UGC list in a product that has segments.";
    R34 = "R34", Conflict, "A correction changes the forecast: a level, a flood category, a day, a time, or what the river does. Any other number or day is an error.";
}
