//! The neighbours that a server has an address for, from `[peers.ID]` in `freshet.toml` and `--peer`.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    sync::Arc,
};

use freshet_adapter_sdk::{Adapter, Context, Folder};
use freshet_backup::{Link, ToFreshet, ToRiverPro};
use freshet_codes::OfficeId;
use freshet_config::{Config, Peer as PeerConfig, read_file};
use freshet_engine::{Engine, peer_target};
use freshet_replication::PeerAddress;
use freshet_store::Store;

use crate::{Error, Result, source::StoreSource};

/// How a neighbour is reached.
enum Peer {
    /// By calls on its Freshet server.
    Freshet(Link),
    /// By files written into this folder.
    RiverPro(PathBuf),
}

/// A server's peers, by office. Clones share the connections.
#[derive(Clone)]
pub struct Peers(Arc<BTreeMap<OfficeId, Peer>>);

impl Peers {
    /// The peers that `config` declares and those `named` on the command line, whose URL replaces
    /// any that is declared. A replay store may have none.
    pub fn new(config: &Config, named: &[(OfficeId, String)], replay: bool) -> Result<Self> {
        let (folder, mut peers) = (&config.data_dir, BTreeMap::new());
        for (name, declared) in &config.peers {
            let located = |problem: &dyn std::fmt::Display| {
                let error =
                    config.source.error(&["peers", name], format!("peer {name}: {problem}"));
                Error::Setup(error.to_string())
            };
            let id: OfficeId = name.parse().map_err(|error| located(&error))?;
            let url = named.iter().rfind(|(own, _)| *own == id).map(|(_, url)| url.clone());
            let declared = PeerConfig { url: url.or(declared.url.clone()), ..declared.clone() };
            let peer = Peer::new(declared, folder).map_err(|error| located(&error))?;
            if peers.insert(id, peer).is_some() {
                return Err(located(&"it is declared twice"));
            }
        }
        for (id, url) in named.iter().rev() {
            if !peers.contains_key(id) {
                let peer =
                    Peer::new(PeerConfig { url: Some(url.clone()), ..Default::default() }, folder);
                peers.insert(
                    *id,
                    peer.map_err(|error| Error::Setup(format!("--peer {id}: {error}")))?,
                );
            }
        }
        if replay && !peers.is_empty() {
            let problem = "a replay store sends nothing to a peer; leave out --peer and [peers]";
            return Err(Error::Setup(problem.into()));
        }
        Ok(Self(Arc::new(peers)))
    }

    /// Each peer's address, for the engine.
    pub fn addresses(&self) -> BTreeMap<OfficeId, PeerAddress> {
        let address = |peer: &Peer| match peer {
            Peer::Freshet(link) => PeerAddress::Url(link.url().into()),
            Peer::RiverPro(_) => PeerAddress::RiverPro,
        };
        self.0.iter().map(|(&id, peer)| (id, address(peer))).collect()
    }

    /// The outbox target that pushes products to each peer, with its name.
    pub fn adapters(
        &self,
        context: &Context,
        store: &Arc<Store>,
    ) -> Vec<(String, Box<dyn Adapter>)> {
        let adapter = |id: OfficeId, peer: &Peer| -> Box<dyn Adapter> {
            let source = Arc::new(StoreSource(store.clone()));
            match peer {
                Peer::Freshet(link) => Box::new(ToFreshet { link: link.clone(), source }),
                Peer::RiverPro(folder) => {
                    let folder = Folder::new(context.path(folder));
                    Box::new(ToRiverPro { destination: id.to_string(), folder, source })
                }
            }
        };
        self.0.iter().map(|(&id, peer)| (peer_target(id), adapter(id, peer))).collect()
    }

    /// The connection to a peer that runs Freshet. There is none to the server's own home office.
    pub(crate) fn link(&self, engine: &Engine, id: OfficeId) -> Option<&Link> {
        match engine.peer_address(id).and(self.0.get(&id))? {
            Peer::Freshet(link) => Some(link),
            Peer::RiverPro(_) => None,
        }
    }
}

impl Peer {
    /// Reads the files that a peer's table names, whose relative paths start at `folder`.
    fn new(declared: PeerConfig, folder: &Path) -> Result<Self> {
        // The error does not quote the path, as a token is easily pasted in its place.
        let read = |key: &str, path: Option<PathBuf>| {
            let unreadable = |cause| Error::Setup(format!("cannot read its `{key}`: {cause}"));
            path.map(|path| read_file(&folder.join(path)).map_err(unreadable)).transpose()
        };
        match declared {
            PeerConfig { url: Some(url), token_file, ca_file, riverpro_folder: None } => {
                let exposed = |file| freshet_config::exposure(&folder.join(file), "a token");
                token_file.iter().filter_map(exposed).for_each(|it| tracing::warn!("{it}"));
                let (token, authority) =
                    (read("token_file", token_file)?, read("ca_file", ca_file)?);
                let link =
                    Link::new(&url, token.as_deref(), authority.as_deref().map(str::as_bytes));
                link.map(Self::Freshet).map_err(|error| Error::Setup(error.to_string()))
            }
            PeerConfig {
                url: None,
                token_file: None,
                ca_file: None,
                riverpro_folder: Some(folder),
            } => Ok(Self::RiverPro(folder)),
            _ => Err(Error::Setup(
                "give it either a `url`, or a `riverpro_folder` and nothing else".into(),
            )),
        }
    }
}
