//! The ledger that makes a delivered file appear exactly once.
//!
//! A delivery takes three steps, each on disk before the next: write `DAY/NAME.staged`, create
//! `DAY/NAME.claimed`, rename the staged file into the folder. The rename is atomic and both
//! publishes the file and records that, so whatever a crash leaves has one meaning:
//!
//! | Claimed | Staged | Meaning |
//! |---|---|---|
//! | no | any | Not sent; the staged file may be cut short. Start again |
//! | yes | yes | Whole, but not sent. Rename it |
//! | yes | no | Sent |

use std::{
    ffi::OsString,
    fs::{self, File, TryLockError},
    io::{self, ErrorKind, Write},
    path::{Path, PathBuf},
    thread,
    time::{Duration, Instant},
};

use crate::name::FileName;

/// How many issue dates the ledger keeps. It keeps those most recently used, whatever their age, so
/// that a long outage loses no record.
const DAYS_KEPT: usize = 30;
const LOCK_WAIT: Duration = Duration::from_secs(5);

/// A file's bytes, or a function that makes them from the file's sequence number.
pub(crate) enum Content {
    Plain(Vec<u8>),
    Numbered(Box<dyn FnOnce(u64) -> Vec<u8> + Send>),
}

/// Puts a file into `folder` unless it has been there before.
pub(crate) fn publish(folder: &Path, file: &FileName, content: Content) -> io::Result<()> {
    create_folder_synced(folder)?;
    let folder = folder.canonicalize()?;
    let ledger = Ledger::beside(&folder)?;
    let staged = ledger.stage(file, content).map_err(|e| with_path(&ledger.path, &e))?;
    if staged.try_exists()? {
        fs::rename(&staged, folder.join(file.alias.as_ref().unwrap_or(&file.name))).map_err(|e| match e.kind() {
            ErrorKind::CrossesDevices => io::Error::other(
                "it is a mount point, so files cannot be moved in whole; use a folder inside it",
            ),
            _ => e,
        })?;
    }
    // Sync on a repeat too, because the first attempt may have died between the rename and the
    // sync.
    sync_folder(&folder)
}

/// A folder's ledger, locked against other processes.
struct Ledger {
    path: PathBuf,
    _lock: File,
}

impl Ledger {
    /// Opens and locks the ledger beside `folder`, creating it if need be.
    fn beside(folder: &Path) -> io::Result<Self> {
        let mut name = OsString::from(".");
        name.push(folder.file_name().ok_or_else(|| io::Error::other("it has no parent folder"))?);
        name.push(".ledger");
        let path = folder.with_file_name(name);
        let lock = create_folder_synced(&path).and_then(|()| lock(&path.join("lock")));
        Ok(Self { _lock: lock.map_err(|e| with_path(&path, &e))?, path })
    }

    /// Stages and claims a file, unless it is claimed already. Returns the staged file's path.
    fn stage(&self, file: &FileName, content: Content) -> io::Result<PathBuf> {
        let day = self.path.join(&file.day);
        let staged = day.join(format!("{}.staged", file.name));
        let claim = format!("{}/{}.claimed", file.day, file.name);
        if !self.path.join(&claim).try_exists()? {
            if !day.try_exists()? {
                // An old day that cannot be removed must not hold up a warning.
                let _ = self.prune_old_days();
                create_folder_synced(&day)?;
            }
            let bytes = match content {
                Content::Plain(bytes) => bytes,
                Content::Numbered(bytes) => bytes(self.take_number(&claim)?),
            };
            write_synced(&staged, &bytes)?;
            sync_folder(&day)?;
            File::create(self.path.join(&claim))?;
        }
        sync_folder(&day)?;
        Ok(staged)
    }

    /// Returns the next sequence number. The number is saved with the name of its claim file, and
    /// counts as used only if that claim is then created.
    fn take_number(&self, claim: &str) -> io::Result<u64> {
        let path = self.path.join("sequence");
        let saved = match fs::read(&path) {
            Err(e) if e.kind() == ErrorKind::NotFound => Vec::new(),
            read => read?,
        };
        // A damaged sequence file restarts the count, which is better than sending nothing.
        let saved = String::from_utf8_lossy(&saved);
        let last = saved
            .trim()
            .split_once(' ')
            .and_then(|(n, last_claim)| Some((n.parse().ok()?, last_claim)));
        let number = match last {
            Some((last, last_claim)) if self.path.join(last_claim).try_exists()? => {
                u64::wrapping_add(last, 1)
            }
            Some((last, _)) => last,
            None => 1,
        };
        let next = self.path.join("sequence.next");
        write_synced(&next, format!("{number} {claim}\n").as_bytes())?;
        fs::rename(next, path)?;
        sync_folder(&self.path)?;
        Ok(number)
    }

    /// Deletes the least recently used days, leaving room for one more within [`DAYS_KEPT`].
    fn prune_old_days(&self) -> io::Result<()> {
        let trash = self.path.join("forgotten");
        if trash.try_exists()? {
            fs::remove_dir_all(&trash)?;
        }
        let mut days = Vec::new();
        for entry in fs::read_dir(&self.path)? {
            let entry = entry?;
            if entry.file_type()?.is_dir() {
                days.push((entry.metadata()?.modified()?, entry.path()));
            }
        }
        days.sort();
        for (_, day) in days.iter().rev().skip(DAYS_KEPT - 1) {
            // Rename first, which is atomic: a half-deleted day could show an unsent file as sent.
            fs::rename(day, &trash)?;
            sync_folder(&self.path)?;
            fs::remove_dir_all(&trash)?;
        }
        Ok(())
    }
}

/// Takes an exclusive file lock, waiting up to [`LOCK_WAIT`]. The system releases the lock if its
/// holder dies.
fn lock(path: &Path) -> io::Result<File> {
    let file = File::options().create(true).append(true).open(path)?;
    let start = Instant::now();
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(TryLockError::Error(e)) => return Err(e),
            Err(TryLockError::WouldBlock) if start.elapsed() > LOCK_WAIT => {
                return Err(io::Error::other("another process is holding its lock"));
            }
            Err(TryLockError::WouldBlock) => thread::sleep(Duration::from_millis(1)),
        }
    }
}

/// Creates a folder and its missing parents, and syncs them so that they survive a power cut.
fn create_folder_synced(path: &Path) -> io::Result<()> {
    let path = std::path::absolute(path)?;
    let missing = path.ancestors().take_while(|part| !part.is_dir()).count();
    if missing > 0 {
        fs::create_dir_all(&path)?;
        path.ancestors().skip(1).take(missing).try_for_each(sync_folder)?;
    }
    Ok(())
}

fn write_synced(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create(path)?;
    file.write_all(bytes)?;
    file.sync_all()
}

/// Flushes a folder's entries to disk. It does nothing except on Unix, as other systems cannot open
/// a folder.
fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}

fn with_path(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}
