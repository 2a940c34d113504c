//! Finding out from the targets which products they have been sent.

use std::{
    collections::BTreeMap,
    fs::{self, File},
    io::Read,
    path::{Path, PathBuf},
    time::Duration,
};

use chrono::NaiveDateTime;
use freshet_adapter_sdk::{time, v1::Mode};
use freshet_codes::{OfficeId, Time};
use freshet_records::parse_product_id;
use freshet_textdb::Partition;
use tokio::time::timeout;

use crate::{Engine, Result, run_blocking};

/// The longest that a command waits for a text database that may be down.
const TEXTDB_TIMEOUT: Duration = Duration::from_secs(2);
const MOST_FILE_BYTES: u64 = 4 << 20;

/// One sign that a target was sent a product.
#[derive(Debug, PartialEq)]
pub(crate) struct Sent {
    pub(super) id: String,
    office: OfficeId,
    /// The number in the id.
    pub(super) serial: i64,
    pub(super) issued: Time,
    pub(super) target: String,
    /// How often a person had had the product sent again.
    pub(super) resends: u32,
    place: Place,
}

#[derive(Debug, PartialEq)]
enum Place {
    File(PathBuf),
    /// The record that a folder keeps of its files, which outlasts them.
    Ledger,
    TextDb {
        partition: Partition,
        awips_id: String,
        back: u32,
    },
}

/// What the targets' folders, and the text databases that are apart from the store, hold of each office.
pub(crate) async fn find_sent(engine: &Engine) -> Result<BTreeMap<OfficeId, Vec<Sent>>> {
    let targets = &engine.outbox.targets;
    let folders = Vec::from_iter(targets.folders().map(|(name, path)| (name.into(), path.into())));
    let list = |(target, folder): &(String, PathBuf)| in_folder(target, folder);
    let mut all = run_blocking(move || Ok(Vec::from_iter(folders.iter().flat_map(list)))).await?;

    for (target, database) in targets.textdbs().filter(|(_, it)| it.outlasts_a_restore()) {
        for mode in [Mode::Operational, Mode::Test] {
            let partition = Partition { mode, work: false };
            // One that is down is asked again at the next check, and its deliveries say why.
            let Ok(Ok(texts)) = timeout(TEXTDB_TIMEOUT, database.list(partition, "")).await else {
                break;
            };
            all.extend(texts.into_iter().filter_map(|text| {
                let (office, serial) = parse_product_id(&text.product_id)?;
                let place = Place::TextDb { partition, awips_id: text.awips_id, back: text.back };
                let (id, issued) = (text.product_id, time::read(text.issued)?);
                Some(Sent { id, office, serial, issued, target: target.into(), resends: 0, place })
            }));
        }
    }
    let mut by_office = BTreeMap::<_, Vec<_>>::new();
    all.into_iter().for_each(|sent| by_office.entry(sent.office).or_default().push(sent));
    Ok(by_office)
}

/// The files in a target's folder, and those that its ledger says have been there.
fn in_folder(target: &str, folder: &Path) -> Vec<Sent> {
    let entries = |folder: &Path| {
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
    };
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let Ok(folder) = folder.canonicalize().or_else(|_| std::path::absolute(folder)) else {
        return Vec::new();
    };
    let ledger = folder.with_file_name(format!(".{}.ledger", name(&folder)));
    let files =
        entries(&folder).filter_map(|path| Sent::named(&name(&path), target, Place::File(path)));
    let claims = entries(&ledger).flat_map(|day| entries(&day)).filter_map(|path| {
        Sent::named(name(&path).strip_suffix(".claimed")?, target, Place::Ledger)
    });
    files.chain(claims).collect()
}

impl Sent {
    /// Reads a name such as `20310410T150500Z_XYZ-000012-k3f9qa_again1.txt`.
    fn named(name: &str, target: &str, place: Place) -> Option<Self> {
        let mut parts = name.split(['_', '.']);
        let issued = NaiveDateTime::parse_from_str(parts.next()?, "%Y%m%dT%H%M%SZ").ok()?.and_utc();
        let id = parts.next()?;
        let (office, serial) = parse_product_id(id)?;
        let resends = parts.next().and_then(|part| part.strip_prefix("again")?.parse().ok());
        let (id, target, resends) = (id.into(), target.into(), resends.unwrap_or(0));
        Some(Self { id, office, serial, issued, target, resends, place })
    }

    /// What the target was sent, if it can still be read.
    pub(super) async fn text(&self, engine: &Engine) -> Option<String> {
        match &self.place {
            Place::Ledger => None,
            Place::File(path) => {
                let path = path.clone();
                run_blocking(move || Ok(read_file(&path))).await.ok()?
            }
            Place::TextDb { partition, awips_id, back } => {
                let mut all = engine.outbox.targets.textdbs();
                let (_, database) = all.find(|(name, _)| *name == self.target)?;
                let reading = timeout(TEXTDB_TIMEOUT, database.read(*partition, awips_id, *back));
                let found = reading.await.ok()?.ok()??;
                (found.product_id == self.id).then_some(found.text)
            }
        }
    }
}

fn read_file(path: &Path) -> Option<String> {
    // Opening a pipe would wait for ever.
    let file = path.is_file().then(|| File::open(path))?.ok()?;
    let mut bytes = Vec::new();
    file.take(MOST_FILE_BYTES).read_to_end(&mut bytes).ok()?;
    freshet_feeds::decode_text("", &bytes).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_delivered_files_name_is_read() {
        let read = |name| {
            let sent = Sent::named(name, "oup", Place::Ledger)?;
            Some(format!("{} {} {} {}", sent.id, sent.serial, sent.issued, sent.resends))
        };
        let wanted = "XYZ-000012-k3f9qa 12 2031-04-10 15:05:00 UTC";
        for (name, resends) in [
            ("20310410T150500Z_XYZ-000012-k3f9qa.txt", 0),
            ("20310410T150500Z_XYZ-000012-k3f9qa_001.xml", 0),
            ("20310410T150500Z_XYZ-000012-k3f9qa_again2_001.xml", 2),
        ] {
            assert_eq!(read(name), Some(format!("{wanted} {resends}")));
        }
        for other in [
            "notes.txt",
            "20310410T150500Z_sample-1.txt",
            "2031_XYZ-000012-k3f9qa.txt",
            "20310410T150500Z_XYZ-000012-k3f9qa (copy).txt",
            "20310410T150500Z_XYZ-99999999999999999999-k3f9qa.txt",
        ] {
            assert_eq!(read(other), None, "{other}");
        }
    }
}
