//! The listening port, and the limits on what its clients may hold.
//!
//! Connections, streams, uploads and the bytes of large requests each have a limit. A client that
//! stalls in the middle of a request is rejected. A client that is merely quiet, as an idle channel
//! or a slow reader of a stream may be, keeps its connection until its slot is needed.
//!
//! **Guarantee.** No idle, slow or stalled client can take what the others need in order to issue.
//! Streams and uploads leave a quarter of the connections for other calls, a small request counts
//! against no quota, and a connection that the server is working for is never evicted for a new one.
//!
//! `limiter` gives out connection slots, `connection` serves one socket, `request` applies the
//! quotas to one request, `rates` counts each address's requests, and `body` times the bytes as they
//! come and go.

mod body;
mod connection;
mod limiter;
mod log;
mod rates;
mod rejection;
mod request;

use std::{io, sync::Arc, time::Duration};

use axum::Router;
use freshet_config::Limits;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tokio::{net::TcpListener, task::JoinSet, time::sleep};
use tokio_rustls::TlsAcceptor;
use tokio_util::sync::CancellationToken;

pub(crate) use self::request::is_grpc;
use self::{
    connection::ConnectionServer, limiter::ConnectionLimiter, log::RateLimitedLog,
    request::RequestHandler,
};

/// The length of the accept queue. A client that finds it full waits a second before it tries again.
const BACKLOG: i32 = 4096;
const ACCEPT_RETRY_DELAY: Duration = Duration::from_millis(100);

/// Accepts connections and serves a router on them, within the limits.
pub(crate) struct Listener {
    server: Arc<ConnectionServer>,
    limits: Limits,
    stopping: CancellationToken,
}

impl Listener {
    /// Raises the process's limit on open files to suit the `wanted` connections. If it cannot, it
    /// allows fewer connections and warns.
    pub(crate) fn new(
        site: Router,
        tls: Option<TlsAcceptor>,
        wanted: Limits,
        stopping: CancellationToken,
    ) -> Arc<Self> {
        let open_files = raise_open_file_limit(2 * wanted.connections);
        let limits = wanted.capped_by_open_files(open_files);
        if limits.connections < wanted.connections {
            tracing::warn!(
                "this process may open only {open_files} files, so it takes {} connections, not {}; raise its limit (LimitNOFILE, or ulimit -n)",
                limits.connections,
                wanted.connections
            );
        }
        Self::within(site, tls, limits, stopping)
    }

    /// A listener for the public feed's own port. Its clients take none of this one's connections.
    pub(crate) fn for_feed(&self, site: Router, tls: Option<TlsAcceptor>) -> Arc<Self> {
        Self::within(site, tls, self.limits.for_feed(), self.stopping.clone())
    }

    fn within(
        site: Router,
        tls: Option<TlsAcceptor>,
        limits: Limits,
        stopping: CancellationToken,
    ) -> Arc<Self> {
        let server = Arc::new(ConnectionServer {
            handler: Arc::new(RequestHandler::new(site, limits)),
            tls,
            client_timeout: limits.client_timeout,
            stopping: stopping.clone(),
        });
        Arc::new(Self { server, limits, stopping })
    }

    /// Serves until the server stops, and then until the calls under way have been answered.
    pub(crate) async fn serve(self: Arc<Self>, listener: TcpListener) {
        drop(socket2::SockRef::from(&listener).listen(BACKLOG));
        let (limiter, mut connections) =
            (ConnectionLimiter::new(self.limits.connections), JoinSet::new());
        let (mut full_log, mut accept_log) = (RateLimitedLog::default(), RateLimitedLog::default());
        while let Some(accepted) = self.stopping.run_until_cancelled(listener.accept()).await {
            while connections.try_join_next().is_some() {}
            match accepted {
                Ok((socket, from)) => {
                    if limiter.is_full() {
                        full_log.warn(format_args!(
                            "all {} connections are taken, and {from} wants one, so idle ones are being closed; find what is opening them, or raise `connections` under [limits]",
                            self.limits.connections
                        ));
                    }
                    if let Some(permit) = limiter.admit().await {
                        connections.spawn(self.server.clone().serve_socket(socket, from, permit));
                    }
                }
                Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => {}
                Err(error) => {
                    accept_log.warn(format_args!("cannot accept connections: {error}"));
                    sleep(ACCEPT_RETRY_DELAY).await;
                }
            }
        }
        drop(listener);
        while connections.join_next().await.is_some() {}
    }
}

/// Raises the process's limit on open files toward `wanted`, if it may, and gives the resulting limit.
fn raise_open_file_limit(wanted: usize) -> usize {
    let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
    let raised = maximum.unwrap_or(u64::MAX).min(wanted as u64);
    if current.is_some_and(|current| current < raised) {
        let _ = setrlimit(Resource::Nofile, Rlimit { current: Some(raised), maximum });
    }
    getrlimit(Resource::Nofile).current.and_then(|most| most.try_into().ok()).unwrap_or(usize::MAX)
}
