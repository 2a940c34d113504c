//! TLS for the listener. tonic's own TLS offers only HTTP/2, which shuts out many health checkers.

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

use crate::Error;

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

/// The error for a PEM file that cannot be read or lacks what is `wanted`. The parser's own message
/// is left out, since it may quote a line of the key.
fn pem_error(path: &Path, wanted: &str, error: pem::Error) -> Error {
    match error {
        pem::Error::Io(cause) => file_error(path, format!("cannot read it: {cause}")),
        _ => file_error(path, format!("it does not hold {wanted} in PEM form")),
    }
}

impl TlsFiles {
    /// Reads both files, and makes an acceptor that offers HTTP/2 and HTTP/1.1.
    pub(crate) fn acceptor(&self) -> Result<TlsAcceptor, Error> {
        let chain = CertificateDer::pem_file_iter(&self.certificate)
            .and_then(Iterator::collect::<Result<Vec<_>, _>>)
            .and_then(|all| if all.is_empty() { Err(pem::Error::NoItemsFound) } else { Ok(all) })
            .map_err(|error| pem_error(&self.certificate, "a certificate", error))?;
        let key = PrivateKeyDer::from_pem_file(&self.key)
            .map_err(|error| pem_error(&self.key, "an unencrypted private key", error))?;

        #[allow(deprecated, reason = "the other provider needs more than a C compiler to build")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let mut config = ServerConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .and_then(|config| config.with_no_client_auth().with_single_cert(chain, key))
            .map_err(|error| {
                let certificate = self.certificate.display();
                file_error(&self.key, format!("it cannot be used with {certificate}: {error}"))
            })?;
        config.alpn_protocols = vec![b"h2".into(), b"http/1.1".into()];
        Ok(Arc::new(config).into())
    }
}
