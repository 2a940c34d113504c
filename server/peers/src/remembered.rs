//! The `--home` and `--peer` that a data folder was last served with. Without them, a command run
//! on the store itself would issue as if there were no backup.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use freshet_codes::OfficeId;
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

const FILE: &str = "served.json";

/// The `--home` and `--peer` flags in force.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ServeFlags {
    /// The home office.
    pub home: Option<OfficeId>,
    /// Each peer and its URL.
    pub peers: Vec<(OfficeId, String)>,
    /// The file to remember the flags in; `None` if they came from that file, or this is a replay.
    #[serde(skip)]
    path_to_write: Option<PathBuf>,
}

impl ServeFlags {
    /// The flags given, or if there are none, those remembered. A replay store remembers nothing.
    pub fn given_or_remembered(
        home: Option<OfficeId>,
        peers: &[(OfficeId, String)],
        data_dir: &Path,
        replay: bool,
    ) -> Result<Self> {
        let path = data_dir.join(FILE);
        if replay || home.is_some() || !peers.is_empty() {
            return Ok(Self {
                home,
                peers: peers.into(),
                path_to_write: (!replay).then_some(path),
            });
        }
        match fs::read(&path).and_then(|bytes| Ok(serde_json::from_slice(&bytes)?)) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(Self::default()),
            read => read.map_err(|source| Error::Flags { path, source }),
        }
    }

    /// Writes the flags into the data folder. A failure is only logged, as it must not stop warnings.
    pub fn remember(&self) {
        let Some(path) = &self.path_to_write else {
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
