//! Importing reference data, templates, settings and the rainfall watch's files.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

use freshet_codes::{Finding, OfficeId, Station, Time};
use freshet_compose::{OfficeFile, check_files, missing_templates};
use freshet_events::Mode;
use freshet_imports::{
    File, ImportPlan, OfficeBatch, OfficeHint, PointOutlook, affected_points, check_stations,
    effects_at_point, plan_import, read_files, rules, sort_by_office, templates::unread_file,
};
use freshet_records::{AuditEntry, OfficeUpdate, Origin, StoredProduct};
use freshet_river::Office;
use freshet_store::{Connection, Store};

use crate::{
    Engine, ErrorKind, Permissions, Result, checks, history,
    rain::{self, NewRainData},
    run_blocking, status,
};

/// How often an import is planned again when other imports keep committing first.
const MOST_ATTEMPTS: usize = 20;

type Batches = BTreeMap<OfficeId, OfficeBatch>;

/// A request to import files.
pub struct ImportRequest {
    /// The files, in order. For one point, a later file overrides the fields that it names.
    pub files: Vec<File>,
    /// The office that the files are for if they do not say.
    pub office: OfficeHint,
    /// Whether to report the changes and store nothing.
    pub preview: bool,
}

/// What an import changed, or would change.
#[derive(Debug, Default)]
pub struct ImportReport {
    /// Each office concerned, as the import leaves it.
    pub offices: Vec<Office>,
    /// The changes, a sentence for each.
    pub changes: Vec<String>,
    /// The warnings on the files, and on the live events and recommendations that they change.
    pub findings: Vec<Finding>,
}

/// Imports files into the offices that they are for, all or nothing.
pub async fn import_files(
    engine: &Arc<Engine>,
    ImportRequest { files, office, preview }: ImportRequest,
    user: &str,
    permissions: &dyn Permissions,
) -> Result<ImportReport> {
    let store = &engine.store;
    let (files, mut findings) = run_blocking(move || Ok(read_files(files)?)).await?;
    let known = store.office_ids().await?;
    let mut batches = sort_by_office(files, office, &known)?;
    for (&id, batch) in &mut batches {
        permissions.check_office(id)?;
        let stored = store.office(id).await?;
        findings.extend(batch.choose_wording(id, stored.as_ref().map_or(&[], |it| &it.files)));
    }
    findings.extend(check_wording(engine, &batches).await?);

    let (batches, mut attempts) = (Arc::new(batches), 0);
    let mut report = loop {
        let mut report = ImportReport { findings: findings.clone(), ..ImportReport::default() };
        let mut updates = Vec::new();
        for ImportPlan { update, changes, findings } in plan(store, &batches).await? {
            report.offices.push(update.office.clone());
            report.changes.extend(changes);
            report.findings.extend(findings);
            report.findings.extend(effects(store, &update.office).await?);
            updates.push(update);
        }
        let stored = stations(store, &mut store.snapshot().await?).await?;
        report.findings.extend(check_stations(&stored, &Vec::from_iter(&report.offices))?);
        if preview {
            return Ok(report);
        }
        attempts += 1;
        match store_updates(store, &updates, user).await {
            Err(error) if error.kind == ErrorKind::Changed && attempts < MOST_ATTEMPTS => continue,
            stored => report.findings.extend(stored?),
        }
        break report;
    };
    // An office that is new to this store may have issued from one that was lost.
    if batches.keys().any(|id| !known.contains(id))
        && let Err(error) = checks::check_store(engine).await
    {
        tracing::warn!("the targets were not searched for the office's earlier products: {error}");
    }
    engine.notify_streams();

    let watching = batches.iter().filter(|(_, batch)| !batch.rain.is_empty());
    let changed =
        NewRainData { offices: watching.map(|(&id, _)| id).collect(), ..Default::default() };
    let alerts = rain::run_cycles_for(engine, &changed).await?;
    report.changes.extend(alerts.iter().map(|raised| format!("Alert: {}", raised.alert.text)));
    Ok(report)
}

/// Has the plugins check the templates and settings.
async fn check_wording(engine: &Engine, batches: &Batches) -> Result<Vec<Finding>> {
    let files: Vec<OfficeFile> = batches.values().flat_map(|batch| batch.wording.clone()).collect();
    // A new template file can drop a template that stored settings use, so all are looked at.
    let mut libraries: Vec<Vec<OfficeFile>> = Vec::new();
    for (&id, batch) in batches.iter().filter(|(_, batch)| !batch.wording.is_empty()) {
        let stored = engine.store.office(id).await?;
        let all = stored.iter().flat_map(|stored| &stored.files).chain(&batch.wording);
        libraries.push(OfficeFile::choose(id, all).into_iter().cloned().collect());
    }
    let plugins = engine.plugins.plugins();
    run_blocking(move || {
        // A broken plugin must not keep an office from mending its thresholds or its templates.
        let (mut findings, unread) = check_files(&files, &*plugins).unwrap_or_else(|cause| {
            let message = format!("the templates are stored unchecked: {cause}; mend the plugin, and import them again");
            (vec![rules::UNREAD_FILE.finding(message)], Vec::new())
        });
        findings.extend(unread.iter().map(|name| unread_file(name, true)));
        findings.extend(libraries.iter().flat_map(|files| missing_templates(files, &*plugins)));
        Ok(findings)
    })
    .await
}

