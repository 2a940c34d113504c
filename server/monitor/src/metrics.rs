//! The gauges that tell an operator whether deliveries, peers and readings are keeping up.

use std::{collections::BTreeMap, time::Duration};

use freshet_codes::OfficeId;
use freshet_engine::{Engine, Result, backup, offices};
use opentelemetry::{KeyValue, global, metrics::Gauge};

const SAMPLE_INTERVAL: Duration = Duration::from_secs(15);

struct Gauges {
    oldest_undelivered: Gauge<f64>,
    refused: Gauge<u64>,
    peer_lag: Gauge<f64>,
    newest_reading: Gauge<f64>,
}

/// Keeps the gauges current, for ever.
pub async fn sample_metrics(engine: &Engine) {
    let meter = global::meter("freshet");
    let age = |name: &'static str| meter.f64_gauge(name).with_unit("s").build();
    let gauges = Gauges {
        oldest_undelivered: age("freshet.delivery.oldest_age"),
        refused: meter.u64_gauge("freshet.delivery.refused").build(),
        peer_lag: age("freshet.peer.lag"),
        newest_reading: age("freshet.reading.newest_age"),
    };
    loop {
        if let Err(error) = gauges.sample(engine).await {
            tracing::warn!("the metrics are stale: {error}");
        }
        tokio::time::sleep(SAMPLE_INTERVAL).await;
    }
}

impl Gauges {
    async fn sample(&self, engine: &Engine) -> Result<()> {
        let mut worst_lag = BTreeMap::<OfficeId, u32>::new();
        for stored in offices::all(&engine.store).await? {
            let metrics = engine.store.office_metrics(&stored.office).await?;
            let office = [KeyValue::new("office", stored.office.id.to_string())];
            self.oldest_undelivered.record(metrics.oldest_undelivered.as_secs_f64(), &office);
            self.refused.record(metrics.refused, &office);
            if let Some(age) = metrics.newest_reading {
                self.newest_reading.record(age.as_secs_f64(), &office);
            }
            for status in backup::peer_statuses(engine, &stored.office).await? {
                let seconds = worst_lag.entry(status.peer).or_default();
                *seconds = status.seconds_behind.max(*seconds);
            }
        }
        for (peer, seconds) in worst_lag {
            self.peer_lag.record(seconds.into(), &[KeyValue::new("peer", peer.to_string())]);
        }
        Ok(())
    }
}
