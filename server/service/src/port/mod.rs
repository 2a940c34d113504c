//! The listening port, where no client can take what the others need in order to issue.
//!
//! Whoever stalls in the middle of a request is refused. Whoever is merely quiet, as an idle
//! channel or a slow reader of a stream may well be, stays until the place is needed.

mod body;
mod connection;
mod request;
mod room;

use std::{
    io,
    sync::Arc,
    time::{Duration, Instant},
};

use axum::Router;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tokio::{net::TcpListener, task::JoinSet, time::sleep};
use tokio_rustls::TlsAcceptor;
use tokio_util::sync::CancellationToken;

use self::{request::Allowances, room::Room};
use crate::config::Limits;

/// A client that finds this queue full waits a second before it tries again.
const BACKLOG: i32 = 4096;
const PAUSE_AFTER_FAILING_TO_ACCEPT: Duration = Duration::from_millis(100);
const WARN_EVERY: Duration = Duration::from_secs(60);

/// What all connections share.
pub(crate) struct Port {
    site: Router,
    tls: Option<TlsAcceptor>,
    limits: Limits,
    allowances: Allowances,
    stopping: CancellationToken,
}

impl Port {
    pub(crate) fn new(
        site: Router,
        tls: Option<TlsAcceptor>,
        wanted: Limits,
        stopping: CancellationToken,
    ) -> Arc<Self> {
        let open_files = allow_open_files(2 * wanted.connections);
        let limits = wanted.within(open_files);
        if limits.connections < wanted.connections {
            tracing::warn!(
                "this process may open only {open_files} files, so it takes {} connections, not {}; raise its limit (LimitNOFILE, or ulimit -n)",
                limits.connections,
                wanted.connections
            );
        }
        Arc::new(Self { site, tls, limits, allowances: Allowances::new(limits), stopping })
    }

    /// Serves until the server stops, and then until the calls under way have been answered.
    pub(crate) async fn serve(self: Arc<Self>, listener: TcpListener) {
        drop(socket2::SockRef::from(&listener).listen(BACKLOG));
        let (room, mut connections) = (Room::new(self.limits.connections), JoinSet::new());
        let (mut crowded, mut failing) = (Seldom::default(), Seldom::default());
        while let Some(accepted) = self.stopping.run_until_cancelled(listener.accept()).await {
            while connections.try_join_next().is_some() {}
            match accepted {
                Ok((socket, from)) => {
                    if room.is_full() {
                        crowded.warn(format_args!(
                            "all {} connections are taken, and {from} wants one, so idle ones are being closed; find what is opening them, or raise `connections` under [limits]",
                            self.limits.connections
                        ));
                    }
                    if let Some(seat) = room.admit().await {
                        connections.spawn(self.clone().attend(socket, from, seat));
                    }
                }
                Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => {}
                Err(error) => {
                    failing.warn(format_args!("cannot accept connections: {error}"));
                    sleep(PAUSE_AFTER_FAILING_TO_ACCEPT).await;
                }
            }
        }
        drop(listener);
        while connections.join_next().await.is_some() {}
    }
}

/// Raises the process's limit toward `wanted`, if it may, and gives the limit.
fn allow_open_files(wanted: usize) -> usize {
    let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
    let raised = maximum.unwrap_or(u64::MAX).min(wanted as u64);
    if current.is_some_and(|current| current < raised) {
        let _ = setrlimit(Resource::Nofile, Rlimit { current: Some(raised), maximum });
    }
    getrlimit(Resource::Nofile).current.and_then(|most| most.try_into().ok()).unwrap_or(usize::MAX)
}

/// A warning that must not let a flood fill the log.
#[derive(Default)]
struct Seldom(Option<Instant>);

impl Seldom {
    fn warn(&mut self, message: std::fmt::Arguments) {
        if self.0.is_none_or(|last| last.elapsed() >= WARN_EVERY) {
            self.0 = Some(Instant::now());
            tracing::warn!("{message}");
        }
    }
}
