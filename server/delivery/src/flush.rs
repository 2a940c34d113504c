//! Delivering from a process that is about to exit.

use std::{
    collections::{BTreeMap, HashMap},
    time::Duration,
};

use freshet_store::{LEASE_DURATION, Queue, QueueHead};
use tokio::time::Instant;

use crate::{Targets, dispatcher::Dispatcher};

/// For how long a flush also starts deliveries that other processes left.
const LEFTOVERS_WINDOW: Duration = Duration::from_secs(1);
/// How often to look whether another process has finished with a queue.
const FLUSH_POLL_INTERVAL: Duration = Duration::from_millis(20);

/// How many failures each delivery had when the flush first saw it.
#[derive(Default)]
struct InitialFailures(HashMap<(Queue, i64), u32>);

impl InitialFailures {
    fn record(&mut self, heads: &[QueueHead]) {
        for head in heads {
            self.0.entry((head.queue.clone(), head.number)).or_insert(head.failures);
        }
    }

    /// Whether an attempt at the delivery, by any process, has failed during the flush.
    fn has_failed_since(&self, head: &QueueHead) -> bool {
        self.0.get(&(head.queue.clone(), head.number)).is_some_and(|first| head.failures > *first)
    }
}

/// Attempts each queue until its product in `last_queued` has left it, an attempt fails, or time
/// runs out. Gives a warning for each failure.
pub(crate) async fn flush_queues(
    mut dispatcher: Dispatcher<'_>,
    targets: &Targets,
    last_queued: &BTreeMap<Queue, i64>,
) -> Vec<String> {
    // A head must go out if it is one of this process's products, or is queued ahead of one.
    let is_required =
        |head: &QueueHead| last_queued.get(&head.queue).is_some_and(|last| head.number <= *last);
    let limits =
        last_queued.keys().filter_map(|queue| Some(targets.get(&queue.target)?.time_limit));
    let timeout = limits.max().unwrap_or_default() + LEASE_DURATION * 2;

    let (start, mut initial) = (Instant::now(), InitialFailures::default());
    let remaining = loop {
        let takes_leftovers = start.elapsed() < LEFTOVERS_WINDOW;
        let wanted = |head: &QueueHead| {
            (takes_leftovers && !head.timed_out || is_required(head))
                && !initial.has_failed_since(head)
        };
        let Some(heads) = dispatcher.advance(wanted).await else { break Vec::new() };
        initial.record(&heads);
        let must_wait =
            heads.iter().any(|head| is_required(head) && !initial.has_failed_since(head));
        if !(must_wait || takes_leftovers && dispatcher.is_busy()) || start.elapsed() > timeout {
            break heads;
        }
        dispatcher.wait(FLUSH_POLL_INTERVAL).await;
    };
    // A required delivery is reported even if it was another process whose attempt failed.
    for head in remaining.iter().filter(|head| is_required(head)) {
        let failed = initial.has_failed_since(head);
        dispatcher.add_warning(
            head,
            if failed { &head.reason } else { "there was no time left to wait for it" },
        );
    }
    // Running attempts get their whole time limit: a program cut off sooner may have sent the product.
    dispatcher.finish(targets.longest_time_limit() + LEASE_DURATION).await;
    dispatcher.take_warnings()
}
