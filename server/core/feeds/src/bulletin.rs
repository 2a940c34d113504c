//! Recognises the lines that frame and identify a WMO bulletin.

use chrono::TimeDelta;
use freshet_codes::{Category, Time, product::DayTime};

/// Resolves a heading's day and time to the latest such time up to a day after `now`. The extra day
/// allows for a sender's clock that runs ahead.
pub(crate) fn resolve_sent_time(sent: DayTime, now: Time) -> Option<Time> {
    sent.latest(now.checked_add_signed(TimeDelta::days(1))?)
}

/// Whether a line is the transmission number that goes before a heading.
pub(crate) fn is_sequence_number(line: &str) -> bool {
    let line = line.trim();
    (3..=5).contains(&line.len()) && line.bytes().all(|byte| byte.is_ascii_digit())
}

/// The category of an AWIPS id such as `HMLDMX`.
pub(crate) fn awips_category(line: &str) -> Option<Category> {
    let id = line.trim();
    let fits = (4..=6).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_alphanumeric());
    id.get(..3).filter(|_| fits)?.parse().ok()
}

/// Whether a line starts like P-VTEC. The rest of the line is checked when the product is parsed.
pub(crate) fn is_vtec(line: &str) -> bool {
    matches!(
        line.trim_start().as_bytes(),
        [b'/', b'O' | b'T' | b'E' | b'X', b'.', _, _, _, b'.', _, _, _, _, b'.', ..]
    )
}

/// Undoes the doubling of every line end, which is how NWWS-OI sends a product. Other text has an
/// AWIPS id or a line of text directly under another, and is returned as it is.
pub(crate) fn undouble_line_ends(text: &str) -> String {
    let lines = || text.trim_end().lines();
    if lines().skip(1).step_by(2).all(|line| line.trim().is_empty()) {
        lines().step_by(2).flat_map(|line| [line, "\n"]).collect()
    } else {
        text.into()
    }
}
