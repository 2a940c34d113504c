//! The outbox: one row for each product and target, written in the transaction that issues the product.
//!
//! Delivery is at least once, and in order for each target and office, because only the oldest pending
//! row of a queue can be claimed. A claim is a lease, which keeps other processes from repeating the
//! attempt and runs out if its holder dies. Every change is conditional on the row's version being
//! as it was read, so no lock is needed.

use std::{collections::BTreeSet, time::Duration};

use freshet_codes::{OfficeId, Time, text::log_line};
use freshet_outbox::DeliveryState;
use freshet_records::StoredProduct;
use sqlx::FromRow;

use crate::{
    Connection, Result, Store,
    clock::real_time_ms,
    db::{self, execute, execute_deferred, rows},
};

/// How long a claim lasts unless it is renewed: the longest that a dead server holds up a queue.
pub const LEASE_DURATION: Duration = Duration::from_secs(6);
/// No lease or retry is ever set this far ahead. One that is comes from a clock that has since been
/// set back, and is treated as over.
const LONGEST_WAIT_MS: i64 = 30_000;
const INTERRUPTED: &str = "the server stopped during the attempt";

/// One office's products for one target. They are delivered in order, and wait for no other queue.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Queue {
    /// The target's name.
    pub target: String,
    /// The office that the products are for.
    pub office: OfficeId,
}

/// The oldest pending delivery of a queue.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct QueueHead {
    /// The queue that the delivery is in.
    pub queue: Queue,
    /// The product's position among its office's products.
    pub number: i64,
    /// How many attempts have failed since the delivery was queued.
    pub failures: u32,
    /// How often a person has had the product sent again.
    pub resends: u32,
    /// When a person named the product to have it sent again, on the store's clock.
    pub resent: Option<Time>,
    /// How many attempts since the delivery was queued may have sent the product.
    pub uncertain: u32,
    /// The parts of the product that the target already has.
    pub sent_parts: BTreeSet<u64>,
    /// Why the last attempt failed.
    pub reason: String,
    /// Whether the last attempt failed because the target did not answer in the time allowed.
    pub timed_out: bool,
    /// The `traceparent` of the transaction that queued the delivery, or empty.
    pub trace: String,
    version: i64,
    leased_until_ms: i64,
    retry_at_ms: i64,
}

/// A delivery that this process has claimed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Lease(QueueHead);

/// The result of one attempt to deliver.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum AttemptOutcome {
    /// The target has the product.
    Delivered,
    /// The target does not take products of this kind.
    Unwanted,
    /// The attempt failed, and another may succeed.
    TryAgain {
        /// How long to wait before the next attempt.
        after: Duration,
        /// Why the attempt failed.
        reason: String,
        /// Whether the target gave no answer in the time allowed.
        timed_out: bool,
    },
    /// The target will never take the product, for this reason.
    Refused(String),
    /// The product must not be sent unless a person says so, for this reason.
    Held(String),
    /// This process is stopping, and leaves the delivery to another.
    Abandoned,
}

/// An attempt that has ended.
#[derive(Debug)]
pub struct EndedAttempt {
    /// The lease that it was made under.
    pub lease: Lease,
    /// How it ended.
    pub outcome: AttemptOutcome,
    /// Whether it may have sent the product, though it did not report it delivered.
    pub is_uncertain: bool,
    /// The parts of the product that it and earlier attempts have sent.
    pub sent_parts: BTreeSet<u64>,
}

/// The result of [`Store::advance_outbox`].
#[derive(Debug, Default)]
pub struct OutboxProgress {
    /// The deliveries that this process must now attempt.
    pub claimed: Vec<Lease>,
    /// The leases that could not be renewed, because another process took over or a person gave up.
    pub lost: Vec<Lease>,
    /// The heads of all queues, as they were before any was claimed.
    pub heads: Vec<QueueHead>,
}

#[derive(FromRow)]
struct HeadRow {
    target: String,
    office: String,
    number: i64,
    failures: i64,
    resends: i64,
    resent: Option<i64>,
    uncertain: i64,
    sent_parts: String,
    reason: String,
    version: i64,
    leased_until_ms: i64,
    retry_at_ms: i64,
    trace: String,
    timed_out: bool,
}

