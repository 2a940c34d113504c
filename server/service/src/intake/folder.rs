//! Watching the drop folder. Its files belong to the feed, and are never moved, changed or removed.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs::{self, File, Metadata},
    io::{self, Read},
    path::{Path, PathBuf},
    sync::Arc,
    time::{Instant, SystemTime, UNIX_EPOCH},
};

use freshet_codes::Time;
use freshet_feeds::Options;
use freshet_store::readings::Taken;
use tokio::runtime::Handle;

use super::{
    dropped::{self, Lull},
    file::Incoming,
    repeats::Repeats,
    settings::DropFolder,
    snapshot::Snapshot,
};
use crate::{
    access::Caller,
    engine::{Engine, blocking},
    fault::{Fault, Result},
};

const LARGEST_FILE: u64 = 256 << 20;
const DEEPEST: usize = 8;
/// A file that changes between this many looks in a row is read all the same.
const RESTLESS_LOOKS: u32 = 5;
/// The endings that writers give a file until it is whole.
const UNFINISHED: [&str; 4] = [".tmp", ".part", ".partial", "~"];

/// Changes whenever a file is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Version {
    modified: SystemTime,
    length: u64,
}

impl Version {
    fn of(metadata: &Metadata) -> Self {
        Self { modified: metadata.modified().unwrap_or(UNIX_EPOCH), length: metadata.len() }
    }

    fn nanoseconds(self) -> i64 {
        let since = self.modified.duration_since(UNIX_EPOCH).unwrap_or_default();
        since.as_nanos().try_into().unwrap_or(i64::MAX)
    }

    fn is_all(self, taken: &Taken) -> bool {
        taken.modified == self.nanoseconds() && taken.length.unsigned_abs() == self.length
    }
}

/// A file that is not yet stored in full.
struct Pending {
    version: Version,
    since: Instant,
    /// Looks in a row at which it had changed.
    restless: u32,
    /// The greatest lull in which this version was read.
    read_in: Option<Lull>,
}

/// What one look found.
#[derive(Default)]
struct Listing {
    files: Vec<(Version, PathBuf)>,
    troubles: BTreeSet<String>,
}

struct Watcher<'a> {
    caller: Caller,
    root: PathBuf,
    settings: &'a DropFolder,
    taken: BTreeMap<String, Taken>,
    pending: BTreeMap<PathBuf, Pending>,
    /// Those of the last look, so that a lasting one is logged once.
    troubles: BTreeSet<String>,
}

pub(super) async fn watch(engine: &Arc<Engine>, root: PathBuf, settings: &DropFolder) {
    let taken = loop {
        match engine.store.dropped_files().await {
            Ok(taken) => break taken,
            Err(error) => tracing::warn!("the drop folder is not yet watched: {error}"),
        }
        tokio::time::sleep(settings.every).await;
    };
    let caller = Caller::internal(engine, "drop folder");
    let (pending, troubles) = Default::default();
    let mut watcher = Watcher { caller, root, settings, taken, pending, troubles };
    loop {
        if let Err(fault) = watcher.look().await {
            tracing::warn!("the drop folder will be read again: {}", fault.message);
        }
        tokio::time::sleep(settings.every).await;
    }
}

impl Watcher<'_> {
    async fn look(&mut self) -> Result<()> {
        let root = self.root.clone();
        let Listing { mut files, mut troubles } = blocking(move || {
            let mut listing = Listing::default();
            listing.add(&root, 0);
            Ok(listing)
        })
        .await?;
        // Later files may revise earlier ones.
        files.sort();
        // A folder that cannot be listed has not lost its files.
        if troubles.is_empty() {
            self.forget_all_but(&files).await?;
        }

        let looked = Instant::now();
        for (version, path) in files {
            let Some(lull) = self.lull(&path, version, looked) else { continue };
            if let Err(fault) = self.take(&path, version, lull).await {
                troubles.insert(format!("{}: {}", path.display(), fault.message));
            }
        }
        for trouble in troubles.difference(&self.troubles) {
            tracing::warn!("{trouble}; it will be tried again");
        }
        self.troubles = troubles;
        Ok(())
    }

    fn key(&self, path: &Path) -> String {
        path.strip_prefix(&self.root).unwrap_or(path).to_string_lossy().into_owned()
    }

    async fn forget_all_but(&mut self, files: &[(Version, PathBuf)]) -> Result<()> {
        let present: BTreeSet<String> = files.iter().map(|(_, path)| self.key(path)).collect();
        let gone = Vec::from_iter(self.taken.keys().filter(|key| !present.contains(*key)).cloned());
        self.caller.engine.store.forget_dropped_files(&gone).await?;
        self.taken.retain(|key, _| present.contains(key));
        let paths: BTreeSet<&PathBuf> = files.iter().map(|(_, path)| path).collect();
        self.pending.retain(|path, _| paths.contains(path));
        Ok(())
    }

    /// How far a file can be trusted now; `None` if reading it would give nothing new.
    fn lull(&mut self, path: &Path, version: Version, now: Instant) -> Option<Lull> {
        if self.taken.get(&self.key(path)).is_some_and(|taken| version.is_all(taken)) {
            self.pending.remove(path);
            return None;
        }
        match self.pending.get_mut(path) {
            Some(pending) if pending.version == version => {
                pending.restless = 0;
                let finished = now - pending.since >= self.settings.finished_after;
                Some(if finished { Lull::Finished } else { Lull::Paused })
                    .filter(|lull| Some(*lull) > pending.read_in)
            }
            earlier => {
                let restless = earlier.map_or(0, |earlier| earlier.restless + 1) % RESTLESS_LOOKS;
                let pending = Pending { version, since: now, restless, read_in: None };
                self.pending.insert(path.into(), pending);
                Some(if restless + 1 == RESTLESS_LOOKS { Lull::Paused } else { Lull::Writing })
            }
        }
    }

    /// Stores what is new in a file, and only then records that. A crash between repeats it.
    async fn take(&mut self, path: &Path, version: Version, lull: Lull) -> Result<()> {
        let (key, caller, file) = (self.key(path), self.caller.clone(), path.to_owned());
        let before = self.taken.get(&key).cloned().unwrap_or_default();
        if let Some(taken) = blocking(move || store(&caller, &file, version, lull, &before)).await?
        {
            self.caller.engine.store.note_dropped_file(&key, &taken).await?;
            self.taken.insert(key, taken);
        }
        if let Some(pending) = self.pending.get_mut(path) {
            pending.read_in = Some(lull);
        }
        Ok(())
    }
}

