//! The names by which plugins know a product's office and groups.

use freshet_codes::product::{printed_name, printed_office_name};

use crate::plan::Plan;

/// The words that open the header's office line.
const OFFICE_LINE_START: &str = "National Weather Service";

/// An office's name as products print it, which is cut short if the office line has no room for it.
pub fn office_line_name(name: &str) -> String {
    printed_office_name(name, OFFICE_LINE_START)
}

impl Plan<'_> {
    /// The id of the group with this key, in the facts and in passages. Keys that differ only
    /// until they are printed, as `Río` and `Rio` do, are told apart by a point of theirs.
    pub(crate) fn group_id(&self, key: &str) -> String {
        let id = printed_name(key);
        let points = || self.points.iter().map(|planned| planned.point);
        let is_shared = id != key
            && points()
                .any(|other| other.group_key() != key && printed_name(other.group_key()) == id);
        match points().find(|point| is_shared && point.group_key() == key) {
            Some(point) => format!("{id} ({})", point.lid),
            None => id,
        }
    }
}

/// Whether a header's line is the one that names the office.
pub(crate) fn is_office_line(line: &str) -> bool {
    line.to_lowercase().starts_with(&OFFICE_LINE_START.to_lowercase())
}
