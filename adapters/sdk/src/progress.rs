//! What an attempt has done so far, which the outbox needs however the attempt ends.

use std::{
    collections::BTreeSet,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use crate::{Outcome, job::Job};

tokio::task_local! {
    static CURRENT: Progress;
}

/// What an attempt that answers "try later" may have done all the same.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Doubt {
    /// The product may have gone out. After a few such attempts a person decides.
    MaybeSent,
    /// The product has most likely gone out. A person decides before any other attempt.
    LikelySent,
}

/// The record of one attempt. The outbox keeps it even if the attempt is cut off.
#[derive(Debug, Clone, Default)]
pub struct Progress(Arc<Mutex<Notes>>);

#[derive(Debug, Default)]
struct Notes {
    sent_parts: BTreeSet<u64>,
    doubt: Option<Doubt>,
    /// The runs whose programs have exited and left processes behind.
    jobs: Vec<Job>,
}

/// For adapters.
impl Progress {
    /// The record of the attempt that this task is making. Elsewhere it is a blank one.
    pub fn current() -> Self {
        CURRENT.try_with(Self::clone).unwrap_or_default()
    }

    /// Sends one numbered part of a product, unless an earlier attempt did. Once the whole product
    /// is delivered, a resend sends every part again.
    pub async fn send_part(&self, number: u64, send: impl Future<Output = Outcome>) -> Outcome {
        if self.notes().sent_parts.contains(&number) {
            return Outcome::Delivered;
        }
        let outcome = send.await;
        if outcome == Outcome::Delivered {
            self.notes().sent_parts.insert(number);
        }
        outcome
    }

    /// Notes that the product may have gone out, though the attempt fails.
    pub fn note(&self, doubt: Doubt) {
        self.notes().doubt = Some(doubt);
    }

    pub(crate) fn keep(&self, job: Job) {
        self.notes().jobs.push(job);
    }

    fn notes(&self) -> MutexGuard<'_, Notes> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// For the outbox, and for an adapter's tests.
impl Progress {
    /// Starts the record of an attempt that follows others, which sent these parts.
    pub fn after(sent_parts: BTreeSet<u64>) -> Self {
        Self(Arc::new(Mutex::new(Notes { sent_parts, ..Notes::default() })))
    }

    /// Runs an attempt with this as its [current](Self::current) record.
    pub async fn track<T>(&self, attempt: impl Future<Output = T>) -> T {
        CURRENT.scope(self.clone(), attempt).await
    }

    /// The parts that this attempt and those before it have sent.
    pub fn sent_parts(&self) -> BTreeSet<u64> {
        self.notes().sent_parts.clone()
    }

    /// The doubt that was noted last.
    pub fn doubt(&self) -> Option<Doubt> {
        self.notes().doubt
    }

    /// Takes charge of the processes that the attempt's programs left running, if any. The future
    /// waits for them to end, and dropping it kills them.
    pub fn take_processes(&self) -> Option<impl Future<Output = ()> + use<>> {
        let jobs = std::mem::take(&mut self.notes().jobs);
        (!jobs.is_empty()).then_some(async move {
            for job in jobs {
                job.wait_until_empty().await;
            }
        })
    }
}
