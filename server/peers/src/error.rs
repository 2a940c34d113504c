//! Why an exchange with a peer failed.

use std::{io, path::PathBuf};

/// The result of an exchange with a peer.
pub type Result<T> = std::result::Result<T, Error>;

/// Why peers could not be set up, or an exchange with one failed.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The engine refused or failed, or the peer did not answer.
    #[error(transparent)]
    Engine(#[from] freshet_engine::Error),
    /// The peer sent a message that cannot be read.
    #[error(transparent)]
    BadMessage(#[from] freshet_wire::Error),
    /// A peer's address, token or certificate is wrong, or a peer is not allowed here.
    #[error("{0}")]
    Setup(String),
    /// The file that remembers `--home` and `--peer` cannot be read.
    #[error("cannot read {}: {source}; run `freshet serve` with its --home and --peer to write it again", path.display())]
    Flags { path: PathBuf, source: io::Error },
}

impl From<freshet_store::Error> for Error {
    fn from(error: freshet_store::Error) -> Self {
        Self::Engine(error.into())
    }
}
