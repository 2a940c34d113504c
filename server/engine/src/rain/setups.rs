//! Each office's rainfall files, parsed once for each revision of the office.

use std::sync::{Arc, PoisonError};

use freshet_codes::OfficeId;
use freshet_guidance::Setup;
use freshet_records::StoredOffice;

use crate::{Engine, Error, Result, run_blocking};

/// An office that watches at least one area for rainfall.
#[derive(Clone)]
pub struct RainWatch {
    /// The office.
    pub office: OfficeId,
    /// What the office watches.
    pub setup: Arc<Setup>,
}

/// An office's watch and its definitions of guidance products. Both are empty if it has no such files.
pub async fn setup(engine: &Engine, office: OfficeId, revision: i64) -> Result<Arc<Setup>> {
    let cache = || engine.rain.setups.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, setup)) = cache().get(&office).filter(|(read_at, _)| *read_at == revision) {
        return Ok(setup.clone());
    }
    let files = engine.store.rain_files(office).await?;
    let setup = Arc::new(run_blocking(move || Ok(Setup::from_files(&files).0)).await?);
    cache().insert(office, (revision, setup.clone()));
    Ok(setup)
}

/// An office's rainfall watch. Fails if it watches no area.
pub async fn watch_of(engine: &Engine, stored: &StoredOffice) -> Result<RainWatch> {
    let office = stored.office.id;
    let setup = setup(engine, office, stored.revision).await?;
    if setup.config.areas.is_empty() {
        return Err(Error::not_ready(format!(
            "{office} watches no rainfall; import a file with a [watch] table and areas, or GeoJSON outlines"
        )));
    }
    Ok(RainWatch { office, setup })
}

/// The rainfall watch of every office that has one.
pub(crate) async fn all_watches(engine: &Engine) -> Result<Vec<RainWatch>> {
    let mut watches = Vec::new();
    for (office, revision) in engine.store.rain_offices().await? {
        watches.push(RainWatch { office, setup: setup(engine, office, revision).await? });
    }
    watches.retain(|watch| !watch.setup.config.areas.is_empty());
    Ok(watches)
}
