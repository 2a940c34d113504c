//! How a server is to be run.

use std::path::PathBuf;

use freshet_adapter_sdk::Kind;
use freshet_codes::OfficeId;
use freshet_events::Mode;
use freshet_store::Clock;

use crate::TlsFiles;

/// What the command line says of how to run a server.
#[derive(Clone, Default)]
pub struct Options {
    /// The folder for the store and the default delivery folders. It is created if need be.
    pub data_dir: PathBuf,
    /// A PostgreSQL database to keep the store in, whatever the configuration says.
    pub database_url: Option<String>,
    /// The configuration file; by default, `freshet.toml` in the data folder if there is one.
    pub config: Option<PathBuf>,
    /// Kinds of target besides the stock ones, or in place of those with the same name.
    pub kinds: Vec<Kind>,
    /// The real clock, or that of a replay.
    pub clock: Clock,
    /// The office meant by a request that names none. If neither this nor `peers` is given, both are
    /// as the data folder was last served with.
    pub home: Option<OfficeId>,
    /// The only mode that may be drafted and issued.
    pub pinned: Option<Mode>,
    /// Neighbours and their URLs, besides those in the configuration.
    pub peers: Vec<(OfficeId, String)>,
    /// The folder of plugin libraries.
    pub plugin_dir: Option<PathBuf>,
    /// The certificate and key, if the port is to use TLS.
    pub tls: Option<TlsFiles>,
    /// Whether metrics are exported, and so are worth querying the store for.
    pub metrics: bool,
}
