//! The Freshet server: the gRPC API over the store, the plugins and the delivery loop.

mod access;
mod delivery;
mod engine;
mod fault;
mod paging;
mod plugins;
mod routes;
mod rpc;
pub mod rules;
mod wire;

use std::{io, path::PathBuf, sync::Arc};

use axum::serve::ListenerExt;
use freshet_codes::OfficeId;
use freshet_events::Mode;
pub use freshet_store::Clock;
use freshet_store::Store;
pub use plugins::{PLUGIN_CHILD_COMMAND, load_plugins};
use tokio::net::TcpListener;
use tonic::transport::Channel;

use crate::{delivery::Outbox, engine::Engine};

/// How to run a server.
#[derive(Clone, Default)]
pub struct Options {
    /// Holds the store and the default delivery folders. It is created if need be.
    pub data_dir: PathBuf,
    pub clock: Clock,
    /// The office meant by a request that names none.
    pub home: Option<OfficeId>,
    /// The only mode that may be drafted and issued.
    pub pinned: Option<Mode>,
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
        let store = Arc::new(Store::open(&options.data_dir, options.clock).await?);
        let plugin_dir = options.plugin_dir;
        let plugins = tokio::task::spawn_blocking(|| load_plugins(plugin_dir))
            .await
            .map_err(io::Error::other)?;
        let outbox = Outbox::new(store.clone(), &options.data_dir);
        let engine = Arc::new(Engine::new(store, plugins, outbox, options.home, options.pinned));
        Ok(Self { router: routes::router(&engine).await?, engine })
    }

    /// A connection to this server from inside the process.
    pub fn channel(&self) -> Channel {
        routes::in_process(self.router.clone())
    }

    /// Serves and delivers until `stop` completes, and then lets the calls under way finish.
    pub async fn serve(
        &self,
        listener: TcpListener,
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
        let serving = axum::serve(listener, self.router.clone())
            .with_graceful_shutdown(stopping.clone().cancelled_owned());
        let stop = async {
            stop.await;
            stopping.cancel();
            tokio::time::sleep(routes::GRACE).await;
        };
        let answering = async {
            tokio::select! {
                served = serving => served,
                () = stop => Ok(()),
            }
        };
        let (served, ()) = tokio::join!(answering, self.engine.outbox.run(stopping));
        Ok(served?)
    }

    /// Attempts every delivery that is ready, and says what went wrong with any that failed.
    pub async fn deliver(&self) -> Vec<String> {
        self.engine.outbox.flush().await
    }

    /// Ends the streams and closes the store.
    pub async fn close(self) {
        self.engine.stopping.cancel();
        self.engine.store.close().await;
    }
}
