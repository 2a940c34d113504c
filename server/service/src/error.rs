//! Why a server could not start, or a call failed, and the gRPC status for each.

use std::{fmt::Display, io};

use freshet_engine::ErrorKind;
use freshet_proto::status::with_details;
use tonic::{Code, Status};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Why a server could not start or go on, or why a call failed.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A call was refused or failed.
    #[error(transparent)]
    Call(#[from] freshet_engine::Error),
    /// The store could not be opened, read or written.
    #[error(transparent)]
    Store(#[from] freshet_store::Error),
    /// The configuration or a flag is wrong. The message says where, and what to do.
    #[error("{0}")]
    Setup(String),
    /// The port could not be used.
    #[error(transparent)]
    Network(#[from] io::Error),
}

impl Error {
    pub(crate) fn bad_field(field: &str, problem: impl Display) -> Self {
        freshet_engine::Error::bad_field(field, problem).into()
    }
}

impl From<freshet_wire::Error> for Error {
    fn from(error: freshet_wire::Error) -> Self {
        freshet_engine::Error::new(ErrorKind::BadField, error).into()
    }
}

impl From<freshet_config::Error> for Error {
    fn from(error: freshet_config::Error) -> Self {
        Self::Setup(error.to_string())
    }
}

impl From<freshet_peers::Error> for Error {
    fn from(error: freshet_peers::Error) -> Self {
        match error {
            freshet_peers::Error::Engine(error) => error.into(),
            freshet_peers::Error::BadMessage(error) => error.into(),
            setup => Self::Setup(setup.to_string()),
        }
    }
}

/// An error as the failure of a call.
impl From<Error> for freshet_engine::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Call(error) => error,
            Error::Store(error) => error.into(),
            other => Self::internal(other),
        }
    }
}

impl From<Error> for Status {
    fn from(error: Error) -> Self {
        let error = freshet_engine::Error::from(error);
        let (code, reason) = match error.kind {
            ErrorKind::BadField => (Code::InvalidArgument, "BAD_FIELD"),
            ErrorKind::BadFile => (Code::InvalidArgument, "BAD_FILE"),
            ErrorKind::NotFound => (Code::NotFound, "NOT_FOUND"),
            ErrorKind::NotReady => (Code::FailedPrecondition, "NOT_READY"),
            ErrorKind::Changed => (Code::Aborted, "CHANGED"),
            ErrorKind::NeedsOverride => (Code::FailedPrecondition, "NEEDS_OVERRIDE"),
            ErrorKind::Conflict => (Code::Aborted, "CONFLICT"),
            ErrorKind::Unauthenticated => (Code::Unauthenticated, "BAD_TOKEN"),
            ErrorKind::Forbidden => (Code::PermissionDenied, "NO_ROLE"),
            ErrorKind::Unavailable => (Code::Unavailable, "UNAVAILABLE"),
            ErrorKind::PluginFailed => (Code::Internal, "PLUGIN_FAILED"),
            ErrorKind::Damaged | ErrorKind::Internal => (Code::Internal, "INTERNAL"),
        };
        with_details(code, reason, &error.message, freshet_wire::findings(&error.findings))
    }
}
