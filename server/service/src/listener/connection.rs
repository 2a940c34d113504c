//! One connection, from its handshake to its close.

use std::{
    convert::Infallible,
    net::{IpAddr, SocketAddr},
    pin::pin,
    sync::Arc,
    time::Duration,
};

use axum::{body::Body, http::Request};
use hyper::{body::Incoming, service::service_fn};
use hyper_util::{
    rt::{TokioExecutor, TokioIo, TokioTimer},
    server::conn::auto::Builder,
};
use tokio::{
    io::{AsyncRead, AsyncWrite},
    net::TcpStream,
    time::{sleep, timeout},
};
use tokio_rustls::TlsAcceptor;
use tokio_util::sync::CancellationToken;

use super::{
    limiter::{ConnectionPermit, ConnectionState},
    request::RequestHandler,
};

const MAX_HEADER_BYTES: usize = 64 << 10;
const MAX_CONCURRENT_CALLS: u32 = 200;
/// The HTTP/2 connection window. It holds several calls' unread bytes, so that a call that is kept
/// waiting holds up no other.
const WINDOW_BYTES: u32 = 4 << 20;
/// How long a client has to act on a GOAWAY, which tells it to call again on a new connection.
const GOAWAY_GRACE: Duration = Duration::from_secs(1);

/// Serves accepted sockets. All connections share one.
pub(super) struct ConnectionServer {
    pub(super) handler: Arc<RequestHandler>,
    pub(super) tls: Option<TlsAcceptor>,
    pub(super) client_timeout: Duration,
    pub(super) stopping: CancellationToken,
}

impl ConnectionServer {
    /// How long a client may go without acknowledging anything. It may only be busy, so this is
    /// longer than the client timeout.
    fn dead_client_timeout(&self) -> Duration {
        3 * self.client_timeout
    }

    /// Serves a socket, after any TLS handshake, until it closes or is evicted.
    pub(super) async fn serve_socket(
        self: Arc<Self>,
        socket: TcpStream,
        from: SocketAddr,
        permit: ConnectionPermit,
    ) {
        // Without this, small replies wait 40 ms for an acknowledgement.
        drop(socket.set_nodelay(true));
        // With HTTP/1, only this timeout disconnects a client that does not read.
        #[cfg(target_os = "linux")]
        drop(
            socket2::SockRef::from(&socket).set_tcp_user_timeout(Some(self.dead_client_timeout())),
        );

        let serving = async {
            let Some(tls) = &self.tls else {
                return self.serve_http(socket, from.ip(), &permit.state).await;
            };
            let handshake = timeout(self.client_timeout, tls.accept(socket));
            match self.stopping.run_until_cancelled(handshake).await {
                Some(Ok(secured)) => self.serve_http(secured?, from.ip(), &permit.state).await,
                _ => Err("its TLS handshake was not finished".into()),
            }
        };
        if let Some(Err(why)) = permit.state.evicted.run_until_cancelled(serving).await {
            tracing::debug!("closed the connection from {from}: {why}");
        }
    }

    /// Serves HTTP/1 or HTTP/2 until the client leaves, the server stops, or there is a reason to close.
    async fn serve_http(
        self: &Arc<Self>,
        socket: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
        from: IpAddr,
        state: &Arc<ConnectionState>,
    ) -> Result<(), axum::BoxError> {
        let mut http = Builder::new(TokioExecutor::new());
        http.http1()
            .timer(TokioTimer::new())
            .header_read_timeout(self.client_timeout)
            .max_buf_size(MAX_HEADER_BYTES);
        http.http2()
            .timer(TokioTimer::new())
            .keep_alive_interval(self.dead_client_timeout())
            .keep_alive_timeout(self.dead_client_timeout())
            .max_concurrent_streams(MAX_CONCURRENT_CALLS)
            .initial_connection_window_size(WINDOW_BYTES);
        let service = service_fn(|request: Request<Incoming>| {
            let answer = self.handler.clone().answer(from, state.clone(), request.map(Body::new));
            async { Ok::<_, Infallible>(answer.await) }
        });

        let mut connection = pin!(http.serve_connection(TokioIo::new(socket), service));
        let reason = tokio::select! {
            ended = connection.as_mut() => return ended,
            reason = self.wait_for_close_reason(state) => Some(reason),
            () = self.stopping.cancelled() => None,
        };
        connection.as_mut().graceful_shutdown();
        let Some(reason) = reason else { return connection.await };
        let had_sent_request = state.has_sent_request();
        let ended = timeout(GOAWAY_GRACE, connection.as_mut()).await.is_ok();
        // A first request that crossed with the GOAWAY is still answered.
        if !ended && !had_sent_request && state.has_sent_request() {
            drop(timeout(self.dead_client_timeout(), connection).await);
        }
        Err(reason.into())
    }

    /// Completes when the connection should be closed, with the reason.
    async fn wait_for_close_reason(&self, state: &ConnectionState) -> &'static str {
        loop {
            sleep(self.client_timeout).await;
            if !state.has_sent_request() {
                return "it made no request";
            }
            if state.stream_lag() > self.client_timeout && self.handler.stream_slots_are_full() {
                return "it was not reading its stream, and others need the place";
            }
        }
    }
}
