//! The Freshet server: the gRPC API over the store, the plugins and the delivery loop.

mod access;
mod config;
mod delivery;
mod engine;
mod fault;
mod health;
mod intake;
mod paging;
mod peers;
mod plugins;
mod port;
mod rain;
mod routes;
mod rpc;
pub mod rules;
mod telemetry;
mod tls;
pub mod upkeep;
mod wire;

use std::{io, net::SocketAddr, path::PathBuf, sync::Arc};

use axum::Extension;
use freshet_adapter_sdk::Context;
pub use freshet_adapter_sdk::Kind;
use freshet_codes::OfficeId;
use freshet_events::Mode;
use freshet_store::Store;
pub use freshet_store::{Clock, trace};
pub use plugins::{PLUGIN_CHILD_COMMAND, load_plugins};
pub use tls::TlsFiles;
use tokio::{
    net::TcpListener,
    signal::unix::{SignalKind, signal},
};
use tokio_rustls::TlsAcceptor;
use tokio_util::sync::CancellationToken;
use tonic::transport::Channel;

use crate::{
    access::Owner,
    config::{Config, Limits},
    delivery::{Outbox, Targets},
    engine::Engine,
    health::Health,
    port::Port,
    telemetry::Metrics,
};

/// Reads what a request says of a rainfall file, as ingest does.
pub fn told(
    hints: freshet_proto::v1::RainHints,
) -> Result<freshet_guidance::grids::Told, tonic::Status> {
    Ok(wire::rain::told(hints)?)
}

/// How to run a server.
#[derive(Clone, Default)]
pub struct Options {
    /// Holds the store and the default delivery folders. It is created if need be.
    pub data_dir: PathBuf,
    /// Keeps the store in this PostgreSQL database, and not where the configuration says.
    pub database_url: Option<String>,
    /// The configuration; by default, `freshet.toml` in the data folder if there is one.
    pub config: Option<PathBuf>,
    /// Kinds of target besides the stock ones, or in place of those of the same name.
    pub kinds: Vec<Kind>,
    pub clock: Clock,
    /// The office meant by a request that names none. With neither this nor `peers`, both are as
    /// the data folder was last served with.
    pub home: Option<OfficeId>,
    /// The only mode that may be drafted and issued.
    pub pinned: Option<Mode>,
    /// Neighbours and their addresses, besides those of the configuration.
    pub peers: Vec<(OfficeId, String)>,
    pub plugin_dir: Option<PathBuf>,
    pub tls: Option<TlsFiles>,
    /// Whether metrics are exported, and so worth asking the store for.
    pub metrics: bool,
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
    health: Health,
    tls: Option<TlsAcceptor>,
    limits: Limits,
    metrics: bool,
    served: peers::Served,
}