impl Listing {
    fn add(&mut self, folder: &Path, depth: usize) {
        if let Err(error) = self.try_add(folder, depth)
            && (depth == 0 || error.kind() != io::ErrorKind::NotFound)
        {
            self.troubles.insert(format!("cannot list {}: {error}", folder.display()));
        }
    }

    fn try_add(&mut self, folder: &Path, depth: usize) -> io::Result<()> {
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
            if name.starts_with('.') || UNFINISHED.iter().any(|ending| name.ends_with(ending)) {
                continue;
            }
            // A link to a folder is not followed, and a pipe or a device is not opened.
            match (entry.file_type().is_ok_and(|kind| kind.is_dir()), fs::metadata(&path)) {
                (true, _) if depth < DEEPEST => self.add(&path, depth + 1),
                (_, Ok(found)) if found.is_file() => self.files.push((Version::of(&found), path)),
                (_, Err(error)) if error.kind() != io::ErrorKind::NotFound => {
                    self.troubles.insert(format!("cannot read {}: {error}", path.display()));
                }
                _ => {}
            }
        }
        Ok(())
    }
}

/// The bytes that a file had when it was listed. Any more have not been seen to settle.
fn contents(path: &Path, version: Version, data_dir: &Path) -> io::Result<Snapshot> {
    if version.length > LARGEST_FILE {
        let limit = LARGEST_FILE >> 20;
        return Err(io::Error::other(format!(
            "it is over {limit} MiB; load it with `freshet ingest`"
        )));
    }
    let snapshot = Snapshot::of(File::open(path)?.take(version.length), data_dir)?;
    if snapshot.length() != version.length {
        return Err(io::Error::other("it was cut short while being read"));
    }
    Ok(snapshot)
}

fn unreadable(error: io::Error) -> Fault {
    Fault::unavailable(format!("cannot read it: {error}"))
}

/// Stores what is new and safe in a file, and gives how much of it is then stored, if that changed.
fn store(
    caller: &Caller,
    path: &Path,
    version: Version,
    lull: Lull,
    before: &Taken,
) -> Result<Option<Taken>> {
    let bytes = &mut contents(path, version, &caller.engine.intake.data_dir).map_err(unreadable)?;
    let (start, old) = dropped::resume(bytes, before).map_err(unreadable)?;
    let end = dropped::safe_length(bytes, lull).map_err(unreadable)?.max(old);
    if end == old && end < bytes.length() {
        return Ok(None);
    }
    if !bytes.opening(old..end).map_err(unreadable)?.is_empty() {
        let store = &caller.engine.store;
        // A backlog is dated by when it arrived, so that an old forecast does not pass for new.
        let written = Time::from_timestamp(version.nanoseconds() / 1_000_000_000, 0);
        let now = written.filter(|_| !store.is_replay()).into_iter().fold(store.now(), Time::min);
        let (name, options) = (path.display().to_string(), Options { now, lid: None });

        let mut repeats = match start < old {
            true => Repeats::of(&name, bytes.part(start..old).map_err(unreadable)?, &options),
            false => Repeats::default(),
        };
        let mut file = Incoming::new(caller, &name, options);
        let input = bytes.part(start..end).map_err(unreadable)?;
        file.read(input, Default::default(), &mut |item| repeats.is_new(item))?;
        let (mut tally, products) = file.finish()?;
        products.into_iter().try_for_each(|product| tally.import(caller, product))?;
        Handle::current().block_on(caller.engine.watch_arrivals(&tally.arrivals))?;
        let report = tally.report();
        for finding in &report.findings {
            tracing::warn!("{name}: {}", finding.message);
        }
        tracing::debug!("{name}: {} readings, {} products", report.readings, report.products);
    }
    let digest = bytes.fingerprint(end).map_err(unreadable)?;
    Ok(Some(Taken { modified: version.nanoseconds(), length: end as i64, digest }))
}
