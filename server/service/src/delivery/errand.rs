//! Delivering from a process that is about to exit.

use std::{collections::HashMap, sync::PoisonError, time::Duration};

use freshet_store::{Head, LEASE, Queue};
use tokio::time::Instant;

use super::{Courier, Outbox};

/// For how long deliveries that other processes left are taken on.
const HELPING: Duration = Duration::from_secs(1);
/// How often to look whether another process has finished with a queue.
const LOOK_AGAIN: Duration = Duration::from_millis(20);

/// The failures that each head had when first seen, to tell which have failed since.
#[derive(Default)]
struct Seen(HashMap<(Queue, i64), u32>);

impl Seen {
    fn note(&mut self, heads: &[Head]) {
        for head in heads {
            self.0.entry((head.queue.clone(), head.number)).or_insert(head.failures);
        }
    }

    fn has_failed(&self, head: &Head) -> bool {
        self.0.get(&(head.queue.clone(), head.number)).is_some_and(|first| head.failures > *first)
    }
}

impl Outbox {
    /// Tries each queue until it is empty or fails, without waiting out a backoff, and says what
    /// went wrong.
    ///
    /// It sees this process's own products through, even if another process holds their queue or
    /// died holding it. It also tries those of others, unless their target is known to hang.
    pub(crate) async fn flush(&self) -> Vec<String> {
        let own = std::mem::take(&mut *self.own.lock().unwrap_or_else(PoisonError::into_inner));
        let is_owed = |head: &Head| own.get(&head.queue).is_some_and(|last| head.number <= *last);
        let limits =
            own.keys().filter_map(|queue| Some(self.targets.get(&queue.target)?.time_limit));
        let patience = limits.max().unwrap_or_default() + LEASE * 2;

        let (start, mut courier, mut seen) = (Instant::now(), Courier::new(self), Seen::default());
        let left = loop {
            let helping = start.elapsed() < HELPING;
            let helps = |head: &Head| helping && !head.timed_out;
            let wanted = |head: &Head| (helps(head) || is_owed(head)) && !seen.has_failed(head);
            let Some(heads) = courier.advance(wanted).await else { break Vec::new() };
            seen.note(&heads);
            let owing = heads.iter().any(|head| is_owed(head) && !seen.has_failed(head));
            if !(owing || helping && courier.is_busy()) || start.elapsed() > patience {
                break heads;
            }
            courier.wait(LOOK_AGAIN).await;
        };
        // A failure that another process met is this one's news too.
        for head in left.iter().filter(|head| is_owed(head)) {
            let failed = seen.has_failed(head);
            courier.note_trouble(
                head,
                if failed { &head.reason } else { "there was no time left to wait for it" },
            );
        }
        // Each attempt has its own time limit. A program cut off sooner may have sent the product.
        courier.finish(self.targets.longest_time_limit() + LEASE).await;
        courier.take_troubles()
    }
}
