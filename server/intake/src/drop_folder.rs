//! Watching the drop folder.
//!
//! The files belong to the feed, and are never moved, changed or removed. Instead the store records
//! how much of each has been read, so a file that grows gives only its new items, even after a restart.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs::{self, File, Metadata},
    io::{self, Read},
    path::{Path, PathBuf},
    sync::Arc,
    time::{Instant, SystemTime, UNIX_EPOCH},
};

use freshet_codes::Time;
use freshet_config::DropFolder;
use freshet_engine::{
    Engine, Result, Unrestricted,
    ingest::{FileOptions, Ingest},
    run_blocking,
};
use freshet_feeds::Options;
use freshet_store::DroppedFile;

use crate::{
    partial_file::{ResumePoint, WriterState, resume_point, safe_length, stops_mid_line},
    repeats::Repeats,
    snapshot::Snapshot,
};

/// The author that the audit trail gives for what the drop folder stores.
const USER: &str = "drop folder";
const MAX_FILE_BYTES: u64 = 256 << 20;
/// How many levels of subfolders are scanned.
const MAX_DEPTH: usize = 8;
/// A file that has changed at this many scans in a row is read all the same.
const MAX_CHANGING_SCANS: u32 = 5;
/// The suffixes that writers give a file's name until the file is whole.
const TEMPORARY_SUFFIXES: [&str; 4] = [".tmp", ".part", ".partial", "~"];

/// A file's modification time and length, which change whenever it is written.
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

    /// Whether the record says that all of this version has been stored.
    fn is_fully_stored(self, stored: &DroppedFile) -> bool {
        stored.modified == self.nanoseconds() && stored.length.unsigned_abs() == self.length
    }
}

/// A file that is not yet stored in full.
struct WatchedFile {
    version: Version,
    /// When this version was first seen.
    since: Instant,
    /// How many scans in a row have found the file changed, modulo [`MAX_CHANGING_SCANS`].
    changing_scans: u32,
    /// The greatest writer state in which this version has been read.
    read_in: Option<WriterState>,
}

/// The files that one scan found, and what it could not read.
#[derive(Default)]
struct Listing {
    files: Vec<(Version, PathBuf)>,
    problems: BTreeSet<String>,
}

struct Watcher<'a> {
    engine: &'a Arc<Engine>,
    data_dir: &'a Path,
    root: PathBuf,
    settings: &'a DropFolder,
    /// How much of each file is stored, by its path under `root`.
    stored: BTreeMap<String, DroppedFile>,
    pending: BTreeMap<PathBuf, WatchedFile>,
    /// The problems of the last scan, so that one that persists is logged once.
    problems: BTreeSet<String>,
}

/// Scans the drop folder for ever, storing whatever is new in its files.
pub(crate) async fn watch(engine: &Arc<Engine>, data_dir: &Path, settings: &DropFolder) {
    let stored = loop {
        match engine.store.dropped_files().await {
            Ok(stored) => break stored,
            Err(error) => tracing::warn!("the drop folder is not yet watched: {error}"),
        }
        tokio::time::sleep(settings.every).await;
    };
    let root = data_dir.join(&settings.path);
    let (pending, problems) = Default::default();
    let mut watcher = Watcher { engine, data_dir, root, settings, stored, pending, problems };
    loop {
        if let Err(error) = watcher.scan().await {
            tracing::warn!("the drop folder will be read again: {error}");
        }
        tokio::time::sleep(settings.every).await;
    }
}

