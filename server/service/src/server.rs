//! Assembles a server, and runs its port and its workers.

use std::{io, net::SocketAddr, sync::Arc, time::Duration};

use axum::Extension;
use freshet_adapter_sdk::Context;
use freshet_config::{Config, Limits};
use freshet_delivery::{Outbox, Targets};
use freshet_engine::{Engine, EngineParts, plugins::load_plugins};
use freshet_intake::Intake;
use freshet_issuing::Modes;
use freshet_peers::{Peers, ServeFlags};
use freshet_store::Store;
use tokio::{
    net::TcpListener,
    signal::unix::{SignalKind, signal},
};
use tokio_rustls::TlsAcceptor;
use tokio_util::sync::CancellationToken;
use tonic::transport::Channel;

use crate::{
    Error, Options,
    access::Owner,
    error::Result,
    feed::{FeedAddress, PublicFeed},
    health::Health,
    listener::Listener,
    routes,
    state::State,
    tls::Certificate,
};

/// How long calls under way may take to finish once the server is stopping.
const SHUTDOWN_GRACE: Duration = Duration::from_secs(10);

/// A server with its store open.
pub struct Server {
    pub(crate) state: Arc<State>,
    intake: Intake,
    feed: Option<PublicFeed>,
    router: axum::Router,
    health: Health,
    tls: Option<TlsAcceptor>,
    limits: Limits,
    exports_metrics: bool,
    flags: ServeFlags,
}

impl Server {
    /// Reads the configuration, opens the store and loads the plugins. It starts no worker.
    pub async fn open(options: Options) -> Result<Self> {
        // A write that reaches the file size limit must fail, as on a full disk, and not end the process.
        drop(signal(SignalKind::from_raw(rustix::process::Signal::XFSZ.as_raw()))?);
        let data_dir = &options.data_dir;
        let config = Config::load(options.config.as_deref(), data_dir)?;
        let certificate = options.tls.clone().map(Certificate::load).transpose()?;
        let tls = certificate.clone().map(Certificate::acceptor).transpose()?;
        let database_url = config.database_url(options.database_url.as_deref())?;
        let store = Arc::new(open_store(&options, database_url.as_deref()).await?);

        let flags = ServeFlags::given_or_remembered(
            options.home,
            &options.peers,
            data_dir,
            store.is_replay(),
        )?;
        let peers = Peers::new(&config, &flags.peers, store.is_replay())?;
        let intake = Intake::new(&config)?;

        let mut context = Context::new("", data_dir).with_replay(store.is_replay());
        context.database_url = database_url;
        let targets =
            Targets::new(&config, &options.kinds, &context, peers.adapters(&context, &store))?;
        for warning in targets.route_warnings(&store.office_ids().await?) {
            tracing::warn!("{warning}");
        }

        let feed = PublicFeed::new(&config, &targets, store.is_replay(), tls.as_ref())?;

        let plugin_dir = options.plugin_dir.clone();
        let loading = tokio::task::spawn_blocking(|| load_plugins(plugin_dir));
        let engine = Engine::new(EngineParts {
            plugins: loading.await.map_err(io::Error::other)?,
            outbox: Outbox::new(store.clone(), targets, config.delivery.late_after),
            store,
            modes: Modes { pinned: options.pinned },
            home: flags.home,
            peers: peers.addresses(),
            peer_sync: Box::new(peers.clone()),
            rain_folder: data_dir.join("out/rain"),
        });
        freshet_monitor::check_store(&engine).await;
        let state = State::new(engine, peers, certificate);
        let (router, health) = routes::router(&state).await?;
        let (limits, exports_metrics) = (config.limits, options.metrics);
        Ok(Self { state, intake, feed, router, health, tls, limits, exports_metrics, flags })
    }

    /// A connection to this server from inside the process. It has every right, because whoever can
    /// open the store owns it.
    pub fn channel(&self) -> Channel {
        routes::in_process(self.router.clone().layer(Extension(Owner)))
    }

    /// A connection from inside the process on which a call has only the rights of its token.
    pub fn guest_channel(&self) -> Channel {
        routes::in_process(self.router.clone())
    }

