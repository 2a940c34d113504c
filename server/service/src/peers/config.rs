//! `[peers.ID]` in `freshet.toml`, and `--peer`.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use freshet_backup::Link;
use freshet_codes::OfficeId;
use serde::Deserialize;

use super::Peer;
use crate::{
    ServeError,
    config::{Config, read_file},
};

#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as [peers.ABC]")]
pub(crate) struct Declared {
    url: Option<String>,
    token_file: Option<PathBuf>,
    ca_file: Option<PathBuf>,
    /// In place of the others, for a neighbour that runs RiverPro.
    riverpro_folder: Option<PathBuf>,
}

/// The path is not quoted: a token is easily pasted in its place.
fn read(key: &str, path: &Path) -> Result<Vec<u8>, String> {
    read_file(path).map_err(|cause| format!("cannot read its `{key}`: {cause}"))
}

impl Declared {
    /// Relative paths start at `folder`.
    fn peer(self, folder: &Path) -> Result<Peer, String> {
        let file =
            |key, path: Option<PathBuf>| path.map(|path| read(key, &folder.join(path))).transpose();
        match self {
            Self { url: Some(url), token_file, ca_file, riverpro_folder: None } => {
                let (token, authority) =
                    (file("token_file", token_file)?, file("ca_file", ca_file)?);
                let token = token.as_deref().map(String::from_utf8_lossy);
                Link::new(&url, token.as_deref(), authority.as_deref()).map(Peer::Freshet)
            }
            Self { url: None, token_file: None, ca_file: None, riverpro_folder: Some(folder) } => {
                Ok(Peer::RiverPro(folder))
            }
            _ => Err("give it either a `url`, or a `riverpro_folder` and nothing else".into()),
        }
    }
}

/// The declared peers and the `named` ones, whose address replaces any that is declared.
pub(super) fn peers(
    config: &Config,
    named: &[(OfficeId, String)],
) -> Result<BTreeMap<OfficeId, Peer>, ServeError> {
    let (source, mut peers) = (&config.source, BTreeMap::new());
    let folder = &config.data_dir;
    for (name, declared) in &config.peers {
        let fault =
            |problem: String| source.error(&["peers", name], format!("peer {name}: {problem}"));
        let id: OfficeId = name.parse().map_err(|error| fault(format!("{error}")))?;
        let url = named.iter().rfind(|(own, _)| *own == id).map(|(_, url)| url.clone());
        let declared = Declared { url: url.or(declared.url.clone()), ..declared.clone() };
        if peers.insert(id, declared.peer(folder).map_err(fault)?).is_some() {
            return Err(fault("it is declared twice".into()));
        }
    }
    for (id, url) in named.iter().rev() {
        if !peers.contains_key(id) {
            let peer = Declared { url: Some(url.clone()), ..Declared::default() }.peer(folder);
            let fault = |problem| ServeError::Setup(format!("--peer {id}: {problem}"));
            peers.insert(*id, peer.map_err(fault)?);
        }
    }
    Ok(peers)
}
