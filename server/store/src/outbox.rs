//! The outbox: one row for each product and target, written when the product is issued.
//!
//! Delivery is at least once. Only the oldest pending row of a target and office can be claimed,
//! which keeps the order, and a lease keeps other processes from repeating the work meanwhile.
//! Every change is conditional on the row being as it was seen, so no lock is needed.

use std::time::Duration;

use chrono::Utc;
use freshet_codes::OfficeId;
use freshet_events::Mode;

use crate::{
    Result, Store, StoredProduct,
    db::{self, Conn, execute, later, rows},
};

/// How long a claim lasts unless it is renewed: the longest that a dead server holds anything up.
pub const LEASE: Duration = Duration::from_secs(6);
/// No wait is ever set this far ahead. One that is comes from a clock since set back, and is over.
const LONGEST_WAIT_MS: i64 = 30_000;
const LONGEST_REASON: usize = 1000;

/// The products of one office for one target. They go in order, and wait for no others.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Queue {
    /// The target's name.
    pub target: String,
    /// Whose products.
    pub office: OfficeId,
}

/// The oldest pending delivery of a queue.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Head {
    /// The queue that it heads.
    pub queue: Queue,
    /// The product's number in its office.
    pub number: i64,
    /// The attempts that have failed since it was queued.
    pub failures: u32,
    /// How often a person has had it sent again.
    pub resends: u32,
    /// Why it last failed.
    pub reason: String,
    /// Whether that was for want of an answer in the time allowed.
    pub timed_out: bool,
    /// The `traceparent` of the transaction that queued it, or empty.
    pub trace: String,
    version: i64,
    leased_until_ms: i64,
    retry_at_ms: i64,
}

/// A delivery that this process has claimed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Lease(Head);

/// How an attempt went.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Attempt {
    /// The target has it.
    Delivered,
    /// The target does not take products of this kind.
    Unwanted,
    /// It failed, and may yet succeed.
    TryAgain {
        /// How long to wait first.
        after: Duration,
        /// Why it failed.
        reason: String,
        /// Whether the target gave no answer in the time allowed.
        timed_out: bool,
    },
    /// The target will never take it, for this reason.
    Refused(String),
    /// This process is stopping, and leaves it to another.
    Abandoned,
}

/// What came of [`Store::advance_outbox`].
#[derive(Debug, Default)]
pub struct Advance {
    /// The deliveries that this process must now attempt.
    pub claimed: Vec<Lease>,
    /// Leases that could not be renewed: another process took over, or a person gave up.
    pub lost: Vec<Lease>,
    /// The heads of all queues, as they were before any was claimed.
    pub heads: Vec<Head>,
}

pub(crate) fn now_ms() -> i64 {
    Utc::now().timestamp_millis()
}

fn from_now_ms(wait: Duration) -> i64 {
    now_ms().saturating_add(wait.as_millis().try_into().unwrap_or(i64::MAX))
}

fn time_until(ms: i64) -> Duration {
    let ahead = Some(ms.saturating_sub(now_ms())).filter(|ahead| *ahead <= LONGEST_WAIT_MS);
    Duration::from_millis(ahead.and_then(|ahead| ahead.try_into().ok()).unwrap_or(0))
}

/// A reason as one line that any database takes, whatever an adapter put in it.
pub(crate) fn one_line(reason: &str) -> String {
    reason.chars().take(LONGEST_REASON).map(|c| if c.is_control() { ' ' } else { c }).collect()
}

impl Head {
    /// Whether some process is attempting it.
    fn is_leased(&self) -> bool {
        !time_until(self.leased_until_ms).is_zero()
    }

    /// What is left of the wait after its last failure.
    pub fn retry_in(&self) -> Duration {
        time_until(self.retry_at_ms)
    }
}

impl Lease {
    /// The delivery, as it was when claimed.
    pub fn head(&self) -> &Head {
        &self.0
    }
}

/// Queues a product. Practice is never delivered, whatever the targets.
pub(crate) async fn queue(
    tx: &mut Conn,
    product: &StoredProduct,
    targets: &[String],
) -> Result<()> {
    let trace = tx.trace();
    for target in targets.iter().filter(|_| product.product.mode != Mode::Practice) {
        later!(
            tx,
            "INSERT INTO deliveries (office, number, target, queued_ms, trace) VALUES ($1, $2, $3, $4, $5)",
            product.office.as_str(),
            product.number,
            target,
            now_ms(),
            trace,
        );
    }
    Ok(())
}

