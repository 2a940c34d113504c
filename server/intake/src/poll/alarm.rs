//! Keeps a source's outages in the store and in the log for as long as they last.

use std::time::Duration;

use freshet_codes::OfficeId;
use freshet_polling::Outage;
use freshet_store::Store;
use tokio::{sync::watch, time::timeout};

/// One source's present outages. They are reported apart from the polling, which may wait for hours.
pub(super) struct Alarm {
    source: &'static str,
    outages: watch::Sender<Vec<Outage>>,
    /// The offices whose outages were in the store at the start.
    stored: Vec<OfficeId>,
}

impl Alarm {
    pub(super) fn new(source: &'static str, stored: Vec<Outage>) -> Self {
        Self { source, stored: offices(&stored), outages: watch::Sender::new(stored) }
    }

    /// Sets the outages. One that begins or ends is reported at once, and a new cause in its turn.
    pub(super) fn set(&self, present: Vec<Outage>) {
        self.outages.send_if_modified(|outages| {
            let has_changed = offices(outages) != offices(&present);
            *outages = present;
            has_changed
        });
    }

    /// Reports the outages whenever they change, and at least once in each polling interval.
    pub(super) async fn run(&self, store: &Store, every: Duration) {
        let (source, mut changes) = (self.source, self.outages.subscribe());
        let mut stored = self.stored.clone();
        loop {
            let mut present = changes.borrow_and_update().clone();
            for outage in &mut present {
                outage.confirmed = store.now();
                tracing::error!("{}", outage.finding().message);
            }
            let down = offices(&present);
            let ended = Vec::from_iter(stored.iter().copied().filter(|id| !down.contains(id)));
            if !(present.is_empty() && ended.is_empty()) {
                match store.save_outages(source, &present, &ended).await {
                    Ok(()) => {
                        for office in ended {
                            tracing::info!("the alarm about {source} for {office} is over");
                        }
                        stored = down;
                    }
                    Err(error) => tracing::warn!("the state of {source} was not stored: {error}"),
                }
            }
            drop(timeout(Outage::CONFIRM_EVERY.min(every), changes.changed()).await);
        }
    }
}

fn offices(outages: &[Outage]) -> Vec<OfficeId> {
    outages.iter().map(|outage| outage.office).collect()
}
