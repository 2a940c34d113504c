//! The crate's error type.

/// Why a peer's configuration is unusable, or why a product's records could not be loaded.
///
/// A configuration error says what to do, and quotes neither the token nor the URL, which may hold
/// a password.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The peer's URL is malformed, or has more than a scheme, a host and a port.
    #[error("write the address as https://HOST:PORT, with nothing more")]
    InvalidUrl,
    /// The URL would send unencrypted calls to another machine.
    #[error("http:// is only for this machine; use https://")]
    UnencryptedUrl,
    /// Certificates to trust were given for a URL that does not use TLS.
    #[error("`ca_file` needs an https:// address")]
    CaFileWithoutTls,
    /// The file of certificates to trust holds none.
    #[error("`ca_file` holds no PEM certificate")]
    NoCertificate,
    /// The TLS library rejected the configuration, for this reason.
    #[error("TLS cannot be set up: {0}; check `ca_file`")]
    Tls(String),
    /// The token is empty, or is not one word of printable ASCII.
    #[error("`token_file` must hold one token and nothing else")]
    InvalidToken,
    /// A [`Source`](crate::Source) could not load what goes with a product.
    #[error(transparent)]
    Load(Box<dyn std::error::Error + Send + Sync>),
}
