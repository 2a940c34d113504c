//! One connection, from its handshake to its close.

use std::{convert::Infallible, net::SocketAddr, pin::pin, sync::Arc, time::Duration};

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

use super::{
    Port,
    room::{Guest, Seat},
};

const LARGEST_HEAD: usize = 64 << 10;
const CALLS_AT_ONCE: u32 = 200;
/// Room for several calls' unread bytes, so that one that is kept waiting holds up no other.
const WINDOW: u32 = 4 << 20;
/// How long a client has to hear that it should call again on a new connection.
const FAREWELL: Duration = Duration::from_secs(1);

impl Port {
    /// How long a client may seem dead. It may only be busy, so this is more than the patience.
    fn silence(&self) -> Duration {
        3 * self.limits.patience
    }

    pub(super) async fn attend(self: Arc<Self>, socket: TcpStream, from: SocketAddr, seat: Seat) {
        // Without this, small replies wait 40 ms for an acknowledgement.
        drop(socket.set_nodelay(true));
        // HTTP/1 has no other way to be rid of a client that does not read.
        #[cfg(target_os = "linux")]
        drop(socket2::SockRef::from(&socket).set_tcp_user_timeout(Some(self.silence())));

        let attending = async {
            let Some(tls) = &self.tls else { return self.converse(socket, &seat.guest).await };
            let handshake = timeout(self.limits.patience, tls.accept(socket));
            match self.stopping.run_until_cancelled(handshake).await {
                Some(Ok(secured)) => self.converse(secured?, &seat.guest).await,
                _ => Err("its TLS handshake was not finished".into()),
            }
        };
        if let Some(Err(why)) = seat.guest.dismissed.run_until_cancelled(attending).await {
            tracing::debug!("closed the connection from {from}: {why}");
        }
    }

    async fn converse(
        self: &Arc<Self>,
        socket: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
        guest: &Arc<Guest>,
    ) -> Result<(), axum::BoxError> {
        let mut http = Builder::new(TokioExecutor::new());
        http.http1()
            .timer(TokioTimer::new())
            .header_read_timeout(self.limits.patience)
            .max_buf_size(LARGEST_HEAD);
        http.http2()
            .timer(TokioTimer::new())
            .keep_alive_interval(self.silence())
            .keep_alive_timeout(self.silence())
            .max_concurrent_streams(CALLS_AT_ONCE)
            .initial_connection_window_size(WINDOW);
        let service = service_fn(|request: Request<Incoming>| {
            let answer = self.clone().answer(guest.clone(), request.map(Body::new));
            async { Ok::<_, Infallible>(answer.await) }
        });

        let mut connection = pin!(http.serve_connection(TokioIo::new(socket), service));
        let fault = tokio::select! {
            ended = connection.as_mut() => return ended,
            fault = self.find_fault(guest) => Some(fault),
            () = self.stopping.cancelled() => None,
        };
        connection.as_mut().graceful_shutdown();
        let Some(fault) = fault else { return connection.await };
        let had_asked = guest.has_asked();
        let ended = timeout(FAREWELL, connection.as_mut()).await.is_ok();
        // A first request that crossed with the farewell is still answered.
        if !ended && !had_asked && guest.has_asked() {
            drop(timeout(self.silence(), connection).await);
        }
        Err(fault.into())
    }

    /// Completes when the connection should be closed, with the reason.
    async fn find_fault(&self, guest: &Guest) -> &'static str {
        let patience = self.limits.patience;
        loop {
            sleep(patience).await;
            if !guest.has_asked() {
                return "it made no request";
            }
            if guest.behind() > patience && self.allowances.has_no_stream_left() {
                return "it was not reading its stream, and others need the place";
            }
        }
    }
}
