//! The Freshet server: the gRPC API over the store, the plugins and the delivery loop.

mod access;
mod config;
mod delivery;
mod engine;
mod fault;
mod intake;
mod paging;
mod peers;
mod plugins;
mod routes;
mod rpc;
pub mod rules;
mod wire;

use std::{io, path::PathBuf, sync::Arc};

use axum::serve::ListenerExt;
use freshet_adapter_sdk::Context;
pub use freshet_adapter_sdk::Kind;
use freshet_codes::OfficeId;
use freshet_events::Mode;
pub use freshet_store::Clock;
use freshet_store::Store;
pub use plugins::{PLUGIN_CHILD_COMMAND, load_plugins};
use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;
use tonic::transport::Channel;

use crate::{
    config::Config,
    delivery::{Outbox, Targets},
    engine::Engine,
};

/// How to run a server.
#[derive(Clone, Default)]
pub struct Options {
    /// Holds the store and the default delivery folders. It is created if need be.
    pub data_dir: PathBuf,
    /// Keeps the store in this PostgreSQL database, and not in the data folder.
    pub database_url: Option<String>,
    /// The configuration; by default, `freshet.toml` in the data folder if there is one.
    pub config: Option<PathBuf>,
    /// Kinds of target besides the stock ones, or in place of those of the same name.
    pub kinds: Vec<Kind>,
    pub clock: Clock,
    /// The office meant by a request that names none.
    pub home: Option<OfficeId>,
    /// The only mode that may be drafted and issued.
    pub pinned: Option<Mode>,
    /// Neighbours and their addresses, besides those of the configuration.
    pub peers: Vec<(OfficeId, String)>,
    pub plugin_dir: Option<PathBuf>,
}

/// Why a server could not start or go on.
#[derive(Debug, thiserror::Error)]
pub enum ServeError {
    #[error(transparent)]
    Store(#[from] freshet_store::Error),
    #[error("{0}")]
    Setup(String),
    #[error(transparent)]
    Network(#[from] io::Error),
}

/// A server with its store open.
pub struct Server {
    engine: Arc<Engine>,
    router: axum::Router,
}

impl Server {
    pub async fn open(options: Options) -> Result<Self, ServeError> {
        let config = Config::load(options.config.as_deref(), &options.data_dir)?;
        let store = Arc::new(match &options.database_url {
            Some(url) => {
                // Targets' programs run there.
                tokio::fs::create_dir_all(&options.data_dir).await.map_err(|source| {
                    freshet_store::Error::Folder { path: options.data_dir.clone(), source }
                })?;
                Store::connect(url, options.clock).await?
            }
            None => Store::open(&options.data_dir, options.clock).await?,
        });
        let mut context = Context::new("", &options.data_dir).with_replay(store.is_replay());
        context.database_url = options.database_url;
        let peers = peers::Peers::new(&config, &options.peers, store.is_replay())?;
        let intake = intake::Intake::new(&config, &options.data_dir)?;
        let targets = Targets::new(&config, &options.kinds, &context, &peers, &store)?;
        for warning in targets.gaps(&store.office_ids().await?) {
            tracing::warn!("{warning}");
        }
        let plugin_dir = options.plugin_dir;
        let plugins = tokio::task::spawn_blocking(|| load_plugins(plugin_dir))
            .await
            .map_err(io::Error::other)?;
        let outbox = Outbox::new(store.clone(), targets, config.delivery.late_after);
        let engine = Arc::new(Engine {
            store,
            plugins,
            outbox,
            peers,
            intake,
            home: options.home,
            pinned: options.pinned,
            news: tokio::sync::watch::Sender::new(()),
            stopping: CancellationToken::new(),
        });
        Ok(Self { router: routes::router(&engine).await?, engine })
    }

    /// A connection to this server from inside the process.
    pub fn channel(&self) -> Channel {
        routes::in_process(self.router.clone())
    }

    /// As [`channel`](Self::channel), but a call has only the rights of the token it carries.
    pub fn guest_channel(&self) -> Channel {
        routes::in_process(self.router.clone())
    }

    /// Serves the API and `pages`, and delivers, until `stop` completes, and then lets the calls and attempts under
    /// way finish.
    pub async fn serve(
        &self,
        listener: TcpListener,
        pages: axum::Router,
        stop: impl Future<Output = ()>,
    ) -> Result<(), ServeError> {
        let address = listener.local_addr()?;
        if !address.ip().is_loopback() {
            return Err(ServeError::Setup(format!(
                "anyone who could reach {address} could issue warnings; listen on a loopback address such as 127.0.0.1"
            )));
        }
        // Without this, small replies wait 40 ms for an acknowledgement.
        let listener = listener.tap_io(|connection| drop(connection.set_nodelay(true)));
        let stopping = &self.engine.stopping;
        let serving = axum::serve(listener, self.router.clone().merge(pages))
            .with_graceful_shutdown(stopping.clone().cancelled_owned());
        let stop = async {
            stop.await;
            stopping.cancel();
            tokio::time::sleep(routes::GRACE).await;
        };
        let answered = CancellationToken::new();
        let answering = async {
            let _answered = answered.drop_guard_ref();
            tokio::select! {
                served = serving => served,
                () = stop => Ok(()),
            }
        };
        let engine = &self.engine;
        let listening =
            stopping.run_until_cancelled(engine.store.watch_products(|| engine.announce()));
        let chores = stopping
            .run_until_cancelled(async { tokio::join!(peers::run(engine), intake::run(engine)) });
        let (served, ..) =
            tokio::join!(answering, engine.outbox.run(answered.cancelled()), listening, chores);
        Ok(served?)
    }

    /// Attempts what is queued, for a process that does not serve, and says what has not arrived.
    ///
    /// It waits for what this process queued, and only briefly for the rest.
    pub async fn deliver(&self) -> Vec<String> {
        self.engine.outbox.flush().await
    }

    /// Ends the streams and closes the store.
    pub async fn close(self) {
        self.engine.stopping.cancel();
        self.engine.outbox.targets.close().await;
        self.engine.store.close().await;
    }
}
