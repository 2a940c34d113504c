//! One attempt at one delivery.

use std::{sync::Arc, time::Duration};

use freshet_adapter_sdk::{Class, Outcome, Product, v1::EarlierSegment};
use freshet_proto::time::stamp;
use freshet_store::{Attempt, Error, Head, Origin, Store, StoredProduct};
use tokio::sync::OnceCell;
use tracing::Instrument;

use super::targets::Target;
use crate::{
    telemetry::{Metrics, delivery_span},
    wire,
};

const FIRST_WAIT: Duration = Duration::from_millis(250);
const LONGEST_WAIT: Duration = Duration::from_secs(10);

/// A product as a target gets it: with what was sent earlier of each segment's event.
pub(crate) async fn handed_over(store: &Store, stored: &StoredProduct) -> Result<Product, Error> {
    let missing = || Error::Damaged(format!("the office of {} is not in the store", stored.id));
    let office = store.office(stored.office).await?.ok_or_else(missing)?;
    let mut product = wire::product(&office.office, stored);
    for (segment, earlier) in product.segments.iter_mut().zip(store.earlier_segments(stored).await?)
    {
        segment.earlier.extend(earlier.into_iter().map(|earlier| EarlierSegment {
            product_id: earlier.product,
            index: earlier.index,
            issued: Some(stamp(earlier.issued)),
            expires: Some(stamp(earlier.expires)),
        }));
    }
    Ok(product)
}

/// A product, and the peer's product that has overtaken it, if any. Attempts at one product that
/// begin together read it once.
pub(super) type Load = Arc<OnceCell<(Product, Option<String>)>>;

async fn read(store: &Store, head: &Head) -> Result<(Product, Option<String>), Error> {
    let stored = store.product_numbered(head.queue.office, head.number).await?;
    let mut stored = stored.ok_or_else(|| Error::Damaged("its product is missing".into()))?;
    // A peer's product is queued only by a person who means it to go out as issued.
    if stored.origin == Origin::Imported {
        stored.origin = Origin::Issued;
    }
    Ok((handed_over(store, &stored).await?, store.overtaken_by(&stored).await?))
}

/// Makes an attempt as a span in the trace of its issuance.
pub(super) async fn traced(
    store: Arc<Store>,
    target: Arc<Target>,
    head: Head,
    load: Load,
    metrics: Metrics,
) -> Attempt {
    let (span, name) = (delivery_span(&head), head.queue.target.clone());
    let attempt = make(store, target, head, load).instrument(span.clone()).await;
    metrics.attempted(&span, name, &attempt);
    attempt
}

async fn make(store: Arc<Store>, target: Arc<Target>, head: Head, load: Load) -> Attempt {
    let (product, overtaken_by) = match load.get_or_try_init(|| read(&store, &head)).await {
        Ok((product, later)) => (Product { resends: head.resends, ..product.clone() }, later),
        Err(error @ Error::Damaged(_)) => return Attempt::Refused(error.to_string()),
        Err(error) => return try_again(&head, error.to_string()),
    };
    // The class was routed on already, but the target may have changed its kind since.
    if !target.kind.takes(Class::of(&product)) || !target.adapter.wants(&product) {
        return Attempt::Unwanted;
    }
    // Peers take products in any order, and a resend is a person's own decision.
    if let Some(later) = overtaken_by
        && head.resends == 0
        && target.kind.name() != freshet_backup::KIND.name()
    {
        return Attempt::Refused(format!(
            "it was held back, as another office has since issued {later}; read both, then give this up or resend it"
        ));
    }
    match tokio::time::timeout(target.time_limit, target.adapter.deliver(&product)).await {
        Ok(Outcome::Delivered) => Attempt::Delivered,
        Ok(Outcome::Refused(reason)) => Attempt::Refused(reason),
        Ok(Outcome::TryLater(reason)) => try_again(&head, reason),
        Err(_) => Attempt::TryAgain {
            after: backoff(head.failures, fastrand::f64()),
            reason: format!("it did not answer within {:?}", target.time_limit),
            timed_out: true,
        },
    }
}

pub(super) fn try_again(head: &Head, reason: String) -> Attempt {
    Attempt::TryAgain { after: backoff(head.failures, fastrand::f64()), reason, timed_out: false }
}

/// Doubles with each failure. `jitter`, from 0 to 1, takes off up to half, so that the queues of a
/// target that comes back do not all call at once.
fn backoff(failures: u32, jitter: f64) -> Duration {
    let doubled = FIRST_WAIT.saturating_mul(2_u32.saturating_pow(failures));
    doubled.min(LONGEST_WAIT).mul_f64(1.0 - jitter / 2.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_wait_doubles_up_to_ten_seconds() {
        let waits = [0, 1, 5, 6, u32::MAX].map(|failures| backoff(failures, 0.0).as_millis());
        assert_eq!(waits, [250, 500, 8000, 10_000, 10_000]);
        assert_eq!(backoff(u32::MAX, 1.0), Duration::from_secs(5));
    }
}
