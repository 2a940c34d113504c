//! Which readings must survive a purge.

use freshet_codes::Time;
use freshet_river::{Office, Point, TimeWindows};

use crate::Event;

/// The time from which a point's readings are needed: those that a draft would use now, and those
/// that it would have used when the oldest of the point's live `events` opened.
pub fn readings_needed_from(office: &Office, point: &Point, events: &[Event], now: Time) -> Time {
    let live = events.iter().filter(|event| event.lid == point.lid && event.is_live(now));
    let earliest = live.map(|event| event.opened).fold(now, Time::min);
    let windows = TimeWindows::for_point(office, point, earliest);
    windows.observed_from.min(windows.issued_from)
}