impl HeadRow {
    fn parse(self) -> Result<QueueHead> {
        Ok(QueueHead {
            queue: Queue { target: self.target, office: self.office.parse()? },
            number: self.number,
            failures: db::narrow(self.failures)?,
            resends: db::narrow(self.resends)?,
            resent: self.resent.map(db::time).transpose()?,
            uncertain: db::narrow(self.uncertain)?,
            sent_parts: serde_json::from_str(&self.sent_parts)?,
            reason: self.reason,
            timed_out: self.timed_out,
            trace: self.trace,
            version: self.version,
            leased_until_ms: self.leased_until_ms,
            retry_at_ms: self.retry_at_ms,
        })
    }
}

fn from_now_ms(wait: Duration) -> i64 {
    real_time_ms().saturating_add(wait.as_millis().try_into().unwrap_or(i64::MAX))
}

fn time_until(ms: i64) -> Duration {
    let ahead = Some(ms.saturating_sub(real_time_ms())).filter(|ahead| *ahead <= LONGEST_WAIT_MS);
    Duration::from_millis(ahead.and_then(|ahead| ahead.try_into().ok()).unwrap_or(0))
}

impl QueueHead {
    /// Whether some process is attempting the delivery.
    fn is_leased(&self) -> bool {
        !time_until(self.leased_until_ms).is_zero()
    }

    /// How much of the delay after the last failure is left.
    pub fn retry_in(&self) -> Duration {
        time_until(self.retry_at_ms)
    }
}

impl Lease {
    /// The delivery, as it was when claimed.
    pub fn head(&self) -> &QueueHead {
        &self.0
    }
}

/// Updates a head's row unless its version has changed, and gives whether it did.
macro_rules! update_if_unchanged {
    ($tx:expr, $head:expr, $set:literal, $condition:literal $(, $value:expr)* $(,)?) => {
        execute!(
            $tx,
            concat!(
                "UPDATE deliveries SET ", $set,
                " WHERE office = $1 AND number = $2 AND target = $3 AND version = $4 ", $condition
            ),
            $head.queue.office.as_str(), $head.number, &$head.queue.target, $head.version $(, $value)*
        )? == 1
    };
}

impl Connection {
    /// Queues a product for each of the targets named.
    pub async fn queue_product(
        &mut self,
        product: &StoredProduct,
        targets: &[String],
    ) -> Result<()> {
        let trace = self.traceparent();
        for target in targets {
            execute_deferred!(
                self,
                "INSERT INTO deliveries (office, number, target, queued_ms, trace) VALUES ($1, $2, $3, $4, $5)",
                product.office.as_str(),
                product.number,
                target,
                real_time_ms(),
                trace,
            );
        }
        Ok(())
    }

    async fn queue_heads(&mut self) -> Result<Vec<QueueHead>> {
        let found: Vec<HeadRow> = rows!(
            self,
            "SELECT target, office, number, failures, resends, reason, version, leased_until_ms, retry_at_ms, trace, timed_out,
                    resent, uncertain, sent_parts
             FROM (SELECT target, office, MIN(number) AS number FROM deliveries WHERE state = 'pending' GROUP BY target, office) AS oldest
             JOIN deliveries USING (target, office, number) ORDER BY office, number, target"
        )?;
        found.into_iter().map(HeadRow::parse).collect()
    }

    async fn claim(&mut self, head: &QueueHead) -> Result<Option<Lease>> {
        let mut next = QueueHead {
            version: head.version + 1,
            leased_until_ms: from_now_ms(LEASE_DURATION),
            ..head.clone()
        };
        // Every outcome clears the lease, so one that has run out was held by a server that died.
        if head.leased_until_ms != 0 {
            next.uncertain = next.uncertain.saturating_add(1);
            next.reason = INTERRUPTED.into();
        }
        // The lease is compared too, as its holder may have renewed it since it was read.
        let claimed = update_if_unchanged!(
            self,
            head,
            "version = version + 1, leased_until_ms = $5, uncertain = $7, reason = $8",
            "AND leased_until_ms = $6",
            next.leased_until_ms,
            head.leased_until_ms,
            i64::from(next.uncertain),
            &next.reason,
        );
        Ok(claimed.then_some(Lease(next)))
    }

