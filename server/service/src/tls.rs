//! TLS for the one port. tonic's own offers only HTTP/2, which shuts out many health checkers.

use std::{
    fmt::Display,
    io,
    net::SocketAddr,
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use axum::serve::Listener;
use rustls::{
    ServerConfig,
    pki_types::{
        CertificateDer, PrivateKeyDer,
        pem::{self, PemObject},
    },
};
use tokio::{task::JoinSet, time::timeout};
use tokio_rustls::{TlsAcceptor, server::TlsStream};

use crate::ServeError;

const TIME_TO_SHAKE_HANDS: Duration = Duration::from_secs(10);

/// The PEM files that a server proves itself with.
#[derive(Debug, Clone)]
pub struct TlsFiles {
    /// The server's certificate, and then any intermediate ones.
    pub certificate: PathBuf,
    pub key: PathBuf,
}

fn unusable(path: &Path, problem: impl Display) -> ServeError {
    ServeError::Setup(format!("{}: {problem}", path.display()))
}

/// The parser's own message is left out, since it may quote a line of the key.
fn unread(path: &Path, wanted: &str, error: pem::Error) -> ServeError {
    match error {
        pem::Error::Io(cause) => unusable(path, format!("cannot read it: {cause}")),
        _ => unusable(path, format!("it does not hold {wanted} in PEM form")),
    }
}

impl TlsFiles {
    pub(crate) fn acceptor(&self) -> Result<TlsAcceptor, ServeError> {
        let chain = CertificateDer::pem_file_iter(&self.certificate)
            .and_then(Iterator::collect::<Result<Vec<_>, _>>)
            .and_then(|all| if all.is_empty() { Err(pem::Error::NoItemsFound) } else { Ok(all) })
            .map_err(|error| unread(&self.certificate, "a certificate", error))?;
        let key = PrivateKeyDer::from_pem_file(&self.key)
            .map_err(|error| unread(&self.key, "an unencrypted private key", error))?;

        #[allow(deprecated, reason = "the other provider needs more than a C compiler to build")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let mut config = ServerConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .and_then(|config| config.with_no_client_auth().with_single_cert(chain, key))
            .map_err(|error| {
                let certificate = self.certificate.display();
                unusable(&self.key, format!("it cannot be used with {certificate}: {error}"))
            })?;
        config.alpn_protocols = vec![b"h2".into(), b"http/1.1".into()];
        Ok(Arc::new(config).into())
    }
}

/// Shakes hands with many clients at once, so that a silent one holds up no other.
pub(crate) struct TlsListener<L: Listener> {
    plain: L,
    acceptor: TlsAcceptor,
    greeting: JoinSet<Option<(TlsStream<L::Io>, SocketAddr)>>,
}

impl<L: Listener> TlsListener<L> {
    pub(crate) fn new(plain: L, acceptor: TlsAcceptor) -> Self {
        Self { plain, acceptor, greeting: JoinSet::new() }
    }
}

impl<L: Listener<Addr = SocketAddr>> Listener for TlsListener<L> {
    type Io = TlsStream<L::Io>;
    type Addr = SocketAddr;

    async fn accept(&mut self) -> (Self::Io, SocketAddr) {
        loop {
            tokio::select! {
                (connection, from) = self.plain.accept() => {
                    let handshake = timeout(TIME_TO_SHAKE_HANDS, self.acceptor.accept(connection));
                    self.greeting.spawn(async move {
                        let failed = |error: &io::Error| tracing::debug!("no TLS with {from}: {error}");
                        Some((handshake.await.ok()?.inspect_err(failed).ok()?, from))
                    });
                }
                Some(ended) = self.greeting.join_next() => {
                    if let Ok(Some(secured)) = ended {
                        return secured;
                    }
                }
            }
        }
    }

    fn local_addr(&self) -> io::Result<SocketAddr> {
        self.plain.local_addr()
    }
}
