//! How far each peer has caught up, and when that is a problem.

use chrono::TimeDelta;
use freshet_codes::{OfficeId, Time};
use freshet_events::format_utc;

use crate::Cover;

/// Peers exchange records every few seconds, so a silence this long is a problem.
const LONGEST_SILENCE: TimeDelta = TimeDelta::seconds(60);
/// A peer that lacks a product this old is lagging. A healthy peer lacks each product for a moment,
/// and a time of issue has no seconds, so this must be over a minute.
const LAGGING_SECONDS: u32 = 120;
/// Two clocks that differ by less than this agree. A slow reply alone can account for half of it.
const CLOCK_TOLERANCE_SECONDS: i64 = 60;

/// What a store remembers of its exchanges with one peer about one office.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Contact {
    /// The peer's office.
    pub peer: OfficeId,
    /// The cursor from which to fetch the peer's next records.
    pub cursor: String,
    /// How many records the peer had beyond that cursor.
    pub remaining: u32,
    /// The peer's fingerprint of the office's files when they were last pulled; 0 if never.
    pub pulled_revision: i64,
    /// When the peer last called or answered, on the real clock.
    pub last_heard: Option<Time>,
    /// Why the last fetch failed; empty if it succeeded.
    pub last_error: String,
    /// Whether the peer last answered that this server is not its backup.
    pub dropped: bool,
    /// How many seconds the peer's clock was ahead at its last answer; 0 if the clocks agreed.
    pub clock_ahead: i64,
}

impl Contact {
    /// The state of a peer that has never been contacted.
    pub fn new(peer: OfficeId) -> Self {
        Self {
            peer,
            cursor: String::new(),
            remaining: 0,
            pulled_revision: 0,
            last_heard: None,
            last_error: String::new(),
            dropped: false,
            clock_ahead: 0,
        }
    }

    /// The new value of [`Self::clock_ahead`], if a reading of both clocks shows that it has changed.
    pub fn changed_clock_ahead(&self, theirs: Time, ours: Time) -> Option<i64> {
        let ahead = (theirs - ours).num_seconds();
        let ahead = if ahead.abs() < CLOCK_TOLERANCE_SECONDS { 0 } else { ahead };
        ((ahead - self.clock_ahead).abs() >= CLOCK_TOLERANCE_SECONDS / 2).then_some(ahead)
    }

    /// Says how the peer's clock differs from this server's; empty if they agree.
    pub fn clock_problem(&self) -> String {
        let minutes = self.clock_ahead.unsigned_abs().saturating_add(30) / 60;
        let amount = match minutes {
            0 => return String::new(),
            1..120 => format!("{minutes} min"),
            120..2880 => format!("{} hours", (minutes + 30) / 60),
            _ => format!("{} days", (minutes + 720) / 1440),
        };
        let way = if self.clock_ahead > 0 { "ahead of" } else { "behind" };
        format!("{}'s clock is {amount} {way} this server's; check both clocks", self.peer)
    }
}

/// How a server reaches a peer.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum PeerAddress {
    /// The peer runs Freshet at this URL.
    Url(String),
    /// The peer runs RiverPro, which is sent files and never answers.
    RiverPro,
}

/// The products that a peer is not known to have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Backlog {
    /// How many products the peer lacks.
    pub products: u32,
    /// When the oldest of them was issued.
    pub oldest: Option<Time>,
}

/// How one peer's copy of an office compares with this store's.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PeerStatus {
    /// The peer's office.
    pub peer: OfficeId,
    /// The peer's URL; empty if this server has none for it.
    pub address: String,
    /// When the peer last called or answered, on the real clock.
    pub last_contact: Option<Time>,
    /// How many products the peer is not known to have.
    pub products_behind: u32,
    /// The age of the oldest product that the peer lacks.
    pub seconds_behind: u32,
    /// How many of the peer's products are still to be fetched.
    pub products_ahead: u32,
    /// Why the peer is out of touch; empty if it is in touch.
    pub problem: String,
    /// How the peer's clock differs from this server's; empty if they agree.
    pub clock_problem: String,
}

impl PeerStatus {
    /// Judges a peer. `now` is on the store's clock, as products are; contacts are on `real_time`.
    pub fn new(contact: Contact, url: &str, backlog: Backlog, now: Time, real_time: Time) -> Self {
        let (peer, clock_problem) = (contact.peer, contact.clock_problem());
        let problem = match contact.last_heard {
            _ if !contact.last_error.is_empty() => contact.last_error,
            None if url.is_empty() => {
                format!("there is no address for it; give the server --peer {peer}=URL")
            }
            None => "it has not been heard from yet".into(),
            Some(heard) if real_time - heard > LONGEST_SILENCE => {
                format!("it has not been heard from since {}", format_utc(heard))
            }
            Some(_) => String::new(),
        };
        let seconds = backlog.oldest.map_or(0, |oldest| (now - oldest).num_seconds().max(0));
        Self {
            peer,
            address: url.into(),
            last_contact: contact.last_heard,
            products_behind: backlog.products,
            seconds_behind: seconds.try_into().unwrap_or(u32::MAX),
            products_ahead: contact.remaining,
            problem,
            clock_problem,
        }
    }

    /// Whether the peer has lacked a product for long enough that a forecaster should be told.
    pub fn is_lagging(&self) -> bool {
        self.seconds_behind >= LAGGING_SECONDS
    }
}

/// Who covers an office, and how its peers stand.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct BackupStatus {
    /// The office described.
    pub office: OfficeId,
    /// The covers that have not been handed back.
    pub active_covers: Vec<Cover>,
    /// The peers that hold a copy of the office in another store.
    pub peers: Vec<PeerStatus>,
    /// How many clashes wait to be settled.
    pub open_clashes: u32,
    /// The office that would issue its products on this server, if any may.
    pub issuer: Option<OfficeId>,
    /// The office's backups.
    pub backups: Vec<OfficeId>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_difference_of_clocks_is_said_until_they_agree() {
        let (mut contact, ours) = (Contact::new("ABC".parse().unwrap()), Time::UNIX_EPOCH);
        for (seconds, is_change, said) in [
            (59, false, ""),
            (600, true, "ABC's clock is 10 min ahead of this server's; check both clocks"),
            (603, false, "ABC's clock is 10 min ahead of this server's; check both clocks"),
            (-21_599, true, "ABC's clock is 6 hours behind this server's; check both clocks"),
            (31_535_999, true, "ABC's clock is 365 days ahead of this server's; check both clocks"),
            (-2, true, ""),
        ] {
            let changed = contact.changed_clock_ahead(ours + TimeDelta::seconds(seconds), ours);
            contact.clock_ahead = changed.unwrap_or(contact.clock_ahead);
            assert_eq!((changed.is_some(), &*contact.clock_problem()), (is_change, said));
        }
    }
}