impl Watcher<'_> {
    /// Lists the folder once, and ingests each file that has something new.
    async fn scan(&mut self) -> Result<()> {
        let root = self.root.clone();
        let Listing { mut files, mut problems } = run_blocking(move || {
            let mut listing = Listing::default();
            listing.add(&root, 0);
            Ok(listing)
        })
        .await?;
        // The oldest file goes first, since later files may revise earlier ones.
        files.sort();
        // Files that are missing from an incomplete listing may still be there.
        if problems.is_empty() {
            self.forget_all_but(&files).await?;
        }

        let scanned = Instant::now();
        for (version, path) in files {
            let Some(writer) = self.observe(&path, version, scanned) else { continue };
            if let Err(error) = self.ingest_file(&path, version, writer).await {
                problems.insert(format!("{}: {error}", path.display()));
            }
        }
        for problem in problems.difference(&self.problems) {
            tracing::warn!("{problem}; it will be tried again");
        }
        self.problems = problems;
        Ok(())
    }

    /// A file's name in the store: its path under the drop folder.
    fn key(&self, path: &Path) -> String {
        path.strip_prefix(&self.root).unwrap_or(path).to_string_lossy().into_owned()
    }

    /// Forgets every file that is no longer in the folder.
    async fn forget_all_but(&mut self, files: &[(Version, PathBuf)]) -> Result<()> {
        let present: BTreeSet<String> = files.iter().map(|(_, path)| self.key(path)).collect();
        let gone =
            Vec::from_iter(self.stored.keys().filter(|key| !present.contains(*key)).cloned());
        self.engine.store.forget_dropped_files(&gone).await?;
        self.stored.retain(|key, _| present.contains(key));
        let paths: BTreeSet<&PathBuf> = files.iter().map(|(_, path)| path).collect();
        self.pending.retain(|path, _| paths.contains(path));
        Ok(())
    }

    /// Notes a file's version, and gives its writer's state, or `None` if reading the file would
    /// give nothing new.
    fn observe(&mut self, path: &Path, version: Version, now: Instant) -> Option<WriterState> {
        if self.stored.get(&self.key(path)).is_some_and(|stored| version.is_fully_stored(stored)) {
            self.pending.remove(path);
            return None;
        }
        match self.pending.get_mut(path) {
            Some(pending) if pending.version == version => {
                pending.changing_scans = 0;
                let finished = now - pending.since >= self.settings.finished_after;
                Some(if finished { WriterState::Finished } else { WriterState::Paused })
                    .filter(|writer| Some(*writer) > pending.read_in)
            }
            earlier => {
                let changing_scans =
                    earlier.map_or(0, |earlier| earlier.changing_scans + 1) % MAX_CHANGING_SCANS;
                let pending = WatchedFile { version, since: now, changing_scans, read_in: None };
                self.pending.insert(path.into(), pending);
                Some(if changing_scans + 1 == MAX_CHANGING_SCANS {
                    WriterState::Paused
                } else {
                    WriterState::Writing
                })
            }
        }
    }

    /// Stores what is new in a file, and only then records how far it was read. After a crash
    /// between the two, that part is read again.
    async fn ingest_file(
        &mut self,
        path: &Path,
        version: Version,
        writer: WriterState,
    ) -> Result<()> {
        let (key, engine, data_dir) =
            (self.key(path), self.engine.clone(), self.data_dir.to_owned());
        let before = self.stored.get(&key).cloned().unwrap_or_default();
        let file = ListedFile { path: path.into(), version };
        let ingest = move || file.ingest_new_part(&engine, &data_dir, writer, &before);
        if let Some(stored) = run_blocking(ingest).await? {
            self.engine.store.save_dropped_file(&key, &stored).await?;
            self.stored.insert(key, stored);
        }
        if let Some(pending) = self.pending.get_mut(path) {
            pending.read_in = Some(writer);
        }
        Ok(())
    }
}

impl Listing {
    /// Adds the files in a folder and its subfolders. A subfolder that has just gone is no problem.
    fn add(&mut self, folder: &Path, depth: usize) {
        if let Err(error) = self.try_add(folder, depth)
            && (depth == 0 || error.kind() != io::ErrorKind::NotFound)
        {
            self.problems.insert(format!("cannot list {}: {error}", folder.display()));
        }
    }

