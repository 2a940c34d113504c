//! Takes queued products to their targets.

use std::{path::Path, sync::Arc, time::Duration};

use freshet_adapter_sdk::{Adapter, Outcome};
use freshet_store::{Attempt, Claim, Error, Store};
use tokio::{sync::watch, task::JoinSet, time};
use tokio_util::sync::CancellationToken;

use crate::wire;

const TIME_LIMIT: Duration = Duration::from_secs(5);
/// Longer than an attempt, and short enough that a dead server's deliveries soon resume.
const LEASE: Duration = Duration::from_secs(8);
/// How often to look for retries that are ready, and for what other processes have left.
const LOOK_AGAIN: Duration = Duration::from_secs(1);

pub(crate) struct Outbox {
    targets: Vec<Arc<Target>>,
    names: Vec<String>,
    queued: watch::Sender<()>,
}

struct Target {
    name: String,
    adapter: Box<dyn Adapter>,
    store: Arc<Store>,
}

impl Outbox {
    pub(crate) fn new(store: Arc<Store>, data_dir: &Path) -> Self {
        let oup =
            Target { name: "oup".into(), adapter: freshet_oup::default_target(data_dir), store };
        Self {
            names: vec![oup.name.clone()],
            targets: vec![Arc::new(oup)],
            queued: watch::Sender::new(()),
        }
    }

    /// The targets that a product is queued for.
    pub(crate) fn targets(&self) -> &[String] {
        &self.names
    }

    pub(crate) fn wake(&self) {
        self.queued.send_replace(());
    }

    /// Delivers until told to stop. Each target has its own task, so a stuck one delays no other.
    pub(crate) async fn run(&self, stopping: &CancellationToken) {
        let worker = |target: &Arc<Target>| {
            let (target, mut queued, stopping) =
                (target.clone(), self.queued.subscribe(), stopping.clone());
            async move {
                while !stopping.is_cancelled() {
                    for trouble in target.flush().await {
                        tracing::warn!("{trouble}");
                    }
                    stopping.run_until_cancelled(time::timeout(LOOK_AGAIN, queued.changed())).await;
                }
            }
        };
        self.targets.iter().map(worker).collect::<JoinSet<_>>().join_all().await;
    }

    /// Attempts all that is ready, and says what went wrong.
    pub(crate) async fn flush(&self) -> Vec<String> {
        let flush = |target: Arc<Target>| async move { target.flush().await };
        self.targets.iter().cloned().map(flush).collect::<JoinSet<_>>().join_all().await.concat()
    }
}

impl Target {
    async fn flush(&self) -> Vec<String> {
        let mut troubles = Vec::new();
        let failure = async {
            while let Some(claim) = self.store.claim(&self.name, LEASE).await? {
                let attempt = self.attempt(&claim).await?;
                if let Attempt::TryAgain { reason, .. } | Attempt::Refused(reason) = &attempt {
                    troubles.push(format!(
                        "{} has not reached {}: {reason}",
                        claim.product.id, self.name
                    ));
                }
                self.store.finish_delivery(&claim, attempt).await?;
            }
            Ok::<_, Error>(())
        };
        if let Err(error) = failure.await {
            troubles.push(format!("deliveries to {} are held up: {error}", self.name));
        }
        troubles
    }

    async fn attempt(&self, claim: &Claim) -> Result<Attempt, Error> {
        let Some(office) = self.store.office(claim.product.office).await? else {
            return Ok(Attempt::Refused("its office is not in the store".into()));
        };
        let product = wire::product(&office.office, &claim.product);
        if !self.adapter.wants(&product) {
            return Ok(Attempt::Unwanted);
        }
        let again = |reason| Attempt::TryAgain {
            after: LOOK_AGAIN * claim.attempts.clamp(1, 10) as u32,
            reason,
        };
        Ok(match time::timeout(TIME_LIMIT, self.adapter.deliver(&product)).await {
            Ok(Outcome::Delivered) => Attempt::Delivered,
            Ok(Outcome::Refused(reason)) => Attempt::Refused(reason),
            Ok(Outcome::TryLater(reason)) => again(reason),
            Err(_) => again(format!("it did not answer within {} seconds", TIME_LIMIT.as_secs())),
        })
    }
}
