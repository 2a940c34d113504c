//! Keeps a message that recurs at every poll from filling the log.

use std::{collections::BTreeMap, time::Duration};

/// A message that has not come up for this long is new again. It is over the longest polling interval.
const MEMORY: Duration = Duration::from_secs(25 * 3600);
/// The most messages that are remembered of one subject, in case each is different.
const MOST_MESSAGES: usize = 10_000;

/// The messages that have been logged, by subject, each with when it last came up.
#[derive(Default)]
pub(super) struct LogOnce {
    subjects: BTreeMap<String, BTreeMap<String, Duration>>,
    last_pruned: Duration,
}

impl LogOnce {
    /// Whether a message should be logged.
    pub(super) fn is_new(&mut self, subject: &str, message: &str, now: Duration) -> bool {
        if now > self.last_pruned + MEMORY {
            self.subjects.retain(|_, messages| {
                messages.retain(|_, last| now <= *last + MEMORY);
                !messages.is_empty()
            });
            self.last_pruned = now;
        }
        let messages = self.subjects.entry(subject.into()).or_default();
        if messages.len() >= MOST_MESSAGES {
            messages.clear();
        }
        messages.insert(message.into(), now).is_none_or(|last| now > last + MEMORY)
    }

    /// Has every message about a subject count as new.
    pub(super) fn forget(&mut self, subject: &str) {
        self.subjects.remove(subject);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_is_new_again_only_after_it_has_stayed_away() {
        let mut log = LogOnce::default();
        let mut is_new = |hour: u64| log.is_new("a", "b", Duration::from_secs(hour * 3600));
        assert_eq!([0, 24, 48, 74].map(&mut is_new), [true, false, false, true]);
    }
}
