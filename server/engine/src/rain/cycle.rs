//! Runs cycles of the rainfall watch.
//!
//! An alert is raised once, however many servers run the watch: a cycle commits only if no other has
//! since it loaded its data, and an alert's key is a primary key.

use std::{collections::BTreeSet, fs, io, path::Path};

use freshet_codes::{Lid, OfficeId};
use freshet_guidance::{Cycle, Documents, RAINFALL_KEPT_FOR, watch};
use freshet_issuing::{alert_issuance, alert_messages};
use freshet_records::StoredAlert;
use freshet_river::Office;

use super::setups::{RainWatch, all_watches, setup};
use crate::{
    Engine, Error, ErrorKind, Result, offices, run_blocking, transactions::write_issuance,
};

/// How often a cycle is run again when other servers keep committing theirs first.
const MOST_ATTEMPTS: usize = 20;

/// What has been stored that a rainfall watch has not yet looked at.
#[derive(Default)]
pub struct NewRainData {
    /// The offices that have new grids, radar reports or files.
    pub offices: BTreeSet<OfficeId>,
    /// The locations that have new guidance.
    pub guidance: BTreeSet<Lid>,
}

/// Runs a cycle of each watch that new data concern. One that fails holds up no other.
pub async fn run_cycles_for(engine: &Engine, data: &NewRainData) -> Result<Vec<StoredAlert>> {
    let (mut raised, mut outcome) = (Vec::new(), Ok(()));
    if data.offices.is_empty() && data.guidance.is_empty() {
        return Ok(raised);
    }
    for RainWatch { office, setup } in all_watches(engine).await? {
        if data.offices.contains(&office)
            || !data.guidance.is_disjoint(&setup.config.guidance_locations())
        {
            outcome = outcome.and(run_cycle(engine, office).await.map(|new| raised.extend(new)));
        }
    }
    outcome.map(|()| raised)
}

/// Runs a cycle of each watch whose update interval has come round.
pub async fn run_due_cycles(engine: &Engine) -> Result<()> {
    let mut due = NewRainData::default();
    for RainWatch { office, setup } in all_watches(engine).await? {
        let last = engine.store.last_cycle_time(office).await?;
        if setup.config.is_cycle_due(last, engine.store.now()) {
            due.offices.insert(office);
        }
    }
    run_cycles_for(engine, &due).await.map(drop)
}

/// Runs and stores one cycle of an office's watch, and gives the alerts that it raised.
pub async fn run_cycle(engine: &Engine, id: OfficeId) -> Result<Vec<StoredAlert>> {
    let _one_at_a_time = engine.rain.cycle_lock.lock().await;
    for _ in 0..MOST_ATTEMPTS {
        let office = offices::get(&engine.store, id).await?;
        let (setup, now) = (setup(engine, id, office.revision).await?, engine.store.now());
        let data = engine.store.cycle_data(id, &setup.config, now).await?;
        let last_cycle = data.last_cycle;

        let cycle = run_blocking(move || Ok(watch(&setup.config, &data.inputs(), now))).await?;

        let raised = match store_cycle(engine, &office.office, last_cycle, &cycle).await {
            Err(error) if error.kind == ErrorKind::Changed => continue,
            raised => raised?,
        };
        let folder = engine.rain.folder.join(id.as_str());
        // The alerts are safe in the store, so a folder that fails must not fail the cycle.
        run_blocking(move || {
            if let Err(error) = write_documents(&folder, &cycle.documents) {
                tracing::warn!("cannot write the watch's texts in {}: {error}", folder.display());
            }
            Ok(())
        })
        .await?;
        return Ok(raised);
    }
    Err(Error::unavailable("other servers keep running the watch first; try again"))
}

/// Stores a cycle with its new alerts and their messages, and starts the messages' delivery.
/// Fails with [`ErrorKind::Changed`] if the last cycle stored is not `last_cycle`.
async fn store_cycle(
    engine: &Engine,
    office: &Office,
    last_cycle: i64,
    cycle: &Cycle,
) -> Result<Vec<StoredAlert>> {
    let (store, mode) = (&engine.store, engine.modes.of_rain_watch());
    // A replay's clock can be set back, and would then need what was deleted.
    let may_purge = !store.is_replay()
        && crate::clock::allows_purge(store, RAINFALL_KEPT_FOR, cycle.time).await?;
    let mut tx = store.lock(&[office.id]).await?;
    tx.replace_cycle(office.id, last_cycle, cycle).await?;
    // A server whose clock is behind has not counted the alerts that another has only just raised.
    let mut new = Vec::new();
    for alert in &cycle.alerts {
        if !tx.has_alert(office.id, &alert.key).await? {
            new.push(alert);
        }
    }

    let (mut queued, mut raised) = (Vec::new(), Vec::new());
    if !new.is_empty() {
        for message in alert_messages(office, mode, cycle, &new) {
            let targets =
                engine.outbox.targets.route_alert(office.id, message.heading.category, mode);
            let issuance = alert_issuance(office.id, message, &new, &targets);
            queued.push((write_issuance(&mut tx, issuance).await?.0, targets));
        }
        let first_message = queued.first().map_or("", |(message, _)| &message.id);
        raised = tx.insert_alerts(office.id, &new, first_message).await?;
    }
    if may_purge {
        tx.delete_rainfall_before(office.id, cycle.time - RAINFALL_KEPT_FOR).await?;
    }
    tx.commit().await?;

    for (message, targets) in &queued {
        engine.notify_streams();
        engine.notify_outbox(message, targets);
    }
    Ok(raised)
}

/// Replaces each document's file whole, so that a reader never sees half of one.
fn write_documents(folder: &Path, documents: &Documents) -> io::Result<()> {
    for (name, text) in documents.by_name() {
        let Some(text) = text else { continue };
        let extension = if text.starts_with("<?xml") { "xml" } else { "txt" };
        let partial = folder.join(format!(".{name}.{}", std::process::id()));
        fs::create_dir_all(folder)?;
        fs::write(&partial, text)?;
        fs::rename(partial, folder.join(name).with_extension(extension))?;
    }
    Ok(())
}