    async fn renew(&mut self, Lease(head): &Lease) -> Result<bool> {
        let leased_until_ms = from_now_ms(LEASE_DURATION);
        Ok(update_if_unchanged!(self, head, "leased_until_ms = $5", "", leased_until_ms))
    }

    async fn record_outcome(&mut self, attempt: &EndedAttempt) -> Result<bool> {
        let EndedAttempt { lease: Lease(head), outcome, is_uncertain, sent_parts } = attempt;
        let (state, wait, failure) = match outcome {
            AttemptOutcome::Delivered => (DeliveryState::Delivered, Duration::ZERO, None),
            AttemptOutcome::Unwanted => (DeliveryState::Unwanted, Duration::ZERO, None),
            AttemptOutcome::TryAgain { after, reason, .. } => {
                (DeliveryState::Pending, *after, Some(reason))
            }
            AttemptOutcome::Refused(reason) | AttemptOutcome::Held(reason) => {
                (DeliveryState::Refused, Duration::ZERO, Some(reason))
            }
            AttemptOutcome::Abandoned => (DeliveryState::Pending, Duration::ZERO, None),
        };
        let timed_out = match outcome {
            AttemptOutcome::TryAgain { timed_out, .. } => *timed_out,
            AttemptOutcome::Abandoned => head.timed_out,
            _ => false,
        };
        let reason = match outcome {
            AttemptOutcome::Abandoned => INTERRUPTED,
            _ => failure.unwrap_or(&head.reason),
        };
        let sent_parts = sent_parts.iter().filter(|_| state != DeliveryState::Delivered);
        Ok(update_if_unchanged!(
            self,
            head,
            "version = version + 1, leased_until_ms = 0, state = $5, retry_at_ms = $6, failures = $7, reason = $8,
             timed_out = $9, held = $10, uncertain = $11, sent_parts = $12",
            "",
            state.name(),
            from_now_ms(wait),
            i64::from(head.failures.saturating_add(failure.is_some().into())),
            log_line(reason),
            timed_out,
            matches!(outcome, AttemptOutcome::Held(_)),
            i64::from(head.uncertain) + i64::from(*is_uncertain),
            serde_json::to_string(&Vec::from_iter(sent_parts))?,
        ))
    }
}

impl Store {
    /// In one commit: records the attempts that have `ended`, renews the leases that are `held`,
    /// and claims each unleased head that is `wanted`. With nothing to change, it only reads.
    pub async fn advance_outbox(
        &self,
        ended: &[EndedAttempt],
        held: &[Lease],
        wanted: impl Fn(&QueueHead) -> bool,
    ) -> Result<OutboxProgress> {
        let wanted = |head: &QueueHead| !head.is_leased() && wanted(head);
        let mut progress = OutboxProgress::default();
        let only_claims = ended.is_empty() && held.is_empty();
        if only_claims {
            progress.heads = self.read().await?.queue_heads().await?;
            if !progress.heads.iter().any(&wanted) {
                return Ok(progress);
            }
        }

        let mut tx = self.write().await?;
        for attempt in ended {
            tx.record_outcome(attempt).await?;
        }
        for lease in held {
            if !tx.renew(lease).await? {
                progress.lost.push(lease.clone());
            }
        }
        if !only_claims {
            progress.heads = tx.queue_heads().await?;
        }
        for head in &progress.heads {
            if wanted(head) {
                progress.claimed.extend(tx.claim(head).await?);
            }
        }
        tx.commit().await?;
        Ok(progress)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clock_that_was_set_back_holds_nothing_up() {
        assert!(!time_until(from_now_ms(Duration::from_secs(25))).is_zero());
        assert!(time_until(from_now_ms(Duration::from_secs(3600))).is_zero());
        assert!(time_until(i64::MIN).is_zero());
    }
}
