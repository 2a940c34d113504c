//! Starting the configured workers, and the one that purges old readings.

use std::{path::PathBuf, sync::Arc, time::Duration};

use chrono::TimeDelta;
use freshet_config::{Config, Readings};
use freshet_engine::{Engine, readings};

use crate::{agency::Agency, drop_folder, poll};

const PURGE_INTERVAL: Duration = Duration::from_secs(6 * 3600);

/// The workers that the `[readings]` table asks for.
pub struct Intake {
    settings: Readings,
    data_dir: PathBuf,
}

impl Intake {
    /// Checks the `[readings]` table. Nothing starts until [`Self::run`] is called.
    pub fn new(config: &Config) -> Result<Self, freshet_config::Error> {
        config.readings.check(&config.source)?;
        Ok(Self { settings: config.readings.clone(), data_dir: config.data_dir.clone() })
    }

    /// Runs the workers until the future is dropped. It completes only if none has anything to do.
    pub async fn run(&self, engine: &Arc<Engine>) {
        let Self { settings, data_dir } = self;
        let watching = async {
            if let Some(folder) = &settings.drop_folder {
                drop_folder::watch(engine, data_dir, folder).await;
            }
        };
        tokio::join!(
            watching,
            poll::run(engine, Agency::Nwps, settings.nwps.as_ref()),
            poll::run(engine, Agency::Usgs, settings.usgs.as_ref()),
            purge_periodically(engine, settings.keep_days),
        );
    }
}

/// Deletes readings that are over `keep_days` old, at once and then every few hours.
async fn purge_periodically(engine: &Engine, keep_days: u16) {
    // A replay's clock can be set back, and the replay would then need the purged readings.
    if keep_days == 0 || engine.store.is_replay() {
        return;
    }
    loop {
        match readings::purge(&engine.store, TimeDelta::days(keep_days.into())).await {
            Ok(0) => {}
            Ok(count) => tracing::info!("purged {count} readings over {keep_days} days old"),
            Err(error) => tracing::warn!("old readings were not purged: {error}"),
        }
        tokio::time::sleep(PURGE_INTERVAL).await;
    }
}
