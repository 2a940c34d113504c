//! Runs this process's delivery attempts, and keeps their leases in the store up to date.
//!
//! Each attempt is a task of its own, so none delays another. Claims, renewals and outcomes are
//! batched, so only one commit lies between an issue and its first attempts, however many targets
//! the product has.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
    time::Duration,
};

use freshet_adapter_sdk::Progress;
use freshet_store::{AttemptOutcome, EndedAttempt, LEASE_DURATION, Lease, Queue, QueueHead, Store};
use tokio::{
    sync::watch,
    task::{self, AbortHandle, JoinError, JoinSet},
    time::{self, Instant},
};

use crate::{
    Targets,
    attempt::{Attempt, SharedProduct, retry_later},
    telemetry::AttemptCounter,
};

/// How often to look for deliveries that other processes have queued or abandoned.
pub(crate) const POLL_INTERVAL: Duration = Duration::from_millis(500);
/// A lease is renewed after a third of its time, so one failed renewal does not lose it.
const RENEW_AFTER: Duration = Duration::from_secs(LEASE_DURATION.as_secs() / 3);

/// An attempt under way.
struct Running {
    lease: Lease,
    task: AbortHandle,
    progress: Progress,
    /// When its time limit is up.
    deadline: Instant,
}

/// Logs, when it is dropped, that what an attempt left running was killed. That happens at the time
/// limit, and when the server stops.
struct KillWarning(Option<QueueHead>);

impl KillWarning {
    fn dismiss(mut self) {
        self.0 = None;
    }
}

impl Drop for KillWarning {
    fn drop(&mut self) {
        if let Some(QueueHead { queue: Queue { target, office }, number, .. }) = &self.0 {
            tracing::warn!(
                "product {number} of {office} may not have reached {target}: what its program left running was killed before it ended; look for the product there, and raise time_limit_seconds if the program needs longer"
            );
        }
    }
}

/// The running attempts of one delivery loop or flush.
pub(crate) struct Dispatcher<'a> {
    store: &'a Arc<Store>,
    targets: &'a Targets,
    counter: &'a AttemptCounter,
    wakeup: watch::Receiver<()>,
    tasks: JoinSet<AttemptOutcome>,
    running: HashMap<task::Id, Running>,
    /// The processes that ended attempts have left running. Aborting a task kills them.
    background: JoinSet<()>,
    /// Outcomes that the store has yet to record.
    ended: Vec<EndedAttempt>,
    /// When the oldest running lease was taken or renewed.
    renewed: Instant,
    /// The first failure of each delivery, by queue and product number. The key `None` holds the
    /// latest failure of the store.
    warnings: BTreeMap<Option<(Queue, i64)>, String>,
}

impl<'a> Dispatcher<'a> {
    pub(crate) fn new(
        store: &'a Arc<Store>,
        targets: &'a Targets,
        counter: &'a AttemptCounter,
        wakeup: watch::Receiver<()>,
    ) -> Self {
        Self {
            store,
            targets,
            counter,
            wakeup,
            tasks: JoinSet::new(),
            running: HashMap::new(),
            background: JoinSet::new(),
            ended: Vec::new(),
            renewed: Instant::now(),
            warnings: BTreeMap::new(),
        }
    }

    /// Whether any attempt is running.
    pub(crate) fn is_busy(&self) -> bool {
        !self.running.is_empty()
    }

    fn is_attempting(&self, queue: &Queue) -> bool {
        self.running.values().any(|it| it.lease.head().queue == *queue)
    }

    /// Records outcomes, renews leases, and starts an attempt at each unleased head that is `wanted`.
    ///
    /// Gives the head of every queue whose target this server has, or `None` if the store failed.
    pub(crate) async fn advance(
        &mut self,
        wanted: impl Fn(&QueueHead) -> bool,
    ) -> Option<Vec<QueueHead>> {
        while let Some(joined) = self.tasks.try_join_next_with_id() {
            self.collect_outcome(joined);
        }
        while self.background.try_join_next().is_some() {}
        let (store, targets) = (self.store, self.targets);
        let began = Instant::now();
        let renewing = !self.is_busy() || began - self.renewed >= RENEW_AFTER;
        let held: Vec<Lease> =
            self.running.values().filter(|_| renewing).map(|it| it.lease.clone()).collect();
        let is_known = |head: &QueueHead| targets.contains(&head.queue.target);
        let wanted =
            |head: &QueueHead| is_known(head) && !self.is_attempting(&head.queue) && wanted(head);
        let mut progress = match store.advance_outbox(&self.ended, &held, wanted).await {
            Ok(progress) => progress,
            Err(error) => {
                self.warnings.insert(None, format!("deliveries are held up: {error}"));
                return None;
            }
        };

        self.ended.clear();
        if renewing {
            self.renewed = began;
        }
        for lost in self.running.values().filter(|it| progress.lost.contains(&it.lease)) {
            lost.task.abort();
        }
        let mut products = HashMap::<_, SharedProduct>::new();
        for lease in progress.claimed {
            let head = lease.head().clone();
            if let Some(target) = targets.get(&head.queue.target) {
                let product = products.entry((head.queue.office, head.number)).or_default().clone();
                let progress = Progress::after(head.sent_parts.clone());
                let attempt = Attempt {
                    store: store.clone(),
                    target: target.clone(),
                    head,
                    product,
                    progress: progress.clone(),
                    counter: self.counter.clone(),
                };
                let task = self.tasks.spawn(attempt.run());
                let deadline = Instant::now() + target.time_limit;
                self.running.insert(task.id(), Running { lease, task, progress, deadline });
            }
        }
        progress.heads.retain(is_known);
        Some(progress.heads)
    }