/// Applies each batch to its office as that is now stored.
async fn plan(store: &Store, batches: &Arc<Batches>) -> Result<Vec<ImportPlan>> {
    let mut offices = Vec::new();
    for &id in batches.keys() {
        offices.push((store.office(id).await?, store.rain_files(id).await?));
    }
    let (batches, now) = (batches.clone(), store.now());
    run_blocking(move || {
        let plans = batches.iter().zip(offices).map(|((&id, batch), (stored, rain_files))| {
            Ok(plan_import(id, batch, stored.as_deref(), rain_files, now)?)
        });
        plans.collect()
    })
    .await
}

/// What replacing the stored office with `after` would change in its live events and in what is due.
async fn effects(store: &Store, after: &Office) -> Result<Vec<Finding>> {
    let Some(stored) = store.office(after.id).await? else { return Ok(Vec::new()) };
    let (before, now) = (&stored.office, store.now());
    let (old, new): (Vec<_>, Vec<_>) = affected_points(before, after).into_iter().unzip();
    let old: Vec<_> = old.into_iter().flatten().collect();
    let was = status::of_points(store, before, &old, Mode::Operational, now).await?;
    let will_be = status::of_points(store, after, &new, Mode::Operational, now).await?;

    let was: HashMap<_, _> = (old.into_iter().zip(&was))
        .map(|(point, was)| (point.lid, PointOutlook { office: before, point, due: &was.due }))
        .collect();
    let effects = new.into_iter().zip(&will_be).flat_map(|(point, status)| {
        let live: Vec<_> = status.events.iter().map(|stored| stored.event.id).collect();
        let outlook = PointOutlook { office: after, point, due: &status.due };
        effects_at_point(was.get(&point.lid).copied(), outlook, &live)
    });
    Ok(effects.collect())
}

/// The station of every stored office.
async fn stations(store: &Store, conn: &mut Connection) -> Result<BTreeMap<OfficeId, Station>> {
    let mut stations = BTreeMap::new();
    for id in conn.office_ids().await? {
        stations.extend(store.office_in(conn, id).await?.map(|it| (id, it.office.station)));
    }
    Ok(stations)
}

/// Begins a transaction that is to store `offices`. Fails if one would take another's station.
pub(crate) async fn lock_for_update(store: &Store, offices: &[&Office]) -> Result<Connection> {
    // Two offices that claim one station both take the lock named by its last three letters, so
    // the second sees what the first has stored.
    let locks = offices.iter().flat_map(|office| [office.id, office.station.ending()]);
    let mut tx = store.lock(&Vec::from_iter(locks)).await?;
    check_stations(&stations(store, &mut tx).await?, offices)?;
    Ok(tx)
}

/// Stores updates in one transaction, and gives the findings on the events of their history.
/// Fails with [`ErrorKind::Changed`] if another import has changed any of the offices meanwhile.
pub async fn store_updates(
    store: &Store,
    updates: &[OfficeUpdate],
    user: &str,
) -> Result<Vec<Finding>> {
    let offices: Vec<&Office> = updates.iter().map(|update| &update.office).collect();
    let (mut tx, mut findings) = (lock_for_update(store, &offices).await?, Vec::new());
    for update in updates {
        findings.extend(write_update(&mut tx, update, user, store.now()).await?);
    }
    tx.commit().await?;
    Ok(findings)
}

/// Writes one office's update with its audit entry and its history.
pub(crate) async fn write_update(
    tx: &mut Connection,
    update: &OfficeUpdate,
    user: &str,
    now: Time,
) -> Result<Vec<Finding>> {
    let id = update.office.id;
    crate::restores::note_import(tx, update, now).await?;
    tx.update_office(update).await?;
    let entry = AuditEntry::new(now, user, "import", "", update.summary.clone());
    tx.insert_audit_entry(id, &entry).await?;
    let mut findings = Vec::new();
    for product in &update.history {
        let stored = StoredProduct::unsaved(id, Origin::Imported, user, product.clone());
        findings.extend(
            history::write_imported(tx, stored, Vec::new(), now).await?.unwrap_or_default(),
        );
    }
    Ok(findings)
}
