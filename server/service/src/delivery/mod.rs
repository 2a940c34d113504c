//! Takes queued products to their targets: at least once, and in order for each target and office.

mod attempt;
mod courier;
mod errand;
mod targets;

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

pub(crate) use attempt::handed_over;
use courier::Courier;
use freshet_store::{Head, Queue, Store};
pub(crate) use targets::{Parcel, Targets};
use tokio::sync::watch;

use crate::telemetry::Metrics;

/// How often to look for what other processes have queued or left.
const LOOK_AGAIN: Duration = Duration::from_millis(500);
/// How long attempts under way may take once the server is stopping.
const GRACE: Duration = Duration::from_secs(5);

pub(crate) struct Outbox {
    store: Arc<Store>,
    pub(crate) targets: Targets,
    /// How long a delivery may be pending before the forecaster is told.
    pub(crate) late_after: Duration,
    metrics: Metrics,
    woken: watch::Sender<()>,
    /// The last product that this process has put in each queue.
    own: Mutex<BTreeMap<Queue, i64>>,
}

impl Outbox {
    pub(crate) fn new(
        store: Arc<Store>,
        targets: Targets,
        late_after: Duration,
        metrics: Metrics,
    ) -> Self {
        Self {
            store,
            targets,
            late_after,
            metrics,
            woken: watch::Sender::new(()),
            own: Mutex::default(),
        }
    }

    /// Notes that a product has been committed to these queues, and starts on it.
    pub(crate) fn queued(&self, deliveries: impl IntoIterator<Item = (Queue, i64)>) {
        let mut own = self.own.lock().unwrap_or_else(PoisonError::into_inner);
        for (queue, number) in deliveries {
            let last = own.entry(queue).or_default();
            *last = number.max(*last);
        }
        self.wake();
    }

    pub(crate) fn wake(&self) {
        self.woken.send_replace(());
    }

    /// Delivers until `stop` completes, and then lets the attempts under way finish.
    pub(crate) async fn run(&self, stop: impl Future<Output = ()>) {
        let mut courier = Courier::new(self);
        let mut stop = std::pin::pin!(stop);
        let is_due = |head: &Head| head.retry_in().is_zero();
        loop {
            let heads = courier.advance(is_due).await.unwrap_or_default();
            log(courier.take_troubles());
            let retries = heads.iter().map(Head::retry_in).filter(|wait| !wait.is_zero());
            tokio::select! {
                () = courier.wait(retries.fold(LOOK_AGAIN, Duration::min)) => {}
                () = &mut stop => break,
            }
        }
        // The last calls may have issued something.
        courier.advance(is_due).await;
        courier.finish(GRACE).await;
        log(courier.take_troubles());
    }
}

fn log(troubles: Vec<String>) {
    for trouble in troubles {
        tracing::warn!("{trouble}");
    }
}
