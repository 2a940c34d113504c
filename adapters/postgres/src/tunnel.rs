//! TLS on the driver's behalf, through a socket that only this process may use.
//!
//! The driver trusts the system's authorities besides those of `sslrootcert`, and takes no verifier
//! of ours. Anyone with a certificate from a public authority could then pose as the database.

use std::{
    env, fmt, fs,
    os::unix::fs::DirBuilderExt,
    path::{Path, PathBuf},
    process,
    sync::Arc,
    time::Duration,
};

use rustls::{
    ClientConfig,
    pki_types::{CertificateDer, PrivateKeyDer, ServerName, pem::PemObject},
};
use tokio::{
    io::{self, AsyncReadExt, AsyncWriteExt},
    net::{TcpStream, UnixListener, UnixStream},
    sync::OnceCell,
    task::AbortHandle,
    time::{sleep, timeout},
};
use tokio_rustls::{TlsConnector, client::TlsStream};

use crate::verifier::Verifier;

/// The SQLSTATE with which the tunnel tells the driver that it could not connect.
pub(crate) const CANNOT_CONNECT: &str = "08001";
/// PostgreSQL's `SSLRequest` message.
const SSL_REQUEST: [u8; 8] = [0, 0, 0, 8, 4, 210, 22, 47];
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(30);
const ACCEPT_RETRY_DELAY: Duration = Duration::from_millis(100);
/// Linux has sockets with no file, which need no writable folder and leave nothing behind.
const IS_ABSTRACT: bool = cfg!(target_os = "linux");

/// The server at a tunnel's far end. Its files are read for each connection, so they can be renewed.
pub(crate) struct Destination {
    /// The name that the certificate must have, if `checks_name`.
    pub(crate) name: String,
    /// The name or IP address to connect to.
    pub(crate) address: String,
    pub(crate) port: u16,
    pub(crate) authorities: PathBuf,
    pub(crate) checks_name: bool,
    /// The files of the client's certificate and key.
    pub(crate) identity: Option<(PathBuf, PathBuf)>,
}

pub(crate) struct Tunnel {
    /// What the driver is given as the folder of PostgreSQL's socket.
    pub(crate) folder: PathBuf,
    destination: Arc<Destination>,
    accepting: OnceCell<AbortHandle>,
}

impl Tunnel {
    pub(crate) fn new(destination: Destination) -> Self {
        let name = format!("freshet-{}-{:x}", process::id(), fastrand::u64(..));
        let folder =
            if IS_ABSTRACT { format!("\0{name}").into() } else { env::temp_dir().join(name) };
        Self { folder, destination: destination.into(), accepting: OnceCell::new() }
    }

    /// Begins to accept connections, unless it has already.
    pub(crate) async fn open(&self) -> io::Result<()> {
        let open = async || {
            if !IS_ABSTRACT {
                fs::DirBuilder::new().mode(0o700).create(&self.folder)?;
            }
            let socket = self.folder.join(format!(".s.PGSQL.{}", self.destination.port));
            let accepting = accept(UnixListener::bind(socket)?, self.destination.clone());
            Ok(tokio::spawn(accepting).abort_handle())
        };
        self.accepting.get_or_try_init(open).await.map(drop)
    }
}

impl Drop for Tunnel {
    fn drop(&mut self) {
        if let Some(accepting) = self.accepting.get() {
            accepting.abort();
            if !IS_ABSTRACT {
                drop(fs::remove_dir_all(&self.folder));
            }
        }
    }
}

async fn accept(listener: UnixListener, destination: Arc<Destination>) {
    let own = Some(process::id().cast_signed());
    loop {
        match listener.accept().await {
            // Another process must not borrow the client's certificate.
            Ok((driver, _)) if driver.peer_cred().is_ok_and(|peer| peer.pid() == own) => {
                tokio::spawn(relay(driver, destination.clone()));
            }
            Ok(_) => {}
            Err(_) => sleep(ACCEPT_RETRY_DELAY).await,
        }
    }
}

async fn relay(mut driver: UnixStream, destination: Arc<Destination>) -> io::Result<()> {
    match timeout(HANDSHAKE_TIMEOUT, destination.connect()).await? {
        Ok(server) => {
            let ((mut answers, mut to_server), (mut requests, mut to_driver)) =
                (io::split(server), driver.split());
            // Either end's leaving ends both, since a server that has lost power never closes.
            tokio::select! {
                ended = io::copy(&mut answers, &mut to_driver) => ended?,
                ended = io::copy(&mut requests, &mut to_server) => ended?,
            };
        }
        Err(cause) => {
            driver.write_all(&error_response(&cause)).await?;
            io::copy(&mut driver, &mut io::sink()).await?;
        }
    }
    Ok(())
}

/// PostgreSQL's `ErrorResponse` message, which is the only way to tell the driver why.
fn error_response(cause: &io::Error) -> Vec<u8> {
    let message = cause.to_string().replace('\0', "");
    let fields = format!("SFATAL\0C{CANNOT_CONNECT}\0M{message}\0\0");
    [b"E", &(fields.len() as u32 + 4).to_be_bytes()[..], fields.as_bytes()].concat()
}

fn unusable(parameter: &str, file: &Path, cause: impl fmt::Display) -> io::Error {
    io::Error::other(format!("cannot use {parameter} {}: {cause}", file.display()))
}

fn certificates(parameter: &str, file: &Path) -> io::Result<Vec<CertificateDer<'static>>> {
    match CertificateDer::pem_file_iter(file).and_then(Iterator::collect::<Result<Vec<_>, _>>) {
        Ok(all) if all.is_empty() => Err(unusable(parameter, file, "it has no PEM certificate")),
        read => read.map_err(|cause| unusable(parameter, file, cause)),
    }
}

impl Destination {
    async fn connect(&self) -> io::Result<TlsStream<TcpStream>> {
        let tls = TlsConnector::from(Arc::new(self.config()?));
        let name = ServerName::try_from(self.name.clone()).map_err(io::Error::other)?;
        let mut socket = TcpStream::connect((self.address.as_str(), self.port)).await?;
        socket.set_nodelay(true)?;
        socket.write_all(&SSL_REQUEST).await?;
        if socket.read_u8().await? != b'S' {
            return Err(io::Error::other("the server does not offer TLS, which sslmode demands"));
        }
        tls.connect(name, socket).await.map_err(|cause| {
            let file = self.authorities.display();
            io::Error::other(format!("TLS failed, with the authorities in {file}: {cause}"))
        })
    }

    fn config(&self) -> io::Result<ClientConfig> {
        #[allow(deprecated, reason = "the other provider needs more than a C compiler to build")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let verifier = Verifier {
            authorities: certificates("sslrootcert", &self.authorities)?,
            checks_name: self.checks_name,
            algorithms: provider.signature_verification_algorithms,
        };
        let config = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(io::Error::other)?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier));
        let Some((certificate, key)) = &self.identity else {
            return Ok(config.with_no_client_auth());
        };
        // The parser's own message may quote a line of the key.
        let secret = PrivateKeyDer::from_pem_file(key)
            .map_err(|_| unusable("sslkey", key, "no unencrypted PEM key can be read from it"))?;
        config
            .with_client_auth_cert(certificates("sslcert", certificate)?, secret)
            .map_err(|cause| unusable("sslkey", key, cause))
    }
}
