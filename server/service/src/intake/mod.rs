//! Staying current: the drop folder, polling and purging.

mod dropped;
pub(crate) mod file;
mod folder;
mod poll;
mod repeats;
mod schedule;
mod settings;
mod snapshot;
mod web;

use std::{
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use chrono::TimeDelta;

use self::poll::Agency;
pub(crate) use self::settings::Declared;
use crate::{ServeError, config::Config, engine::Engine};

const PURGE_EVERY: Duration = Duration::from_secs(6 * 3600);

pub(crate) struct Intake {
    settings: Declared,
    data_dir: PathBuf,
}

impl Intake {
    pub(crate) fn new(config: &Config, data_dir: &Path) -> Result<Self, ServeError> {
        config.readings.check(&config.source)?;
        Ok(Self { settings: config.readings.clone(), data_dir: data_dir.into() })
    }
}

/// Runs while the server serves.
pub(crate) async fn run(engine: &Arc<Engine>) {
    let Intake { settings, data_dir } = &engine.intake;
    let watching = async {
        if let Some(folder) = &settings.drop_folder {
            folder::watch(engine, data_dir.join(&folder.path), folder).await;
        }
    };
    tokio::join!(
        watching,
        poll::run(engine, Agency::Nwps, settings.nwps.as_ref()),
        poll::run(engine, Agency::Usgs, settings.usgs.as_ref()),
        purge(engine, settings.keep_days),
    );
}

async fn purge(engine: &Engine, keep_days: u16) {
    // A replay's clock can be set back, and would then need what was purged.
    if keep_days == 0 || engine.store.is_replay() {
        return;
    }
    loop {
        match engine.store.purge_readings(TimeDelta::days(keep_days.into())).await {
            Ok(0) => {}
            Ok(count) => tracing::info!("purged {count} readings over {keep_days} days old"),
            Err(error) => tracing::warn!("old readings were not purged: {error}"),
        }
        tokio::time::sleep(PURGE_EVERY).await;
    }
}
