//! One attempt to deliver one product to one target, and the retry that follows a failure.

use std::sync::Arc;

use freshet_adapter_sdk::{Class, Doubt, Outcome, Product, Progress};
use freshet_outbox::{retry_delay, uncertain_reason};
use freshet_records::{Origin, StoredProduct};
use freshet_store::{AttemptOutcome, Error, QueueHead, Store};
use tokio::sync::OnceCell;
use tracing::Instrument;

use crate::{
    hold, product_for_adapters,
    target::Target,
    telemetry::{AttemptCounter, delivery_span},
};

/// What an attempt reads from the store.
pub(crate) struct LoadedProduct {
    stored: StoredProduct,
    product: Product,
    /// The id of a peer's product that has corrected or followed this one while it waited.
    overtaken_by: Option<String>,
}

/// Lets the attempts at one product that begin together read it once.
pub(crate) type SharedProduct = Arc<OnceCell<LoadedProduct>>;

/// An attempt at the head of a queue. It owns what it needs, so that it can run as a task.
pub(crate) struct Attempt {
    pub(crate) store: Arc<Store>,
    pub(crate) target: Arc<Target>,
    pub(crate) head: QueueHead,
    pub(crate) product: SharedProduct,
    pub(crate) progress: Progress,
    pub(crate) counter: AttemptCounter,
}

impl Attempt {
    /// Makes the attempt, as a span in the trace of the product's issuance, and counts it.
    pub(crate) async fn run(self) -> AttemptOutcome {
        let span = delivery_span(&self.head);
        let outcome = self.deliver().instrument(span.clone()).await;
        self.counter.record(&span, self.head.queue.target, &outcome);
        outcome
    }

    async fn deliver(&self) -> AttemptOutcome {
        let Self { store, target, head, .. } = self;
        let loaded = match self.product.get_or_try_init(|| load_product(store, head)).await {
            Ok(loaded) => loaded,
            Err(error) => return unreadable(store, head, &error),
        };
        let product = Product { resends: head.resends, ..loaded.product.clone() };
        // Routing checked the class, but the target may have been given another kind since.
        if !target.kind.takes(Class::of(&product)) || !target.adapter.wants(&product) {
            return AttemptOutcome::Unwanted;
        }
        match self.reason_to_hold(loaded).await {
            Ok(None) => self.send(&product).await,
            Ok(Some(reason)) => AttemptOutcome::Held(reason),
            Err(error) => unreadable(store, head, &error),
        }
    }

    async fn reason_to_hold(&self, loaded: &LoadedProduct) -> Result<Option<String>, Error> {
        let Self { store, target, head, .. } = self;
        if !target.drops_repeats()
            && let Some(reason) = uncertain_reason(head.uncertain, &head.reason)
        {
            return Ok(Some(reason));
        }
        if target.gets_everything() {
            return Ok(None);
        }
        if let Some(later) = loaded.overtaken_by.as_ref().filter(|_| head.resends == 0) {
            return Ok(Some(format!(
                "it was held back, as another office has since issued {later}; read both, then give this up or resend it"
            )));
        }
        hold::outdated(store, &loaded.stored, head).await
    }

    async fn send(&self, product: &Product) -> AttemptOutcome {
        let Self { target, head, progress, .. } = self;
        let sending = progress.track(target.adapter.deliver(product));
        match tokio::time::timeout(target.time_limit, sending).await {
            Ok(Outcome::Delivered) => AttemptOutcome::Delivered,
            Ok(Outcome::Refused(reason)) => AttemptOutcome::Refused(reason),
            Ok(Outcome::TryLater(reason)) if progress.doubt() == Some(Doubt::LikelySent) => {
                AttemptOutcome::Held(reason)
            }
            Ok(Outcome::TryLater(reason)) => retry_later(head, reason),
            Err(_) => {
                progress.note(Doubt::MaybeSent);
                AttemptOutcome::TryAgain {
                    after: retry_delay(head.failures, fastrand::f64()),
                    reason: format!("it did not answer within {:?}", target.time_limit),
                    timed_out: true,
                }
            }
        }
    }
}

/// The outcome when the store cannot be read. Damage will not mend, and must not block the queue.
fn unreadable(store: &Store, head: &QueueHead, error: &Error) -> AttemptOutcome {
    match error {
        Error::Damaged(_) => {
            store.note_damage(error);
            AttemptOutcome::Refused(error.to_string())
        }
        _ => retry_later(head, error.to_string()),
    }
}

/// The outcome of a failed attempt: the delivery stays pending, and is retried after a delay.
pub(crate) fn retry_later(head: &QueueHead, reason: String) -> AttemptOutcome {
    let after = retry_delay(head.failures, fastrand::f64());
    AttemptOutcome::TryAgain { after, reason, timed_out: false }
}

async fn load_product(store: &Store, head: &QueueHead) -> Result<LoadedProduct, Error> {
    let stored = store.product_numbered(head.queue.office, head.number).await?;
    let mut stored = stored.ok_or_else(|| Error::Damaged("its product is missing".into()))?;
    // A peer's product is queued only by a person who means it to go out as if issued here.
    if stored.origin == Origin::Imported {
        stored.origin = Origin::Issued;
    }
    let product = product_for_adapters(store, &stored).await?;
    let overtaken_by = hold::overtaking_product(store, &stored).await?;
    Ok(LoadedProduct { stored, product, overtaken_by })
}
