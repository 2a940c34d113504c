//! What the tests share: a scratch folder, the command, a running server and a sample office.

mod command;
pub(crate) mod sample;
mod server;
mod webhook;

use std::{
    env::{self, consts::DLL_SUFFIX},
    fs,
    path::{Path, PathBuf},
    thread,
    time::{Duration, Instant},
};

pub(crate) use command::{Freshet, Run};
pub(crate) use server::ServerProcess;
use tempfile::TempDir;
pub(crate) use webhook::WebhookReceiver;

/// How long a test waits for another process. It is long, since it only has to end a hung test.
pub(crate) const HUNG_TEST_TIMEOUT: Duration = Duration::from_secs(120);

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

    /// Copies a plugin crate's library, which Cargo builds beside the tests, into `plugins`.
    pub(crate) fn install_plugin(&self, crate_name: &str) {
        let name = format!("lib{crate_name}{DLL_SUFFIX}");
        let library = fs::read(env::current_exe().unwrap().with_file_name(&name)).unwrap();
        self.write(&format!("plugins/{name}"), library);
    }

    /// Writes a self-signed certificate for 127.0.0.1 to `NAME.crt`, and its key to `NAME.key`.
    pub(crate) fn write_certificate(&self, name: &str) {
        let made = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
        self.write(&format!("{name}.crt"), made.cert.pem());
        self.write(&format!("{name}.key"), made.signing_key.serialize_pem());
    }

    /// The contents of each file in a folder, in order of file name; none if there is no such
    /// folder.
    pub(crate) fn files_in(&self, folder: &str) -> Vec<String> {
        files_in(&self.path(folder)).iter().map(|file| fs::read_to_string(file).unwrap()).collect()
    }

    /// The command with these flags before every call.
    pub(crate) fn freshet(&self, flags: &str) -> Freshet {
        Freshet::new(self.0.path(), flags)
    }

    /// The command on the replay store in the folder `store`, with its clock at `now`.
    pub(crate) fn at(&self, now: &str) -> Freshet {
        self.freshet(&format!("--data-dir store --now {now}"))
    }

    /// Starts a server on the replay store in the folder `store`, with its clock at `now`.
    pub(crate) fn serve_at(&self, now: &str) -> ServerProcess {
        ServerProcess::start(self, &format!("serve --data-dir store --now {now}"))
    }
}

/// The paths in a folder, sorted; none if the folder does not exist.
pub(crate) fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// The ETN of the first flood warning in a product's text.
#[track_caller]
pub(crate) fn warning_etn(text: &str) -> usize {
    let Some((_, after)) = text.split_once(".FL.W.") else { panic!("no warning in {text:?}") };
    after[..4].parse().unwrap()
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Makes a path that is relative to the repository's root absolute.
pub(crate) fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().join(path)
}

/// Polls until `holds` is true, and fails the test if it never is. `what` describes the condition.
#[track_caller]
pub(crate) fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < HUNG_TEST_TIMEOUT, "gave up waiting until {what}");
        thread::sleep(Duration::from_millis(25));
    }
}
