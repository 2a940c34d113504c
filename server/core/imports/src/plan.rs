//! Works out what one import does to one office.

use chrono::TimeDelta;
use freshet_codes::{Finding, Level, OfficeId, Time};
use freshet_compose::Product;
use freshet_events::Mode;
use freshet_feeds::{Applied, Numbering, OpenEvent, apply};
use freshet_guidance::{Setup, SetupFile};
use freshet_records::{EtnCounter, OfficeUpdate, StoredOffice};

use crate::{Error, OfficeBatch, names::changed_names};

/// An event that ran out less than this long ago is still carried over, as it may be owed its EXP.
const RECENTLY_ENDED: TimeDelta = TimeDelta::hours(1);

/// One office's part of an import.
#[derive(Debug, Clone)]
pub struct ImportPlan {
    /// What to store.
    pub update: OfficeUpdate,
    /// What the update changes, a sentence for each change.
    pub changes: Vec<String>,
    /// The warnings on the reference data.
    pub findings: Vec<Finding>,
}

/// Applies a batch of files to an office as it is `stored`, with its `stored_rain_files`.
pub fn plan_import(
    id: OfficeId,
    batch: &OfficeBatch,
    stored: Option<&StoredOffice>,
    stored_rain_files: Vec<SetupFile>,
    now: Time,
) -> Result<ImportPlan, Error> {
    let Applied { office, numbering, events, mut changes, mut findings } =
        if batch.reference.is_empty() {
            let office = stored.ok_or(Error::UnknownOffice(id))?.office.clone();
            let (numbering, events, changes, findings) = Default::default();
            Applied { office, numbering, events, changes, findings }
        } else {
            apply(id, stored.map(|stored| &stored.office), &batch.reference)
                .map_err(Error::BadFiles)?
        };
    if !batch.reference.is_empty() {
        findings.extend(changed_names(&office));
    }
    for file in &batch.wording {
        let mut old_files = stored.into_iter().flat_map(|stored| &stored.files);
        let old = old_files.find(|old| old.key() == file.key());
        changes.extend(file_change(&file.name, old.map(|old| (&*old.name, old == file))));
    }
    changes.extend(rain_changes(stored_rain_files, &batch.rain)?);
    changes.extend(numbering.iter().map(|Numbering { significance, year, last }| {
        format!("The {} numbers of {year} go on from {last} or higher.", significance.name())
    }));
    let history = live_event_products(&events, now, &mut changes)?;

    let counter = |Numbering { significance, year, last }| EtnCounter {
        mode: Mode::Operational,
        significance,
        year,
        last,
    };
    let update = OfficeUpdate {
        from_revision: stored.map_or(0, |stored| stored.revision),
        office,
        files: batch.wording.clone(),
        rain_files: batch.rain.clone(),
        numbering: numbering.into_iter().map(counter).collect(),
        history,
        summary: if changes.is_empty() { "Nothing changed.".into() } else { changes.join(" ") },
    };
    Ok(ImportPlan { update, changes, findings })
}

/// Describes storing a file. `old` is the name of the file with its key, and whether the two are equal.
fn file_change(name: &str, old: Option<(&str, bool)>) -> Option<String> {
    match old {
        None => Some(format!("Added {name}.")),
        Some((old_name, is_same)) => (!is_same).then(|| format!("Replaced {old_name}.")),
    }
}

/// Describes what `new` rainfall files change. Any error refuses them, since half of a rainfall
/// watch would miss storms.
fn rain_changes(mut kept: Vec<SetupFile>, new: &[SetupFile]) -> Result<Vec<String>, Error> {
    let mut changes = Vec::new();
    if new.is_empty() {
        return Ok(changes);
    }
    for file in new {
        let key = file.key();
        let old = kept.extract_if(.., |old| old.key() == key).next();
        changes.extend(file_change(&file.name, old.as_ref().map(|old| (&*old.name, old == file))));
    }
    let (setup, errors) = Setup::from_files(kept.iter().chain(new));
    if !errors.is_empty() {
        return Err(Error::BadFiles(errors));
    } else if !changes.is_empty() {
        changes.push(format!("Areas watched for rainfall: {}.", setup.config.areas.len()));
    }
    Ok(changes)
}

/// The products that describe the imported events that are still live, oldest first.
fn live_event_products(
    events: &[OpenEvent],
    now: Time,
    changes: &mut Vec<String>,
) -> Result<Vec<Product>, Error> {
    let is_live = |event: &&OpenEvent| event.end.is_none_or(|end| end + RECENTLY_ENDED > now);
    let mut products = Vec::new();
    for OpenEvent { lid, significance, etn, records, .. } in events.iter().filter(is_live) {
        for text in records {
            match Product::parse_imported(text) {
                (Some(product), _) if product.segments.len() == 1 => products.push(product),
                (_, findings) => {
                    let as_error = |found: Finding| found.as_level(Level::Error).for_point(*lid);
                    return Err(Error::BadFiles(findings.into_iter().map(as_error).collect()));
                }
            }
        }
        changes.push(format!("Carried over {} {etn} at {lid}.", significance.name()));
    }
    products.sort_by_key(|product| product.issued);
    Ok(products)
}
