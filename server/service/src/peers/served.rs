//! The `--home` and `--peer` that a data folder was last served with. Without them, a command run
//! on the store itself would issue as if there were no backup.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use freshet_codes::OfficeId;
use serde::{Deserialize, Serialize};

use crate::ServeError;

const FILE: &str = "served.json";

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Served {
    pub(crate) home: Option<OfficeId>,
    pub(crate) peers: Vec<(OfficeId, String)>,
    /// Where to remember them, if they were given and not recalled.
    #[serde(skip)]
    keep_in: Option<PathBuf>,
}

impl Served {
    /// Those given, or if there are none, those remembered. A replay store remembers nothing.
    pub(crate) fn new(
        home: Option<OfficeId>,
        peers: &[(OfficeId, String)],
        data_dir: &Path,
        replay: bool,
    ) -> Result<Self, ServeError> {
        let path = data_dir.join(FILE);
        if replay || home.is_some() || !peers.is_empty() {
            return Ok(Self { home, peers: peers.into(), keep_in: (!replay).then_some(path) });
        }
        match fs::read(&path).and_then(|bytes| Ok(serde_json::from_slice(&bytes)?)) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(Self::default()),
            read => read.map_err(|cause| {
                ServeError::Setup(format!(
                    "cannot read {}: {cause}; run `freshet serve` with its --home and --peer to write it again",
                    path.display()
                ))
            }),
        }
    }

    /// Failing to is no reason to keep warnings from going out.
    pub(crate) fn remember(&self) {
        let Some(path) = &self.keep_in else {
            if self.home.is_some() || !self.peers.is_empty() {
                tracing::warn!(
                    "using the --home and --peer in {FILE}; delete it to serve without them"
                );
            }
            return;
        };
        let write = || -> io::Result<()> {
            let partial = path.with_extension(format!("{}.partial", std::process::id()));
            let file = fs::File::create(&partial)?;
            serde_json::to_writer(&file, self)?;
            file.sync_all()?;
            fs::rename(partial, path)
        };
        if let Err(cause) = write() {
            let path = path.display();
            tracing::warn!(
                "cannot write {path}: {cause}; --data-dir commands will not know of --home and --peer"
            );
        }
    }
}
