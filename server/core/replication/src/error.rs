//! Why a record, a take-over or a settlement is refused.

use freshet_codes::OfficeId;

/// The opening words of [`Error::NotABackup`]. Peers of every release recognise the refusal by them.
pub const NOT_A_BACKUP: &str = "the caller is not in `backup`";

/// A refusal under the rules of service backup.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// No server could have made this record for the office.
    #[error("{0}")]
    InvalidRecord(&'static str),
    /// A line of a RiverPro backup message does not describe a product of the office.
    #[error("{problem}")]
    InvalidMessage { line: usize, problem: String },
    /// The calling server is not one of this office's backups.
    #[error("{NOT_A_BACKUP} in {0}'s office.toml")]
    NotABackup(OfficeId),
    /// This server hosts several backups of this office, and the caller named none.
    #[error("say with --office which backup of {0} takes over")]
    AmbiguousBackup(OfficeId),
    /// The offices' setup or the stored events do not allow the request. The message says what to do.
    #[error("{0}")]
    NotAllowed(String),
}
