//! The record that makes a file appear exactly once.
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

/// Counted by use and not by the calendar, so that a long outage forgets nothing.
const DAYS_KEPT: usize = 30;
const LOCK_WAIT: Duration = Duration::from_secs(5);

pub(crate) enum Content {
    Plain(Vec<u8>),
    Numbered(Box<dyn FnOnce(u64) -> Vec<u8> + Send>),
}

/// Puts a file into `folder` unless it has been there before.
pub(crate) fn publish(folder: &Path, file: &FileName, content: Content) -> io::Result<()> {
    make_folder(folder)?;
    let folder = folder.canonicalize()?;
    let ledger = Ledger::beside(&folder)?;
    let staged = ledger.stage(file, content).map_err(|e| about(&ledger.path, &e))?;
    if staged.try_exists()? {
        fs::rename(&staged, folder.join(&file.name)).map_err(|e| match e.kind() {
            ErrorKind::CrossesDevices => io::Error::other(
                "it is a mount point, so files cannot be moved in whole; use a folder inside it",
            ),
            _ => e,
        })?;
    }
    // Also on a repeat: the first attempt may have died just before this.
    sync(&folder)
}

/// A folder's record, locked against other processes.
struct Ledger {
    path: PathBuf,
    _lock: File,
}

impl Ledger {
    fn beside(folder: &Path) -> io::Result<Self> {
        let mut name = OsString::from(".");
        name.push(folder.file_name().ok_or_else(|| io::Error::other("it has no parent folder"))?);
        name.push(".ledger");
        let path = folder.with_file_name(name);
        let lock = make_folder(&path).and_then(|()| lock(&path.join("lock")));
        Ok(Self { _lock: lock.map_err(|e| about(&path, &e))?, path })
    }

    /// Stages and claims a file, unless it is claimed already. Returns the staged file's path.
    fn stage(&self, file: &FileName, content: Content) -> io::Result<PathBuf> {
        let day = self.path.join(&file.day);
        let staged = day.join(format!("{}.staged", file.name));
        let claim = format!("{}/{}.claimed", file.day, file.name);
        if !self.path.join(&claim).try_exists()? {
            if !day.try_exists()? {
                // An old day that cannot be removed must not hold up a warning.
                let _ = self.forget_old_days();
                make_folder(&day)?;
            }
            let bytes = match content {
                Content::Plain(bytes) => bytes,
                Content::Numbered(bytes) => bytes(self.take_number(&claim)?),
            };
            write(&staged, &bytes)?;
            sync(&day)?;
            File::create(self.path.join(&claim))?;
        }
        sync(&day)?;
        Ok(staged)
    }

    /// The next number. It is noted with the claim it is for, and spent only if that claim is made.
    fn take_number(&self, claim: &str) -> io::Result<u64> {
        let path = self.path.join("sequence");
        let note = match fs::read(&path) {
            Err(e) if e.kind() == ErrorKind::NotFound => Vec::new(),
            read => read?,
        };
        // A damaged note restarts the count, which is better than sending nothing.
        let note = String::from_utf8_lossy(&note);
        let last = note.trim().split_once(' ').and_then(|(n, of)| Some((n.parse().ok()?, of)));
        let number = match last {
            Some((last, of)) if self.path.join(of).try_exists()? => u64::wrapping_add(last, 1),
            Some((last, _)) => last,
            None => 1,
        };
        let next = self.path.join("sequence.next");
        write(&next, format!("{number} {claim}\n").as_bytes())?;
        fs::rename(next, path)?;
        sync(&self.path)?;
        Ok(number)
    }

    /// Makes room for one more day.
    fn forget_old_days(&self) -> io::Result<()> {
        let forgotten = self.path.join("forgotten");
        if forgotten.try_exists()? {
            fs::remove_dir_all(&forgotten)?;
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
            // In one step: a day half removed could show an unsent file as sent.
            fs::rename(day, &forgotten)?;
            sync(&self.path)?;
            fs::remove_dir_all(&forgotten)?;
        }
        Ok(())
    }
}

/// The system releases the lock when its holder dies.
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

/// Makes a folder and its parents so that they outlast a power cut.
fn make_folder(path: &Path) -> io::Result<()> {
    let path = std::path::absolute(path)?;
    let missing = path.ancestors().take_while(|part| !part.is_dir()).count();
    if missing > 0 {
        fs::create_dir_all(&path)?;
        path.ancestors().skip(1).take(missing).try_for_each(sync)?;
    }
    Ok(())
}

fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create(path)?;
    file.write_all(bytes)?;
    file.sync_all()
}

/// Puts a folder's list of names on disk. Only Unix can open a folder to do so.
fn sync(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}

fn about(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}
