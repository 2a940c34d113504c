//! The public feed of CAP alerts: whether a server may have one, and where it listens.

mod pages;
mod snapshot;

use std::{net::SocketAddr, sync::Arc};

use axum::Router;
use freshet_config::{Config, Feed};
use freshet_delivery::Targets;
use freshet_engine::Engine;
use tokio::{net::TcpListener, sync::Mutex};
use tokio_rustls::TlsAcceptor;

use crate::{Error, error::Result};

/// Where a server's public feed is.
#[derive(Debug, Clone)]
pub struct FeedAddress {
    /// The address to give to readers.
    pub url: String,
    /// The address that the feed alone listens on; `None` if it shares the server's port.
    pub listening: Option<SocketAddr>,
}

/// The port that the feed has to itself.
pub(crate) struct FeedPort {
    pub(crate) socket: TcpListener,
    pub(crate) tls: Option<TlsAcceptor>,
}

/// A feed that the configuration asks for, and that the server may have.
pub(crate) struct PublicFeed {
    config: Feed,
    tls: Option<TlsAcceptor>,
    /// The feed's own socket, between binding and serving.
    socket: Mutex<Option<TcpListener>>,
}

impl PublicFeed {
    /// Checks the `[feed]` table, if there is one. The demo takes no configuration, and so has no feed.
    pub(crate) fn new(
        config: &Config,
        targets: &Targets,
        is_replay: bool,
        tls: Option<&TlsAcceptor>,
    ) -> Result<Option<Self>> {
        let Some(feed) = config.feed.clone() else { return Ok(None) };
        let (key, problem) = if is_replay {
            let why = "a replay store cannot have a public feed, as its warnings are not real";
            ("url", format!("{why}; remove [feed], or use another configuration"))
        } else if targets.cap(&feed.target).is_none() {
            let name = &feed.target;
            (
                "target",
                format!(
                    "the feed needs an enabled target of the kind `cap`, and {name} is not one; name one as `target`"
                ),
            )
        } else if feed.tls && feed.listen.is_none() {
            ("tls", "`tls` is for the feed's own address; give `listen` too, or remove it".into())
        } else {
            let tls = tls.filter(|_| feed.tls).cloned();
            return Ok(Some(Self { config: feed, tls, socket: Mutex::default() }));
        };
        Err(config.source.error(&["feed", key], problem).into())
    }

    /// Binds the feed's own port, unless it has none or that has been done.
    pub(crate) async fn bind(&self) -> Result<FeedAddress> {
        if self.config.tls && self.tls.is_none() {
            let problem = "[feed] has `tls = true`; give --tls-cert and --tls-key, or remove it";
            return Err(Error::Setup(problem.into()));
        }
        let mut socket = self.socket.lock().await;
        if let (None, Some(address)) = (&*socket, self.config.listen) {
            *socket = Some(TcpListener::bind(address).await.map_err(|cause| {
                Error::Setup(format!(
                    "the feed cannot listen on {address}: {cause}; choose another `listen` under [feed]"
                ))
            })?);
        }
        let listening = socket.as_ref().map(TcpListener::local_addr).transpose()?;
        Ok(FeedAddress { url: pages::describe(&self.config).url, listening })
    }

    /// The feed's routes, and its own port if it has one.
    pub(crate) async fn start(&self, engine: &Arc<Engine>) -> Result<(Router, Option<FeedPort>)> {
        self.bind().await?;
        let target = &self.config.target;
        if engine.outbox.targets.cap(target).is_some_and(|cap| cap.has_default_sender()) {
            tracing::warn!(
                "the feed's alerts are from nobody's address; set `sender` under [targets.{target}]"
            );
        }
        let socket = self.socket.lock().await.take();
        let port = socket.map(|socket| FeedPort { socket, tls: self.tls.clone() });
        Ok((pages::router(engine.clone(), &self.config), port))
    }
}
