//! The outbox as the rest of the server uses it, and the delivery loop.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use freshet_codes::OfficeId;
use freshet_store::{Queue, QueueHead, Store};
use tokio::sync::watch;

use crate::{
    Targets,
    dispatcher::{Dispatcher, POLL_INTERVAL},
    flush::flush_queues,
    telemetry::AttemptCounter,
};

/// How long running attempts may still take once the server is stopping.
const SHUTDOWN_GRACE: Duration = Duration::from_secs(5);

/// Delivers the products that are queued in a store to this server's targets.
pub struct Outbox {
    store: Arc<Store>,
    /// The targets that this server can deliver to.
    pub targets: Targets,
    /// How long a delivery may be pending before the forecaster is told.
    pub late_after: Duration,
    counter: AttemptCounter,
    wakeup: watch::Sender<()>,
    /// The number of the last product that this process has put in each queue.
    last_queued: Mutex<BTreeMap<Queue, i64>>,
}

impl Outbox {
    /// Makes an outbox, which delivers nothing until [`Self::run`] or [`Self::flush`] is called.
    pub fn new(store: Arc<Store>, targets: Targets, late_after: Duration) -> Self {
        Self {
            store,
            targets,
            late_after,
            counter: AttemptCounter::new(),
            wakeup: watch::Sender::new(()),
            last_queued: Mutex::default(),
        }
    }

    /// Notes that this process has committed these product numbers to these queues, so that
    /// [`Self::flush`] waits for them, and wakes the delivery loop.
    pub fn notify_queued(&self, deliveries: impl IntoIterator<Item = (Queue, i64)>) {
        let mut last_queued = self.last_queued();
        for (queue, number) in deliveries {
            let last = last_queued.entry(queue).or_default();
            *last = number.max(*last);
        }
        self.wake();
    }

    /// Makes the delivery loop look at the queues at once.
    pub fn wake(&self) {
        self.wakeup.send_replace(());
    }

    /// Delivers and retries until `stop` completes, and then gives running attempts a few seconds
    /// to finish.
    pub async fn run(&self, stop: impl Future<Output = ()>) {
        let mut dispatcher = self.dispatcher();
        let mut stop = std::pin::pin!(stop);
        let is_due = |head: &QueueHead| head.retry_in().is_zero();
        loop {
            let heads = dispatcher.advance(is_due).await.unwrap_or_default();
            log_warnings(dispatcher.take_warnings());
            let retries = heads.iter().map(QueueHead::retry_in).filter(|delay| !delay.is_zero());
            tokio::select! {
                () = dispatcher.wait(retries.fold(POLL_INTERVAL, Duration::min)) => {}
                () = &mut stop => break,
            }
        }
        // The last calls that the server answered may have issued something.
        dispatcher.advance(is_due).await;
        dispatcher.finish(SHUTDOWN_GRACE).await;
        log_warnings(dispatcher.take_warnings());
    }

    /// Delivers for a process that is about to exit. Attempts each queue until it is empty or fails,
    /// without waiting out retry delays, and gives a warning for each failure.
    ///
    /// It waits for the products that this process queued, even if another process holds their
    /// queue's lease or died holding it. It also briefly attempts what other processes left, unless
    /// the last attempt at that timed out.
    pub async fn flush(&self) -> Vec<String> {
        let last_queued = std::mem::take(&mut *self.last_queued());
        flush_queues(self.dispatcher(), &self.targets, &last_queued).await
    }

    fn dispatcher(&self) -> Dispatcher<'_> {
        Dispatcher::new(&self.store, &self.targets, &self.counter, self.wakeup.subscribe())
    }

    fn last_queued(&self) -> MutexGuard<'_, BTreeMap<Queue, i64>> {
        self.last_queued.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The offices that have a pending delivery to any target other than those named. The set is empty
/// if the store cannot be read, which the delivery loop reports.
pub async fn offices_with_waiting_products(
    store: &Store,
    except_targets: &[String],
) -> BTreeSet<OfficeId> {
    let heads = store.advance_outbox(&[], &[], |_| false).await.unwrap_or_default().heads;
    let waiting = heads.iter().filter(|head| !except_targets.contains(&head.queue.target));
    waiting.map(|head| head.queue.office).collect()
}

fn log_warnings(warnings: Vec<String>) {
    for warning in warnings {
        tracing::warn!("{warning}");
    }
}
