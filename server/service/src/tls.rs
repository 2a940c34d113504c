//! TLS for the one port. tonic's own offers only HTTP/2, which shuts out many health checkers.

use std::{
    fmt::Display,
    path::{Path, PathBuf},
    sync::Arc,
};

use rustls::{
    ServerConfig,
    pki_types::{
        CertificateDer, PrivateKeyDer,
        pem::{self, PemObject},
    },
};
use tokio_rustls::TlsAcceptor;

use crate::ServeError;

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
