//! Keeps this process's attempts and the store's leases in step.
//!
//! Each attempt is a task of its own, so none delays another. Their claims, renewals and outcomes
//! share commits: one lies between an issue and its first attempts, however many targets it has.

use std::{
    collections::{BTreeMap, HashMap},
    time::Duration,
};

use freshet_store::{Attempt, Head, LEASE, Lease, Queue};
use tokio::{
    sync::watch,
    task::{self, AbortHandle, JoinError, JoinSet},
    time::{self, Instant},
};

use super::{LOOK_AGAIN, Outbox, attempt};

/// Two renewals can fail before a lease runs out.
const RENEW_AFTER: Duration = Duration::from_secs(LEASE.as_secs() / 3);

pub(super) struct Courier<'a> {
    outbox: &'a Outbox,
    woken: watch::Receiver<()>,
    tasks: JoinSet<Attempt>,
    running: HashMap<task::Id, (Lease, AbortHandle)>,
    /// Outcomes that the store has yet to record.
    ended: Vec<(Lease, Attempt)>,
    /// When the oldest running lease was taken or renewed.
    renewed: Instant,
    /// What has gone wrong with each delivery, and with the store.
    troubles: BTreeMap<Option<(Queue, i64)>, String>,
}

impl<'a> Courier<'a> {
    pub(super) fn new(outbox: &'a Outbox) -> Self {
        Self {
            outbox,
            woken: outbox.woken.subscribe(),
            tasks: JoinSet::new(),
            running: HashMap::new(),
            ended: Vec::new(),
            renewed: Instant::now(),
            troubles: BTreeMap::new(),
        }
    }

    pub(super) fn is_busy(&self) -> bool {
        !self.running.is_empty()
    }

    fn is_attempting(&self, queue: &Queue) -> bool {
        self.running.values().any(|(lease, _)| lease.head().queue == *queue)
    }

    /// Records outcomes, renews leases, and starts on the free heads that are `wanted`.
    ///
    /// Gives the heads of all known targets' queues, or nothing if the store failed.
    pub(super) async fn advance(&mut self, wanted: impl Fn(&Head) -> bool) -> Option<Vec<Head>> {
        while let Some(joined) = self.tasks.try_join_next_with_id() {
            self.note_end(joined);
        }
        let Outbox { store, targets, metrics, .. } = self.outbox;
        let began = Instant::now();
        let renewing = !self.is_busy() || began - self.renewed >= RENEW_AFTER;
        let held: Vec<Lease> =
            self.running.values().filter(|_| renewing).map(|(lease, _)| lease.clone()).collect();
        let is_known = |head: &Head| targets.get(&head.queue.target).is_some();
        let wanted =
            |head: &Head| is_known(head) && !self.is_attempting(&head.queue) && wanted(head);
        let mut advance = match store.advance_outbox(&self.ended, &held, wanted).await {
            Ok(advance) => advance,
            Err(error) => {
                self.troubles.insert(None, format!("deliveries are held up: {error}"));
                return None;
            }
        };

        self.ended.clear();
        if renewing {
            self.renewed = began;
        }
        for (_, task) in self.running.values().filter(|(lease, _)| advance.lost.contains(lease)) {
            task.abort();
        }
        let mut loads = HashMap::<_, attempt::Load>::new();
        for lease in advance.claimed {
            let head = lease.head().clone();
            if let Some(target) = targets.get(&head.queue.target) {
                let load = loads.entry((head.queue.office, head.number)).or_default().clone();
                let attempt =
                    attempt::traced(store.clone(), target.clone(), head, load, metrics.clone());
                let task = self.tasks.spawn(attempt);
                self.running.insert(task.id(), (lease, task));
            }
        }
        advance.heads.retain(is_known);
        Some(advance.heads)
    }

    /// Waits until an attempt ends or something is queued, or for `most`.
    pub(super) async fn wait(&mut self, most: Duration) {
        tokio::select! {
            Some(joined) = self.tasks.join_next_with_id() => self.note_end(joined),
            _ = self.woken.changed() => {}
            () = time::sleep(most.min(LOOK_AGAIN)) => {}
        }
    }

    fn note_end(&mut self, joined: Result<(task::Id, Attempt), JoinError>) {
        let id = joined.as_ref().map_or_else(JoinError::id, |(id, _)| *id);
        let Some((lease, _)) = self.running.remove(&id) else { return };
        let head = lease.head();
        let attempt = match joined {
            Ok((_, attempt)) => attempt,
            Err(error) if error.is_cancelled() => Attempt::Abandoned,
            Err(panic) => attempt::try_again(head, format!("the adapter failed: {panic}")),
        };
        match &attempt {
            Attempt::Refused(reason) => self.note_trouble(head, &format!("refused: {reason}")),
            Attempt::TryAgain { reason, .. } => self.note_trouble(head, reason),
            Attempt::Abandoned => {
                self.note_trouble(head, "it had not answered when the attempt was ended")
            }
            Attempt::Delivered | Attempt::Unwanted => {}
        }
        self.ended.push((lease, attempt));
    }

    /// Gives the attempts under way `grace` to end, and frees the rest for another process at once.
    pub(super) async fn finish(&mut self, grace: Duration) {
        let end = Instant::now() + grace;
        while self.is_busy() && Instant::now() < end {
            self.wait(end - Instant::now()).await;
            self.advance(|_| false).await;
        }
        self.tasks.abort_all();
        // Waiting for the tasks to be dropped is what makes sure that their programs are killed.
        let dropped = async {
            while let Some(joined) = self.tasks.join_next_with_id().await {
                self.note_end(joined);
            }
        };
        drop(time::timeout(RENEW_AFTER, dropped).await);
        if !self.ended.is_empty() {
            self.advance(|_| false).await;
        }
    }

    /// Notes why a delivery has not arrived, unless that is known already.
    pub(super) fn note_trouble(&mut self, head: &Head, why: &str) {
        let Head { queue: queue @ Queue { target, office }, number, .. } = head;
        let why = why.replace(char::is_control, " ");
        let trouble = format!("product {number} of {office} has not reached {target}: {why}");
        self.troubles.entry(Some((queue.clone(), *number))).or_insert(trouble);
    }

    /// What has gone wrong since this was last asked.
    pub(super) fn take_troubles(&mut self) -> Vec<String> {
        std::mem::take(&mut self.troubles).into_values().collect()
    }
}
