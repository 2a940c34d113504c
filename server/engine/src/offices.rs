//! Reading and exporting offices.

use std::sync::Arc;

use chrono::Datelike;
use freshet_codes::{OfficeId, Significance};
use freshet_compose::OfficeFile;
use freshet_events::Mode;
use freshet_feeds::{Numbering, write_office};
use freshet_imports::File;
use freshet_records::StoredOffice;
use freshet_river::Office;
use freshet_store::Store;

use crate::Result;

/// The office with this id. Fails if it has not been imported.
pub async fn get(store: &Store, id: OfficeId) -> Result<Arc<StoredOffice>> {
    Ok(store.office(id).await?.ok_or(freshet_imports::Error::UnknownOffice(id))?)
}

/// Every office in the store, in order of id.
pub async fn all(store: &Store) -> Result<Vec<Arc<StoredOffice>>> {
    let mut offices = Vec::new();
    for id in store.office_ids().await? {
        offices.extend(store.office(id).await?);
    }
    Ok(offices)
}

/// An office as files that an import reads: its office.toml with `numbering`, and its own templates
/// and settings.
pub fn files(office: &Office, own: &[OfficeFile], numbering: &[Numbering]) -> Vec<File> {
    let office_toml = File::from_text("office.toml", write_office(office, numbering));
    let own = own.iter().map(|file| File::from_text(&file.name, &file.text));
    [office_toml].into_iter().chain(own).collect()
}

/// All of an office's files, with the state of its numbering and its rainfall files.
pub async fn export(store: &Store, stored: &StoredOffice) -> Result<Vec<File>> {
    let (id, now) = (stored.office.id, store.now());
    let ledger = store.ledger(id, Mode::Operational, now).await?;
    let rain_files = store.rain_files(id).await?;

    // Last year's numbers tell which year an event that runs over New Year belongs to.
    let counters = [now.year() - 1, now.year()].into_iter().flat_map(|year| {
        Significance::TRACKED.map(|significance| Numbering {
            year,
            significance,
            last: ledger.last_etn(significance, year),
        })
    });
    let mut files = files(
        &stored.office,
        &stored.files,
        &Vec::from_iter(counters.filter(|used| used.last > 0)),
    );
    files.extend(rain_files.into_iter().map(|file| File::from_text(file.name, file.text)));
    Ok(files)
}
