//! Running the rainfall watch: when data arrive, on demand, and at each office's own interval.

pub(crate) mod guidance;
pub(crate) mod intake;
mod messages;

use std::{
    collections::{BTreeSet, HashMap},
    fs, io,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

use freshet_codes::{Lid, OfficeId};
use freshet_events::Mode;
use freshet_guidance::{Documents, Setup, watch};
use freshet_proto::v1;
use freshet_store::{
    Error,
    rain::{Raised, StoredAlert},
};

use crate::{
    engine::{Engine, blocking},
    fault::{Fault, Result},
    wire,
};

const LOOK_AGAIN: Duration = Duration::from_secs(15);
/// How often to work a cycle out again when another server keeps getting in first.
const TRIES: usize = 20;

pub(crate) struct Rain {
    /// Each office's files as read, with the revision of the office that they were read at.
    setups: Mutex<HashMap<OfficeId, (i64, Arc<Setup>)>>,
    /// One cycle at a time, so that only one office's grids are in memory.
    turn: tokio::sync::Mutex<()>,
    /// Where each office's documents are written.
    folder: PathBuf,
}

impl Rain {
    pub(crate) fn new(data_dir: &Path) -> Self {
        Self {
            setups: Mutex::default(),
            turn: Default::default(),
            folder: data_dir.join("out/rain"),
        }
    }
}

/// What has been stored that some watch should look at.
#[derive(Default)]
pub(crate) struct Arrivals {
    pub(crate) offices: BTreeSet<OfficeId>,
    /// The places that have new guidance.
    pub(crate) guidance: BTreeSet<Lid>,
}

impl Engine {
    /// There is one watch, whatever mode a forecaster is working in.
    fn rain_mode(&self) -> Mode {
        self.pinned.unwrap_or(Mode::Operational)
    }

    /// Fails if the caller named another mode: someone who thinks they are practising must page nobody.
    pub(crate) fn may_change_rain_in(&self, named: i32) -> Result<()> {
        match wire::from_enum::<v1::Mode, Mode>("mode", named)? {
            Some(named) if named != self.rain_mode() => Err(Fault::not_ready(format!(
                "you are in {named} mode, but the rainfall watch is {}; drill on a store of its own",
                self.rain_mode()
            ))),
            _ => Ok(()),
        }
    }

    /// An office's watch and definitions, which are empty if it has no such files.
    pub(crate) async fn rain_setup(&self, office: OfficeId, revision: i64) -> Result<Arc<Setup>> {
        let setups = || self.rain.setups.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, setup)) = setups().get(&office).filter(|(read, _)| *read == revision) {
            return Ok(setup.clone());
        }
        let files = self.store.rain_files(office).await?;
        let setup = Arc::new(blocking(move || Ok(Setup::from_files(&files).0)).await?);
        setups().insert(office, (revision, setup.clone()));
        Ok(setup)
    }

    /// The offices that watch any area.
    pub(crate) async fn rain_watches(&self) -> Result<Vec<(OfficeId, Arc<Setup>)>> {
        let mut watches = Vec::new();
        for (office, revision) in self.store.rain_offices().await? {
            watches.push((office, self.rain_setup(office, revision).await?));
        }
        watches.retain(|(_, setup)| !setup.config.areas.is_empty());
        Ok(watches)
    }

    /// Runs a cycle of each watch that some arrivals concern. One that fails holds up no other.
    pub(crate) async fn watch_arrivals(&self, arrivals: &Arrivals) -> Result<Vec<StoredAlert>> {
        let (mut raised, mut outcome) = (Vec::new(), Ok(()));
        if arrivals.offices.is_empty() && arrivals.guidance.is_empty() {
            return Ok(raised);
        }
        for (office, setup) in self.rain_watches().await? {
            if arrivals.offices.contains(&office)
                || !arrivals.guidance.is_disjoint(&setup.config.guidance_locations())
            {
                outcome = outcome.and(self.watch_rain(office).await.map(|new| raised.extend(new)));
            }
        }
        outcome.map(|()| raised)
    }

    /// Runs and stores one cycle, and gives its alerts.
    pub(crate) async fn watch_rain(&self, id: OfficeId) -> Result<Vec<StoredAlert>> {
        let _turn = self.rain.turn.lock().await;
        for _ in 0..TRIES {
            let missing = || Fault::not_found(format!("there is no office {id}"));
            let office = self.store.office(id).await?.ok_or_else(missing)?;
            let (setup, now) = (self.rain_setup(id, office.revision).await?, self.store.now());
            let evidence = self.store.rain_evidence(id, &setup.config, now).await?;
            let after = evidence.cycle;
            let cycle = blocking(move || Ok(watch(&setup.config, &evidence.inputs(), now))).await?;

            let messages = |alerts: &[&_]| messages::of(self, &office.office, &cycle, alerts);
            let Raised { alerts: raised, queued } =
                match self.store.record_cycle(id, after, &cycle, messages).await {
                    Err(Error::Changed(_)) => continue,
                    raised => raised?,
                };
            if !raised.is_empty() {
                self.announce();
                self.outbox.queued(queued);
            }
            let folder = self.rain.folder.join(id.as_str());
            // The alerts are safe in the store, so a folder that fails must not fail the cycle.
            blocking(move || {
                if let Err(error) = write_documents(&folder, &cycle.documents) {
                    tracing::warn!(
                        "cannot write the watch's texts in {}: {error}",
                        folder.display()
                    );
                }
                Ok(())
            })
            .await?;
            return Ok(raised);
        }
        Err(Fault::unavailable("other servers keep running the watch first; try again"))
    }

    async fn watch_rain_where_due(&self) -> Result<()> {
        let mut due = Arrivals::default();
        for (office, setup) in self.rain_watches().await? {
            let update = |time| setup.config.settings.update_at(time);
            if self.store.last_cycle_time(office).await?.map(update)
                != Some(update(self.store.now()))
            {
                due.offices.insert(office);
            }
        }
        self.watch_arrivals(&due).await.map(drop)
    }
}

/// Replaces each file whole, so that a reader never sees half of one.
fn write_documents(folder: &Path, documents: &Documents) -> io::Result<()> {
    for (name, text) in documents.named() {
        let Some(text) = text else { continue };
        let ending = if text.starts_with("<?xml") { "xml" } else { "txt" };
        let partial = folder.join(format!(".{name}.{}", std::process::id()));
        fs::create_dir_all(folder)?;
        fs::write(&partial, text)?;
        fs::rename(partial, folder.join(name).with_extension(ending))?;
    }
    Ok(())
}

/// Runs while the server serves.
pub(crate) async fn run(engine: &Engine) {
    loop {
        if let Err(fault) = engine.watch_rain_where_due().await {
            tracing::warn!("the rainfall watch will be run again: {}", fault.message);
        }
        tokio::time::sleep(LOOK_AGAIN).await;
    }
}