    /// Waits until an attempt ends or the outbox is woken, but no longer than `timeout` or
    /// [`POLL_INTERVAL`].
    pub(crate) async fn wait(&mut self, timeout: Duration) {
        tokio::select! {
            Some(joined) = self.tasks.join_next_with_id() => self.collect_outcome(joined),
            _ = self.wakeup.changed() => {}
            () = time::sleep(timeout.min(POLL_INTERVAL)) => {}
        }
    }

    /// Keeps the outcome of a finished task for the next commit, with a warning if it failed.
    fn collect_outcome(&mut self, joined: Result<(task::Id, AttemptOutcome), JoinError>) {
        let id = joined.as_ref().map_or_else(JoinError::id, |(id, _)| *id);
        let Some(Running { lease, progress, deadline, .. }) = self.running.remove(&id) else {
            return;
        };
        if let Some(processes) = progress.take_processes() {
            let warning = KillWarning(Some(lease.head().clone()));
            self.background.spawn(async move {
                if time::timeout_at(deadline, processes).await.is_ok() {
                    warning.dismiss();
                }
            });
        }
        let (head, is_uncertain) = (lease.head(), joined.is_err() || progress.doubt().is_some());
        let outcome = match joined {
            Ok((_, outcome)) => outcome,
            Err(error) if error.is_cancelled() => AttemptOutcome::Abandoned,
            Err(panic) => retry_later(head, format!("the adapter failed: {panic}")),
        };
        match &outcome {
            AttemptOutcome::Refused(reason) => {
                self.add_warning(head, &format!("refused: {reason}"))
            }
            AttemptOutcome::Held(reason) => self.add_warning(head, &format!("held: {reason}")),
            AttemptOutcome::TryAgain { reason, .. } => self.add_warning(head, reason),
            AttemptOutcome::Abandoned => {
                self.add_warning(head, "it had not answered when the attempt was ended")
            }
            AttemptOutcome::Delivered | AttemptOutcome::Unwanted => {}
        }
        let sent_parts = progress.sent_parts();
        self.ended.push(EndedAttempt { lease, outcome, is_uncertain, sent_parts });
    }

    /// Gives running attempts `grace` to end. Then aborts the rest and releases their leases, so
    /// that another process can take over at once.
    pub(crate) async fn finish(&mut self, grace: Duration) {
        let end = Instant::now() + grace;
        while self.is_busy() && Instant::now() < end {
            self.wait(end - Instant::now()).await;
            self.advance(|_| false).await;
        }
        self.tasks.abort_all();
        // An adapter's child process is killed when its task is dropped, so wait for that.
        let dropped = async {
            while let Some(joined) = self.tasks.join_next_with_id().await {
                self.collect_outcome(joined);
            }
        };
        drop(time::timeout(RENEW_AFTER, dropped).await);
        if !self.ended.is_empty() {
            self.advance(|_| false).await;
        }
        // A script may have left the sending to a process in the background.
        while let Ok(Some(_)) = time::timeout_at(end, self.background.join_next()).await {}
        self.background.shutdown().await;
    }

    /// Adds a warning that says why a delivery has not arrived, unless it has one already.
    pub(crate) fn add_warning(&mut self, head: &QueueHead, why: &str) {
        let QueueHead { queue: queue @ Queue { target, office }, number, .. } = head;
        let why = why.replace(char::is_control, " ");
        let warning = format!("product {number} of {office} has not reached {target}: {why}");
        self.warnings.entry(Some((queue.clone(), *number))).or_insert(warning);
    }

    /// Removes and gives the warnings that have been added so far.
    pub(crate) fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings).into_values().collect()
    }
}
