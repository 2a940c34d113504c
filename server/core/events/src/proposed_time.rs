//! A time in a draft, which may be the time of issue.

use std::fmt;

use freshet_codes::{Time, format_utc};
use serde::{Deserialize, Serialize};

/// A VTEC time in a draft, which may depend on when the draft is issued.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ProposedTime {
    /// Written as zeros: the event has already begun or runs until further notice, or an H-VTEC
    /// time is unknown.
    Zeros,
    /// The time of issue, whenever that turns out to be.
    OnIssue,
    /// A fixed time.
    At(Time),
}

impl ProposedTime {
    /// The time, for a product issued at `now`.
    pub fn resolve(self, now: Time) -> Option<Time> {
        match self {
            Self::Zeros => None,
            Self::OnIssue => Some(now),
            Self::At(time) => Some(time),
        }
    }
}

impl fmt::Display for ProposedTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Zeros => f.write_str("none"),
            Self::OnIssue => f.write_str("now"),
            Self::At(time) => f.write_str(&format_utc(*time)),
        }
    }
}

impl From<Option<Time>> for ProposedTime {
    fn from(time: Option<Time>) -> Self {
        time.map_or(Self::Zeros, Self::At)
    }
}
