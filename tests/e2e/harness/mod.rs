//! What the tests share: a scratch folder, the command, a running server and a sample office.

mod command;
pub(crate) mod sample;
mod served;

use std::{
    fs,
    path::{Path, PathBuf},
    thread,
    time::{Duration, Instant},
};

pub(crate) use command::{Freshet, Run};
pub(crate) use served::Served;
use tempfile::TempDir;

/// A folder that commands run in, so that a test can name its files without paths.
pub(crate) struct Sandbox(TempDir);

impl Sandbox {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    /// Writes `NAME.crt` and `NAME.key`, for 127.0.0.1.
    pub(crate) fn certify(&self, name: &str) {
        let made = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
        self.write(&format!("{name}.crt"), made.cert.pem());
        self.write(&format!("{name}.key"), made.signing_key.serialize_pem());
    }

    /// The contents of the files in a folder, by name; none if it does not exist.
    pub(crate) fn files_in(&self, folder: &str) -> Vec<String> {
        files_in(&self.path(folder)).iter().map(|file| fs::read_to_string(file).unwrap()).collect()
    }

    /// The command with these flags before every call.
    pub(crate) fn freshet(&self, flags: &str) -> Freshet {
        Freshet::new(self.0.path(), flags)
    }

    /// The command on the replay store `store`, at a time.
    pub(crate) fn at(&self, now: &str) -> Freshet {
        self.freshet(&format!("--data-dir store --now {now}"))
    }
}

pub(crate) fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// A path from the repository's root.
pub(crate) fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().join(path)
}

/// Waits for something that another process is bringing about. The limit only ends a hung test.
#[track_caller]
pub(crate) fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(120), "gave up waiting until {what}");
        thread::sleep(Duration::from_millis(25));
    }
}
