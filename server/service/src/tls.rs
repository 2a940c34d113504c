//! TLS for the listener. tonic's own TLS offers only HTTP/2, which shuts out many health checkers.

use std::{
    fmt::Display,
    ops::RangeInclusive,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, SystemTime},
};

use freshet_codes::{Finding, Level, Time};
use freshet_config::{exposure, read_file};
use freshet_monitor::health::{expiry, rules};
use rustls::{
    ServerConfig,
    crypto::CryptoProvider,
    pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject},
    server::{ClientHello, ResolvesServerCert},
    sign::CertifiedKey,
};
use tokio::signal::unix::{SignalKind, signal};
use tokio_rustls::TlsAcceptor;
use x509_cert::der::Decode;

use crate::{Error, error::Result};

const RELOAD_INTERVAL: Duration = Duration::from_secs(1);

/// The PEM files of a server's certificate and private key.
#[derive(Debug, Clone)]
pub struct TlsFiles {
    /// The server's certificate, and then any intermediate ones.
    pub certificate: PathBuf,
    /// The certificate's private key, unencrypted.
    pub key: PathBuf,
}

fn file_error(path: &Path, problem: impl Display) -> Error {
    Error::Setup(format!("{}: {problem}", path.display()))
}

/// Reads a PEM file with `parse`. The parser's own message is left out, since it may quote a line of the key.
fn read_pem<T>(path: &Path, wanted: &str, parse: impl FnOnce(&[u8]) -> Option<T>) -> Result<T> {
    let text =
        read_file(path).map_err(|cause| file_error(path, format!("cannot read it: {cause}")))?;
    parse(text.as_bytes())
        .ok_or_else(|| file_error(path, format!("it does not hold {wanted} in PEM form")))
}

fn provider() -> CryptoProvider {
    #[allow(deprecated, reason = "the other provider needs more than a C compiler to build")]
    rustls::crypto::ring::default_provider()
}

/// When a certificate is valid.
fn validity(certificate: &CertificateDer) -> Option<RangeInclusive<Time>> {
    let dates = x509_cert::Certificate::from_der(certificate).ok()?.tbs_certificate.validity;
    let [start, end] = [dates.not_before, dates.not_after]
        .map(|date| Time::from(SystemTime::UNIX_EPOCH + date.to_unix_duration()));
    Some(start..=end)
}

impl TlsFiles {
    fn read(&self) -> Result<CertifiedKey> {
        let chain = read_pem(&self.certificate, "a certificate", |pem| {
            let chain = CertificateDer::pem_slice_iter(pem).map(std::result::Result::ok);
            chain.collect::<Option<Vec<_>>>().filter(|chain| !chain.is_empty())
        })?;
        let key = read_pem(&self.key, "an unencrypted private key", |pem| {
            PrivateKeyDer::from_pem_slice(pem).ok()
        })?;
        CertifiedKey::from_der(chain, key, &provider()).map_err(|error| {
            let certificate = self.certificate.display();
            file_error(&self.key, format!("it cannot be used with {certificate}: {error}"))
        })
    }

    /// What is wrong with a chain's dates. Clients go by the real clock, even in a replay.
    fn check_dates(&self, served: &CertifiedKey) -> Option<Finding> {
        let chain: Vec<_> = served.cert.iter().map_while(validity).collect();
        let file = self.certificate.display().to_string();
        expiry::certificate(&file, &chain, SystemTime::now().into())
    }
}

/// The certificate that the server presents, which follows its files.
#[derive(Debug)]
pub(crate) struct Certificate {
    files: TlsFiles,
    state: Mutex<Served>,
}

#[derive(Debug, Clone)]
struct Served {
    key: Arc<CertifiedKey>,
    /// Why the files, as they now are, are not served.
    refusal: Option<String>,
}

impl Certificate {
    /// Reads both files. A certificate that has expired is taken, so that polling and delivery go on.
    pub(crate) fn load(files: TlsFiles) -> Result<Arc<Self>> {
        let served = Served { key: files.read()?.into(), refusal: None };
        exposure(&files.key, "a private key").inspect(|warning| tracing::warn!("{warning}"));
        // SIGHUP asks other servers to reload, and must not end this one.
        drop(signal(SignalKind::hangup())?);
        Ok(Arc::new(Self { files, state: served.into() }))
    }

    fn served(&self) -> MutexGuard<'_, Served> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// An acceptor that offers HTTP/2 and HTTP/1.1.
    pub(crate) fn acceptor(self: Arc<Self>) -> Result<TlsAcceptor> {
        let mut config = ServerConfig::builder_with_provider(provider().into())
            .with_safe_default_protocol_versions()
            .map_err(|error| Error::Setup(format!("cannot set up TLS: {error}")))?
            .with_no_client_auth()
            .with_cert_resolver(self);
        config.alpn_protocols = vec![b"h2".into(), b"http/1.1".into()];
        Ok(Arc::new(config).into())
    }

    pub(crate) fn findings(&self) -> Vec<Finding> {
        let Served { key, refusal } = self.served().clone();
        let refused = refusal.map(|why| {
            let message = format!("the earlier certificate still serves, because {why}");
            rules::CERTIFICATE_NOT_RELOADED.finding(message)
        });
        self.files.check_dates(&key).into_iter().chain(refused).collect()
    }

    /// Takes up each new certificate that is put in the files, for ever.
    pub(crate) async fn reload_on_change(self: &Arc<Self>) {
        loop {
            tokio::time::sleep(RELOAD_INTERVAL).await;
            let certificate = self.clone();
            drop(tokio::task::spawn_blocking(move || certificate.reload()).await);
        }
    }

    fn reload(&self) {
        let read = self.files.read();
        let mut served = self.served();
        served.refusal = match read {
            Err(error) => Some(error.to_string()),
            Ok(new) if new.cert == served.key.cert => None,
            Ok(new) => match self.files.check_dates(&new) {
                Some(Finding { level: Level::Error, message, .. }) => Some(message),
                _ => {
                    served.key = new.into();
                    tracing::info!("serving the new {}", self.files.certificate.display());
                    None
                }
            },
        };
    }
}

impl ResolvesServerCert for Certificate {
    fn resolve(&self, _: ClientHello<'_>) -> Option<Arc<CertifiedKey>> {
        Some(self.served().key.clone())
    }
}
