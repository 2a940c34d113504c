//! What a forecaster reads of the rainfall watch, and the action values that they set.

use freshet_codes::{Finding, OfficeId, Time};
use freshet_events::Mode;
use freshet_guidance::{
    AreaStatus, RainMap,
    mdr::{ActionValue, read_guidan},
};
use freshet_issuing::ModeSubject;
use freshet_records::{AuditEntry, StoredAlert};
use freshet_store::{LastCycle, Page, Store};

use super::{cycle::run_cycle, setups::RainWatch};
use crate::{Engine, Error, Result, run_blocking};

/// How the areas stood at the last cycle.
pub struct AreaReport {
    /// When the last cycle ran.
    pub checked: Time,
    /// Each area's rainfall against its thresholds.
    pub areas: Vec<AreaStatus>,
    /// The notes that apply to every area.
    pub common_notes: Vec<Finding>,
}

/// How a watch's areas stood at its last cycle; `None` if no cycle has run.
pub async fn areas(store: &Store, watch: &RainWatch) -> Result<Option<AreaReport>> {
    let last = store.last_cycle(watch.office).await?;
    Ok(last.map(|LastCycle { time, areas, .. }| AreaReport {
        common_notes: watch.setup.config.common_notes(&areas, time, store.now()),
        checked: time,
        areas,
    }))
}

/// An office's alerts raised at or after a time, newest first. The page key is the alert's number.
pub async fn alerts(
    store: &Store,
    office: OfficeId,
    from: Option<Time>,
    page: Page<i64>,
) -> Result<Vec<StoredAlert>> {
    Ok(store.rain_alerts(office, from, page).await?)
}

/// The text of one of the last cycle's documents, with a warning if the next cycle is overdue.
pub async fn document(
    store: &Store,
    watch: &RainWatch,
    name: &str,
) -> Result<(String, Option<Finding>)> {
    let last = store.last_cycle(watch.office).await?;
    let (ran, documents) = last.map(|last| (last.time, last.documents)).unwrap_or_default();
    let named = documents.by_name().into_iter().find(|(own, _)| own.eq_ignore_ascii_case(name));
    let why_missing = match named {
        None => {
            return Err(Error::bad_field(
                "name",
                "give GUIDAN, FFAZON, MSGMDR, DR3, SR3, TAB or FAB",
            ));
        }
        Some((_, Some(text))) => {
            return Ok((
                text.into(),
                watch.setup.config.settings.overdue_warning(ran, store.now()),
            ));
        }
        Some(("FAB", _)) => "no accumulation has raised an alert",
        Some(("TAB", _)) => "the watch has no [[accumulation]]",
        Some(_) => "the watch has no [[radar]]",
    };
    Err(Error::not_found(format!("there is no {}: {why_missing}", name.to_uppercase())))
}

/// A map of the rain in the `minutes` up to `until`, or up to now if that is sooner or not given.
pub async fn map(
    store: &Store,
    RainWatch { office, setup }: RainWatch,
    until: Option<Time>,
    minutes: u32,
) -> Result<Option<RainMap>> {
    let until = until.into_iter().fold(store.now(), Time::min);
    let from = setup.config.map_start(until, minutes);
    let rainfall = store.observed_rainfall(office, from, until).await?;
    let mdr = store.last_cycle(office).await?.and_then(|last| last.documents.mdr_map);
    let map = run_blocking(move || Ok(setup.config.current_map(&rainfall, until, minutes))).await?;
    Ok(map.map(|map| RainMap { mdr, ..map }))
}

/// Stores the action values in an edited GUIDAN text and those given by area, and runs a cycle with
/// them. If any value is wrong, none is stored.
pub async fn set_action_values(
    engine: &Engine,
    watch: &RainWatch,
    guidan: &str,
    by_area: Vec<(String, u32)>,
    mode: Option<Mode>,
    user: &str,
) -> Result<Vec<StoredAlert>> {
    let (store, config, now) = (&engine.store, &watch.setup.config, engine.store.now());
    engine.modes.check_intended(mode, ModeSubject::RainWatch)?;
    if config.radars.is_empty() {
        return Err(Error::not_ready(
            "action values are for MDR sums, and the watch has no [[radar]]",
        ));
    }
    let (guidance, grids) = {
        let mut conn = store.snapshot().await?;
        let by_location =
            conn.recent_guidance(Some(watch.office), &config.guidance_locations(), now).await?;
        (by_location, conn.recent_guidance_grids(watch.office, now).await?)
    };

    let ((edited, mut errors), mut values) = (read_guidan(guidan), Vec::new());
    for (area, value) in edited.into_iter().chain(by_area) {
        match ActionValue::new(config, &guidance, &grids, &area, value, now) {
            Ok(value) => values.push(value),
            Err(error) => errors.push(error),
        }
    }
    if !errors.is_empty() {
        return Err(Error::bad_file("no action value was changed", errors));
    } else if values.is_empty() {
        return Err(Error::bad_field("values", "none is given; in a GUIDAN, write them as [14]"));
    }

    let mut tx = store.lock(&[watch.office]).await?;
    for value in &values {
        tx.upsert_action_value(watch.office, value).await?;
    }
    let listed: Vec<_> = values.iter().map(|it| format!("{} {}", it.area, it.value)).collect();
    let entry = AuditEntry::new(store.now(), user, "action-value", "", listed.join(", "));
    tx.insert_audit_entry(watch.office, &entry).await?;
    tx.commit().await?;
    run_cycle(engine, watch.office).await
}