impl Server {
    pub async fn open(options: Options) -> Result<Self, ServeError> {
        // A file that reaches the size limit must fail its write, as on a full disk, and not end the process.
        drop(signal(SignalKind::from_raw(rustix::process::Signal::XFSZ.as_raw()))?);
        let config = Config::load(options.config.as_deref(), &options.data_dir)?;
        let tls = options.tls.as_ref().map(TlsFiles::acceptor).transpose()?;
        let database_url = config.database_url(&options)?;
        let store = Arc::new(match &database_url {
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
        context.database_url = database_url;
        let served =
            peers::Served::new(options.home, &options.peers, &options.data_dir, store.is_replay())?;
        let peers = peers::Peers::new(&config, &served.peers, store.is_replay())?;
        let intake = intake::Intake::new(&config, &options.data_dir)?;
        let targets = Targets::new(&config, &options.kinds, &context, &peers, &store)?;
        for warning in targets.gaps(&store.office_ids().await?) {
            tracing::warn!("{warning}");
        }
        let plugin_dir = options.plugin_dir;
        let plugins = tokio::task::spawn_blocking(|| load_plugins(plugin_dir))
            .await
            .map_err(io::Error::other)?;
        let metrics = Metrics::new();
        let outbox =
            Outbox::new(store.clone(), targets, config.delivery.late_after, metrics.clone());
        let engine = Arc::new(Engine {
            store,
            plugins,
            outbox,
            peers,
            intake,
            rain: rain::Rain::new(&options.data_dir),
            home: served.home,
            pinned: options.pinned,
            news: tokio::sync::watch::Sender::new(()),
            seen_users: false.into(),
            metrics,
            stopping: CancellationToken::new(),
        });
        let (router, health) = routes::router(&engine).await?;
        Ok(Self {
            engine,
            router,
            health,
            tls,
            limits: config.limits,
            metrics: options.metrics,
            served,
        })
    }

    /// A connection to this server from inside the process. It has every right: whoever can open
    /// the store owns it.
    pub fn channel(&self) -> Channel {
        routes::in_process(self.router.clone().layer(Extension(Owner)))
    }

    /// As [`channel`](Self::channel), but a call has only the rights of the token it carries.
    pub fn guest_channel(&self) -> Channel {
        routes::in_process(self.router.clone())
    }

    /// Fails if listening there would let strangers issue warnings or read tokens.
    pub async fn may_listen_on(&self, address: SocketAddr) -> Result<(), ServeError> {
        if address.ip().to_canonical().is_loopback() {
            return Ok(());
        }
        let has_users =
            self.engine.has_users().await.map_err(|fault| ServeError::Setup(fault.message))?;
        let needs = [
            (self.tls.is_some(), "give --tls-cert and --tls-key"),
            (has_users, "add a user with `freshet user add`"),
        ];
        let unmet: Vec<&str> =
            needs.iter().filter(|(met, _)| !met).map(|(_, need)| *need).collect();
        if unmet.is_empty() {
            return Ok(());
        }
        Err(ServeError::Setup(format!(
            "anyone who could reach {address} could issue warnings; {}, or listen on a loopback address such as 127.0.0.1",
            unmet.join(" and ")
        )))
    }

    /// Serves the API and `pages`, and delivers, until `stop` completes, and then lets the calls and attempts under
    /// way finish.
    pub async fn serve(
        &self,
        listener: TcpListener,
        pages: axum::Router,
        stop: impl Future<Output = ()>,
    ) -> Result<(), ServeError> {
        self.may_listen_on(listener.local_addr()?).await?;
        self.served.remember();
        let (site, stopping) = (self.router.clone().merge(pages), &self.engine.stopping);
        let port = Port::new(site, self.tls.clone(), self.limits, stopping.clone());
        let stop = async {
            stop.await;
            stopping.cancel();
            tokio::time::sleep(routes::GRACE).await;
        };
        let answered = CancellationToken::new();
        let answering = async {
            let _answered = answered.drop_guard_ref();
            tokio::select! {
                () = port.serve(listener) => {}
                () = stop => {}
            }
        };
        let engine = &self.engine;
        let listening =
            stopping.run_until_cancelled(engine.store.watch_products(|| engine.announce()));
        let sampling = async {
            if self.metrics {
                engine.metrics.run(engine).await;
            }
        };
        let chores = stopping.run_until_cancelled(async {
            tokio::join!(peers::run(engine), intake::run(engine), rain::run(engine), sampling)
        });
        let delivering = async {
            peers::hear_before_delivering(engine).await;
            engine.outbox.run(answered.cancelled()).await;
        };
        tokio::join!(answering, delivering, listening, chores, self.health.run(engine));
        Ok(())
    }

    /// Attempts what is queued, for a process that does not serve, and says what has not arrived.
    ///
    /// It waits for what this process queued, and only briefly for the rest.
    pub async fn deliver(&self) -> Vec<String> {
        peers::hear_before_delivering(&self.engine).await;
        self.engine.outbox.flush().await
    }

    /// Ends the streams and closes the store.
    pub async fn close(self) {
        self.engine.stopping.cancel();
        self.engine.outbox.targets.close().await;
        self.engine.store.close().await;
    }
}
