//! `serve`, and the server options and signal handling that other commands share.

use std::{net::SocketAddr, path::Path};

use freshet_service::{Clock, FeedAddress, Options, Server, TlsFiles};
use serde_json::json;
use tokio::{
    net::TcpListener,
    signal::unix::{SignalKind, signal},
};

use crate::{
    args::{Global, Serve},
    environment::env_var,
    error::{Error, Result},
    show,
};

/// The real clock, or with `--now` a replay clock that stands at that time.
pub(super) fn clock(global: &Global) -> Clock {
    global.now.map_or_else(Clock::real, |now| Clock::replay(move || now))
}

/// The server's options from the global flags, without a database URL.
pub(super) fn options(global: &Global, data_dir: &Path) -> Options {
    Options {
        data_dir: data_dir.into(),
        config: global.config.clone(),
        kinds: global.kinds.clone(),
        clock: clock(global),
        plugin_dir: global.plugin_dir.clone(),
        metrics: global.exports_metrics,
        ..Options::default()
    }
}

/// Like [`options`], plus the PostgreSQL URL if one is given. For every store but the demo's
/// temporary one.
pub(super) fn persistent_options(global: &Global, data_dir: &Path) -> Options {
    let database_url = global.database_url.clone().or_else(|| env_var("FRESHET_DATABASE_URL"));
    Options { database_url, ..options(global, data_dir) }
}

/// Binds the address for a server with neither TLS nor users, which may listen only on loopback.
pub(super) async fn listen_on_loopback(address: SocketAddr) -> Result<TcpListener> {
    if !address.ip().is_loopback() {
        return Err(Error::invalid_argument(format!(
            "anyone who could reach {address} could issue warnings; listen on a loopback address such as 127.0.0.1"
        )));
    }
    bind(address).await
}

async fn bind(address: SocketAddr) -> Result<TcpListener> {
    let bind_error = |cause| {
        Error::io(format!("cannot listen on {address}: {cause}; choose another with --listen"))
    };
    TcpListener::bind(address).await.map_err(bind_error)
}

/// Returns a future that completes on Ctrl-C or SIGTERM. Both signals are caught from the moment of
/// this call.
pub(super) fn stop_signal() -> Result<impl Future<Output = ()>> {
    let (mut interrupt, mut terminate) =
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

pub(super) async fn run(global: &Global, args: Serve) -> Result {
    let data_dir = global.data_dir.as_deref().unwrap_or(Path::new("freshet-data"));
    let tls =
        args.tls_cert.zip(args.tls_key).map(|(certificate, key)| TlsFiles { certificate, key });
    let is_secure = tls.is_some();
    let options = Options {
        home: args.home.or(global.office),
        tls,
        pinned: global.mode,
        peers: args.peers,
        ..persistent_options(global, data_dir)
    };
    let server = Server::open(options).await?;
    server.may_listen_on(args.listen).await?;
    let warnings = [server.new_store_warning().await, server.exposed_store_warning()];
    warnings.iter().flatten().for_each(|warning| tracing::warn!("{warning}"));
    let listener = bind(args.listen).await?;
    let feed = server.bind_feed().await?;
    let stop = stop_signal()?;

    let scheme = if is_secure { "https" } else { "http" };
    let url = format!("{scheme}://{}", listener.local_addr()?);
    let pinned = global.mode.map(|mode| format!(", pinned to {mode} mode")).unwrap_or_default();
    // A failure to print is ignored, because a server whose output nobody reads must still serve.
    drop(if global.json {
        let mut started = json!({ "url": url, "data_dir": data_dir.display().to_string() });
        if let Some(FeedAddress { url, listening }) = feed {
            started["feed"] = json!({ "url": url, "listen": listening.map(|it| it.to_string()) });
        }
        show::line(started)
    } else {
        let feed = feed.map(|FeedAddress { url, listening }| {
            let port = listening.map(|address| format!(", from {address}")).unwrap_or_default();
            format!("\nPublishing alerts at {url}{port}")
        });
        let feed = feed.unwrap_or_default();
        show::line(format_args!("Serving {} on {url}{pinned}{feed}", data_dir.display()))
    });
    serve_until(stop, server, listener, is_secure).await
}

/// Serves the API and the console until `stop`, and then closes the server.
pub(super) async fn serve_until(
    stop: impl Future<Output = ()> + Send + 'static,
    server: Server,
    listener: TcpListener,
    tls: bool,
) -> Result {
    let site = freshet_console::Site { address: listener.local_addr()?, tls };
    let result =
        server.serve(listener, freshet_console::pages(server.guest_channel(), site), stop).await;
    server.close().await;
    Ok(result?)
}
