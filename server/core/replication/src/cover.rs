//! Covers: the periods in which a backup office issues for another office.

use freshet_codes::{OfficeId, Time};
use freshet_records::AuditEntry;
use freshet_river::Office;
use serde::{Deserialize, Serialize};

/// The latest state of one backup office's cover. It is stored as JSON, so a new field needs a default.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cover {
    /// The backup office.
    pub by: OfficeId,
    /// The backup office's name, as the "Issued by" line gives it.
    pub by_name: String,
    /// False once the backup has handed back.
    pub active: bool,
    /// When the backup took over, or handed back.
    pub changed: Time,
    /// The user who took over, or handed back.
    pub user: String,
    /// Of two states of one cover, the one with the higher version is the later.
    pub version: i64,
    /// Once the cover has ended, the id of the last product issued under it.
    pub last_product: Option<String>,
}

/// A cover, and where it was taken.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct StoredCover {
    /// The cover's latest state.
    pub cover: Cover,
    /// False if this store knows of the cover only from a peer.
    pub taken_here: bool,
}

/// A version that outranks `earlier`. It also follows the clock, so that a store restored from
/// an old copy outranks the versions that it has forgotten.
fn version_after(earlier: Option<&Cover>, now: Time) -> i64 {
    earlier.map_or(0, |cover| cover.version.saturating_add(1)).max(now.timestamp_millis())
}

impl StoredCover {
    /// The cover that `backup` begins by taking over; `None` if it has taken over here already.
    pub fn begin(covers: &[Self], backup: &Office, user: &str, now: Time) -> Option<Self> {
        let earlier = covers.iter().find(|stored| stored.cover.by == backup.id);
        if earlier.is_some_and(|stored| stored.cover.active && stored.taken_here) {
            return None;
        }
        let cover = Cover {
            by: backup.id,
            by_name: backup.name.clone(),
            active: true,
            changed: now,
            user: user.into(),
            version: version_after(earlier.map(|stored| &stored.cover), now),
            last_product: None,
        };
        Some(Self { cover, taken_here: true })
    }

    /// Whether a hand-back by this backup, or with `None` by the office itself, ends the cover.
    pub fn is_ended_by(&self, backup: Option<OfficeId>) -> bool {
        self.cover.active && backup.is_none_or(|backup| backup == self.cover.by)
    }

    /// The cover after a hand-back. `last_product` is the last product issued under it.
    pub fn end(&self, last_product: Option<String>, user: &str, now: Time) -> Self {
        let cover = Cover {
            active: false,
            changed: now,
            user: user.into(),
            version: version_after(Some(&self.cover), now),
            last_product,
            ..self.cover.clone()
        };
        Self { cover, taken_here: self.taken_here }
    }
}

impl Cover {
    /// The audit entry for storing this state of the cover.
    pub fn audit_entry(&self, office: OfficeId, now: Time) -> AuditEntry {
        let (action, does) =
            if self.active { ("take-over", "issues") } else { ("hand-back", "no longer issues") };
        AuditEntry::new(now, &self.user, action, "", format!("{} {does} for {office}", self.by))
    }
}
