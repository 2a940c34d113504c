//! Why an operation failed.

use std::fmt::Display;

use freshet_codes::{Finding, Level, worst};

/// The result of an operation.
pub type Result<T> = std::result::Result<T, Error>;

/// Why an operation failed. The message says what to do, where anything can be done.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    /// What kind of failure this is, for programs.
    pub kind: ErrorKind,
    /// What went wrong, for people.
    pub message: String,
    /// The findings behind a refusal or a bad file.
    pub findings: Vec<Finding>,
}

/// The kinds of failure that a caller can act on differently.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ErrorKind {
    /// A value in the request cannot be used.
    BadField,
    /// A file in the request has errors, which the findings locate.
    BadFile,
    /// The request names something that does not exist.
    NotFound,
    /// The office's setup or a record's state does not allow the operation.
    NotReady,
    /// Someone else changed the record after the caller read it.
    Changed,
    /// Errors block the product until they are mended or overridden.
    NeedsOverride,
    /// A conflict blocks the product, and cannot be overridden.
    Conflict,
    /// The caller is not known, or is no longer known.
    Unauthenticated,
    /// The caller may not do this for that office.
    Forbidden,
    /// The database or a peer cannot be reached. The message says whether the operation is safe to repeat.
    Unavailable,
    /// A plugin failed to write the wording.
    PluginFailed,
    /// A stored record cannot be read. It is logged.
    Damaged,
    /// A fault in the server, which is logged.
    Internal,
}

impl Error {
    /// An error with no findings.
    pub fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self { kind, message: message.to_string(), findings: Vec::new() }
    }

    /// An [`ErrorKind::BadField`] that names the field.
    pub fn bad_field(field: &str, problem: impl Display) -> Self {
        Self::new(ErrorKind::BadField, format!("{field}: {problem}"))
    }

    /// An [`ErrorKind::NotFound`].
    pub fn not_found(message: impl Display) -> Self {
        Self::new(ErrorKind::NotFound, message)
    }

    /// An [`ErrorKind::NotReady`].
    pub fn not_ready(message: impl Display) -> Self {
        Self::new(ErrorKind::NotReady, message)
    }

    /// An [`ErrorKind::Unavailable`].
    pub fn unavailable(message: impl Display) -> Self {
        Self::new(ErrorKind::Unavailable, message)
    }

    /// Logs a fault in the server, and gives it as an [`ErrorKind::Internal`].
    pub fn internal(cause: impl Display) -> Self {
        tracing::error!("a call failed: {cause}");
        Self::new(ErrorKind::Internal, cause)
    }

    /// Errors in what was sent. `outcome` says what did not happen.
    pub(crate) fn bad_file(outcome: impl Display, findings: Vec<Finding>) -> Self {
        Self { findings, ..Self::new(ErrorKind::BadFile, outcome) }
    }

    /// A refusal because of findings. `outcome` says what did not happen, such as `nothing was issued`.
    pub(crate) fn blocked(outcome: &str, findings: Vec<Finding>) -> Self {
        let (kind, advice) = match worst(&findings) {
            Some(Level::Conflict) => (ErrorKind::Conflict, "a conflict cannot be overridden"),
            _ => (ErrorKind::NeedsOverride, "mend the errors, or override them with a reason"),
        };
        Self { findings, ..Self::new(kind, format!("{outcome}: {advice}")) }
    }
}

impl From<freshet_store::Error> for Error {
    fn from(error: freshet_store::Error) -> Self {
        use freshet_store::{
            Error::{Changed, CommitUnknown, Damaged, Gone, NotAllowed, NotFound},
            Fault::{Missing, Refused},
        };
        let advice = match (&error, error.fault()) {
            (NotFound { .. }, _) => return Self::not_found(error),
            (Changed(_), _) => return Self::new(ErrorKind::Changed, error),
            (NotAllowed(_), _) => return Self::not_ready(error),
            (Damaged(_), _) => return Self { kind: ErrorKind::Damaged, ..Self::internal(error) },
            (CommitUnknown(_) | Gone(_), _) | (_, Some(Missing | Refused)) => "",
            (_, Some(fault)) if fault.is_temporary() => "; it is safe to try again",
            _ => return Self::internal(error),
        };
        tracing::error!("{error}");
        Self::unavailable(format!("{error}{advice}"))
    }
}

impl From<freshet_compose::Error> for Error {
    fn from(error: freshet_compose::Error) -> Self {
        use freshet_compose::Error::{InvalidRequest, NotReady, Plugin, Readings};
        match error {
            InvalidRequest(_) => Self::new(ErrorKind::BadField, error),
            NotReady(_) => Self::not_ready(error),
            Plugin(_) | Readings(_) => Self::new(ErrorKind::PluginFailed, error),
        }
    }
}

impl From<freshet_issuing::Error> for Error {
    fn from(error: freshet_issuing::Error) -> Self {
        use freshet_issuing::Error::{BadField, Blocked, Changed, NotAllowed, NotFound};
        match error {
            BadField { .. } => Self::new(ErrorKind::BadField, error),
            NotFound(_) => Self::not_found(error),
            NotAllowed(_) => Self::not_ready(error),
            Changed(_) => Self::new(ErrorKind::Changed, error),
            Blocked { outcome, findings } => Self::blocked(outcome, findings),
        }
    }
}

impl From<freshet_imports::Error> for Error {
    fn from(error: freshet_imports::Error) -> Self {
        use freshet_imports::Error::{BadField, BadFiles, Changed, UnknownOffice};
        let message = error.to_string();
        match error {
            BadFiles(findings) => Self::bad_file(message, findings),
            BadField { .. } => Self::new(ErrorKind::BadField, message),
            UnknownOffice(_) => Self::not_found(message),
            Changed(_) => Self::new(ErrorKind::Changed, message),
        }
    }
}

impl From<freshet_replication::Error> for Error {
    fn from(error: freshet_replication::Error) -> Self {
        use freshet_replication::Error::{
            AmbiguousBackup, InvalidMessage, InvalidRecord, NotABackup, NotAllowed,
        };
        match error {
            AmbiguousBackup(_) => Self::bad_field("by", error),
            InvalidRecord(_) | InvalidMessage { .. } => Self::new(ErrorKind::BadField, error),
            NotABackup(_) | NotAllowed(_) => Self::not_ready(error),
        }
    }
}

impl From<freshet_outbox::Error> for Error {
    fn from(error: freshet_outbox::Error) -> Self {
        Self::not_ready(error)
    }
}