    /// Fails if listening on an address would let strangers issue warnings or read tokens.
    pub async fn may_listen_on(&self, address: SocketAddr) -> Result<()> {
        if address.ip().to_canonical().is_loopback() {
            return Ok(());
        }
        let needs = [
            (self.tls.is_some(), "give --tls-cert and --tls-key"),
            (self.state.has_users().await?, "add a user with `freshet user add`"),
        ];
        let unmet: Vec<&str> =
            needs.iter().filter(|(met, _)| !met).map(|(_, need)| *need).collect();
        if unmet.is_empty() {
            return Ok(());
        }
        Err(Error::Setup(format!(
            "anyone who could reach {address} could issue warnings; {}, or listen on a loopback address such as 127.0.0.1",
            unmet.join(" and ")
        )))
    }

    /// Binds the public feed's own port, if it has one, and says where the feed is. `None` if the
    /// server has no feed. [`serve`](Self::serve) binds the port if this was not called.
    pub async fn bind_feed(&self) -> Result<Option<FeedAddress>> {
        let Some(feed) = &self.feed else { return Ok(None) };
        feed.bind().await.map(Some)
    }

    /// Serves the API and `pages` and runs the workers until `stop` completes. It then lets the calls
    /// and delivery attempts under way finish.
    pub async fn serve(
        &self,
        socket: TcpListener,
        pages: axum::Router,
        stop: impl Future<Output = ()>,
    ) -> Result<()> {
        self.may_listen_on(socket.local_addr()?).await?;
        self.flags.remember();
        let State { engine, peers, stopping, .. } = &*self.state;
        let (mut site, mut feed_port) = (self.router.clone().merge(pages), None);
        if let Some(feed) = &self.feed {
            match feed.start(engine).await? {
                (routes, None) => site = site.merge(routes),
                (routes, Some(port)) => feed_port = Some((routes, port)),
            }
        }
        let listener = Listener::new(site, self.tls.clone(), self.limits, stopping.clone());
        let publishing = async {
            if let Some((routes, port)) = feed_port {
                listener.for_feed(routes, port.tls).serve(port.socket).await;
            }
        };
        let stop = async {
            stop.await;
            stopping.cancel();
            tokio::time::sleep(SHUTDOWN_GRACE).await;
        };
        let calls_ended = CancellationToken::new();
        let answering = async {
            let _ends_calls = calls_ended.drop_guard_ref();
            tokio::select! {
                _ = async { tokio::join!(listener.clone().serve(socket), publishing) } => {}
                () = stop => {}
            }
        };
        // Delivery outlasts the calls, since the last of them may issue a product.
        let delivering = async {
            freshet_peers::sync_before_delivering(engine).await;
            engine.outbox.run(calls_ended.cancelled()).await;
        };
        let sampling = async {
            if self.exports_metrics {
                freshet_monitor::sample_metrics(engine).await;
            }
        };
        let workers = stopping.run_until_cancelled(async {
            tokio::join!(
                engine.store.watch_products(|| engine.notify_streams()),
                freshet_peers::run(engine, peers),
                self.intake.run(engine),
                freshet_monitor::watch_rainfall(engine),
                freshet_monitor::watch_store(engine),
                sampling,
            )
        });
        tokio::join!(answering, delivering, workers, self.health.run(&self.state));
        Ok(())
    }

    /// Attempts the queued deliveries, for a process that does not serve, and says what has not arrived.
    ///
    /// It waits for what this process queued, and only briefly for the rest.
    pub async fn deliver(&self) -> Vec<String> {
        freshet_peers::sync_before_delivering(&self.state.engine).await;
        self.state.engine.outbox.flush().await
    }

    /// Ends the streams and closes the store.
    pub async fn close(self) {
        self.state.stopping.cancel();
        self.state.engine.outbox.targets.close().await;
        self.state.engine.store.close().await;
    }
}

async fn open_store(options: &Options, database_url: Option<&str>) -> freshet_store::Result<Store> {
    let (data_dir, clock) = (&options.data_dir, options.clock.clone());
    let Some(url) = database_url else { return Store::open(data_dir, clock).await };
    // The data folder is needed even so, as targets' programs run in it.
    let unusable = |source| freshet_store::Error::Folder { path: data_dir.clone(), source };
    freshet_store::create_data_folder(data_dir).map_err(unusable)?;
    Store::connect(url, clock).await
}
