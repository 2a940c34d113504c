//! The store's health: whether it answers, takes writes, has room and is whole.

use std::{
    sync::{Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use freshet_codes::{Finding, Rule};
use freshet_store::{Fault, Room, Store};
use tokio::time::{sleep, timeout};

use super::rules;

const PING_TIMEOUT: Duration = Duration::from_secs(5);
const WRITE_INTERVAL: Duration = Duration::from_secs(3);
const WRITE_RETRY_DELAY: Duration = Duration::from_millis(500);
/// How long a write may take before the store counts as unwritable.
const WRITE_TIMEOUT: Duration = Duration::from_secs(15);
/// The integrity check rests this many times as long as it works, so it costs a hundredth of a core.
const REST_RATIO: u32 = 100;
const SHORTEST_REST: Duration = Duration::from_secs(5);
/// Rest is put off until this much is owed, so that a small store is checked in one go.
const MOST_REST_OWED: Duration = Duration::from_secs(120);
const LOW_BYTES: u64 = 1 << 30;

/// What is known of a store's health. Only while [`watch`](Self::watch) runs are writing and integrity tested.
#[derive(Default)]
pub struct StoreHealth(Mutex<Writing>);

#[derive(Default)]
struct Writing {
    /// When the write under way began.
    began: Option<Instant>,
    failure: Option<Finding>,
}

/// The finding for a fault. `otherwise` is the rule for one that has none of its own.
fn finding(fault: Option<Fault>, otherwise: Rule, cause: impl std::fmt::Display) -> Finding {
    let rule = match fault {
        Some(Fault::Damaged) => return rules::STORE_DAMAGED.finding(cause.to_string()),
        Some(Fault::Full) => rules::DISK_FULL,
        Some(Fault::Lost) => rules::STORE_UNREACHABLE,
        _ => otherwise,
    };
    rule.finding(format!("nothing can be stored: {cause}"))
}

fn lack_of_room(Room { free, size, is_full }: Room) -> Option<Finding> {
    if is_full {
        return Some(finding(None, rules::DISK_FULL, "the store's disk is full; free some space"));
    }
    (free < LOW_BYTES.min(size / 20)).then(|| {
        let mebibytes = free >> 20;
        rules::DISK_LOW
            .finding(format!("the store's disk has {mebibytes} MiB left; free some space"))
    })
}

impl StoreHealth {
    fn writing(&self) -> MutexGuard<'_, Writing> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The gravest thing that is wrong with the store now.
    pub async fn finding(&self, store: &Store) -> Option<Finding> {
        let unanswered = match timeout(PING_TIMEOUT, store.ping()).await {
            Ok(pinged) => {
                pinged.err().map(|error| finding(error.fault(), rules::STORE_UNREACHABLE, error))
            }
            Err(_) => Some(finding(None, rules::STORE_UNREACHABLE, "the database does not answer")),
        };
        let known = store.known_fault();
        let known = known.map(|(fault, cause)| finding(Some(fault), rules::STORE_DAMAGED, cause));
        let room = store.room().and_then(lack_of_room);
        // Of equally grave findings the first is kept, since it is the cause of those after it.
        let all = [unanswered, known, room, self.write_failure()];
        all.into_iter().flatten().rev().max_by_key(|finding| finding.level)
    }

    fn write_failure(&self) -> Option<Finding> {
        let writing = self.writing();
        let stalled = writing.began.filter(|began| began.elapsed() > WRITE_TIMEOUT).map(|began| {
            let cause = format!(
                "a write has waited {} seconds; look for a program that holds the store's lock, or a synchronous standby that is down",
                began.elapsed().as_secs()
            );
            finding(None, rules::STORE_UNWRITABLE, cause)
        });
        stalled.or_else(|| writing.failure.clone())
    }

    /// Tests writing and integrity, for ever.
    pub async fn watch(&self, store: &Store) {
        tokio::join!(self.watch_writing(store), watch_integrity(store));
    }

    /// A write that stalls is waited for. Each one abandoned would hold a PostgreSQL connection.
    async fn watch_writing(&self, store: &Store) {
        loop {
            self.writing().began = Some(Instant::now());
            let error = store.check_writing().await.err();
            let delay = if error.is_some() { WRITE_RETRY_DELAY } else { WRITE_INTERVAL };
            let failure = error.map(|error| finding(error.fault(), rules::STORE_UNWRITABLE, error));
            *self.writing() = Writing { began: None, failure };
            sleep(delay).await;
        }
    }
}

async fn watch_integrity(store: &Store) {
    loop {
        let (mut next, mut rest) = (store.check_integrity().await, Duration::ZERO);
        while let Ok(Some(check)) = next {
            if rest > MOST_REST_OWED {
                sleep(std::mem::take(&mut rest)).await;
            }
            let began = Instant::now();
            next = check.next_table().await;
            rest += REST_RATIO * began.elapsed();
        }
        if let Err(error) = next {
            tracing::debug!("the store's integrity was not checked: {error}");
        }
        sleep(rest.max(SHORTEST_REST)).await;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_disk_is_low_only_when_little_is_free_by_both_measures() {
        let code = |free: u64, size: u64| {
            let room = Room { free: free << 20, size: size << 20, is_full: false };
            lack_of_room(room).map(|finding| finding.code)
        };
        assert_eq!(code(900, 100_000).unwrap(), "disk-low");
        assert_eq!([code(2_000, 100_000), code(900, 10_000)], [None, None]);
    }
}