    fn try_add(&mut self, folder: &Path, depth: usize) -> io::Result<()> {
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
            // Excel keeps a `~$` file beside a workbook that is open.
            if name.starts_with('.')
                || name.starts_with("~$")
                || TEMPORARY_SUFFIXES.iter().any(|suffix| name.ends_with(suffix))
            {
                continue;
            }
            // A link to a folder is not followed, and a pipe or a device is not opened.
            match (entry.file_type().is_ok_and(|kind| kind.is_dir()), fs::metadata(&path)) {
                (true, _) if depth < MAX_DEPTH => self.add(&path, depth + 1),
                (_, Ok(found)) if found.is_file() => self.files.push((Version::of(&found), path)),
                (_, Err(error)) if error.kind() != io::ErrorKind::NotFound => {
                    self.problems.insert(format!("cannot read {}: {error}", path.display()));
                }
                _ => {}
            }
        }
        Ok(())
    }
}

/// A file as a scan found it.
struct ListedFile {
    path: PathBuf,
    version: Version,
}

impl ListedFile {
    /// Copies as many bytes as the file had when it was listed. Any beyond those may be half written.
    fn snapshot(&self, temp_dir: &Path) -> io::Result<Snapshot> {
        let length = self.version.length;
        if length > MAX_FILE_BYTES {
            let limit = MAX_FILE_BYTES >> 20;
            return Err(io::Error::other(format!(
                "it is over {limit} MiB; load it with `freshet ingest`"
            )));
        }
        let snapshot = Snapshot::of(File::open(&self.path)?.take(length), temp_dir)?;
        if snapshot.length() != length {
            return Err(io::Error::other("it was cut short while being read"));
        }
        Ok(snapshot)
    }

    /// Stores the part of the file that is new and safe to read, blocking meanwhile. Gives the
    /// file's new record, or `None` if all that is new is still unsafe.
    fn ingest_new_part(
        &self,
        engine: &Engine,
        temp_dir: &Path,
        writer: WriterState,
        before: &DroppedFile,
    ) -> Result<Option<DroppedFile>> {
        let bytes = &mut self.snapshot(temp_dir).map_err(unreadable)?;
        let ResumePoint { start, stored_end } = resume_point(bytes, before).map_err(unreadable)?;
        let end = safe_length(bytes, writer).map_err(unreadable)?.max(stored_end);
        if end == stored_end && end < bytes.length() {
            return Ok(None);
        }
        let modified = self.version.nanoseconds();
        // A line end alone is news if it shows that the line before it was whole.
        let has_news = !bytes.first_two_nonblank(stored_end..end).map_err(unreadable)?.is_empty()
            || stored_end < end && stops_mid_line(bytes, stored_end).map_err(unreadable)?;
        if has_news {
            let store = &engine.store;
            // A backlog is dated by when it was written, so that an old forecast does not pass for new.
            let written = Time::from_timestamp(modified / 1_000_000_000, 0);
            let now =
                written.filter(|_| !store.is_replay()).into_iter().fold(store.now(), Time::min);
            let (name, options) = (self.path.display().to_string(), Options { now, lid: None });

            let mut repeats = if start < stored_end {
                Repeats::of(
                    &name,
                    bytes.read_range(start..stored_end).map_err(unreadable)?,
                    &options,
                )
            } else {
                Repeats::default()
            };
            let mut input = bytes.read_range(start..end).map_err(unreadable)?;
            let mut ingest = Ingest::new(engine, USER, &Unrestricted);
            let file = FileOptions::new(&name, options);
            let pending = ingest.read_file(file, &mut input, &mut |item| repeats.is_new(item))?;
            ingest.finish_file(pending)?;
            for report in ingest.finish()?.files {
                for finding in &report.findings {
                    let line = finding.line.map(|line| format!(":{line}")).unwrap_or_default();
                    tracing::warn!("{name}{line}: {}", finding.message);
                }
                tracing::debug!(
                    "{name}: {} readings, {} products",
                    report.readings,
                    report.products
                );
            }
        }
        let digest = bytes.digest(end).map_err(unreadable)?;
        Ok(Some(DroppedFile { modified, length: end as i64, digest }))
    }
}

fn unreadable(error: io::Error) -> freshet_engine::Error {
    freshet_engine::Error::unavailable(format!("cannot read it: {error}"))
}