/// Changes a head's row unless its version has moved on, and says whether it did.
macro_rules! change {
    ($tx:expr, $head:expr, $set:literal, $also:literal $(, $value:expr)* $(,)?) => {
        execute!(
            $tx,
            concat!(
                "UPDATE deliveries SET ", $set,
                " WHERE office = $1 AND number = $2 AND target = $3 AND version = $4 ", $also
            ),
            $head.queue.office.as_str(), $head.number, &$head.queue.target, $head.version $(, $value)*
        )? == 1
    };
}

async fn heads(conn: &mut Conn) -> Result<Vec<Head>> {
    type Row = (String, String, i64, i64, i64, String, i64, i64, i64, String, bool);
    let found: Vec<Row> = rows!(
        conn,
        "SELECT target, office, number, failures, resends, reason, version, leased_until_ms, retry_at_ms, trace, timed_out
         FROM (SELECT target, office, MIN(number) AS number FROM deliveries WHERE state = 'pending' GROUP BY target, office) AS oldest
         JOIN deliveries USING (target, office, number) ORDER BY office, number, target"
    )?;
    let head = |row: Row| {
        Ok(Head {
            queue: Queue { target: row.0, office: row.1.parse()? },
            number: row.2,
            failures: db::narrow(row.3)?,
            resends: db::narrow(row.4)?,
            reason: row.5,
            version: row.6,
            leased_until_ms: row.7,
            retry_at_ms: row.8,
            trace: row.9,
            timed_out: row.10,
        })
    };
    found.into_iter().map(head).collect()
}

async fn claim(tx: &mut Conn, head: &Head) -> Result<Option<Lease>> {
    let leased_until_ms = from_now_ms(LEASE);
    // The lease is compared too, as its holder may have renewed it since it was read.
    let claimed = change!(
        tx,
        head,
        "version = version + 1, leased_until_ms = $5",
        "AND leased_until_ms = $6",
        leased_until_ms,
        head.leased_until_ms,
    );
    Ok(claimed.then(|| Lease(Head { version: head.version + 1, leased_until_ms, ..head.clone() })))
}

async fn record(tx: &mut Conn, Lease(head): &Lease, attempt: &Attempt) -> Result<bool> {
    let (state, wait, failure) = match attempt {
        Attempt::Delivered => ("delivered", Duration::ZERO, None),
        Attempt::Unwanted => ("unwanted", Duration::ZERO, None),
        Attempt::TryAgain { after, reason, .. } => ("pending", *after, Some(reason)),
        Attempt::Refused(reason) => ("refused", Duration::ZERO, Some(reason)),
        Attempt::Abandoned => ("pending", Duration::ZERO, None),
    };
    let timed_out = match attempt {
        Attempt::TryAgain { timed_out, .. } => *timed_out,
        Attempt::Abandoned => head.timed_out,
        _ => false,
    };
    Ok(change!(
        tx,
        head,
        "version = version + 1, leased_until_ms = 0, state = $5, retry_at_ms = $6, failures = $7, reason = $8,
         timed_out = $9",
        "",
        state,
        from_now_ms(wait),
        i64::from(head.failures.saturating_add(failure.is_some().into())),
        one_line(failure.unwrap_or(&head.reason)),
        timed_out,
    ))
}

impl Store {
    /// In one commit: records the attempts that have `ended`, renews the leases that are `held`,
    /// and claims each free head that is `wanted`. With nothing to change, it only reads.
    pub async fn advance_outbox(
        &self,
        ended: &[(Lease, Attempt)],
        held: &[Lease],
        wanted: impl Fn(&Head) -> bool,
    ) -> Result<Advance> {
        let wanted = |head: &Head| !head.is_leased() && wanted(head);
        let mut advance = Advance::default();
        let only_claims = ended.is_empty() && held.is_empty();
        if only_claims {
            advance.heads = heads(&mut self.db.read().await?).await?;
            if !advance.heads.iter().any(&wanted) {
                return Ok(advance);
            }
        }

        let mut tx = self.db.write().await?;
        for (lease, attempt) in ended {
            record(&mut tx, lease, attempt).await?;
        }
        for lease in held {
            if !change!(&mut tx, lease.0, "leased_until_ms = $5", "", from_now_ms(LEASE)) {
                advance.lost.push(lease.clone());
            }
        }
        if !only_claims {
            advance.heads = heads(&mut tx).await?;
        }
        for head in &advance.heads {
            if wanted(head) {
                advance.claimed.extend(claim(&mut tx, head).await?);
            }
        }
        tx.commit().await?;
        Ok(advance)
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
