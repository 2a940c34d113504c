//! The command's error type, which also decides the exit status.

use std::{
    error::Error as _,
    fmt::{self, Display},
    io,
    process::ExitCode,
};

use freshet_backup::connection::root_cause;
use freshet_proto::v1::Finding;
use tonic::{Code, Status};

pub(crate) type Result<T = ()> = std::result::Result<T, Error>;

const EXIT_FAILED: u8 = 1;
const EXIT_REFUSED: u8 = 3;

/// What went wrong in a command.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ErrorKind {
    /// An argument or an environment variable has a value that cannot be used.
    InvalidArgument,
    /// A file or a database that the user named is too large, or does not hold what it should.
    InvalidInput,
    /// Reading, writing or listening failed.
    Io,
    /// The server could not be reached or trusted, or the connection to it was lost.
    Connection,
    /// The server, in this process or another, could not do what was asked.
    Server,
    /// The draft, product or event that the user named does not exist.
    NotFound,
    /// The user's editor is not set, could not be run, or failed.
    Editor,
    /// An error or a conflict among the findings blocks the action.
    Refused,
}

/// Why a command failed, and what to tell the user.
#[derive(Debug)]
pub(crate) struct Error {
    kind: ErrorKind,
    /// Empty if there is nothing more to print.
    pub(crate) message: String,
    /// The findings that the server sent with its error.
    pub(crate) findings: Vec<Finding>,
    /// What the user can do next.
    pub(crate) advice: Option<String>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self { kind, message: message.to_string(), findings: Vec::new(), advice: None }
    }

    pub(crate) fn invalid_argument(message: impl Display) -> Self {
        Self::new(ErrorKind::InvalidArgument, message)
    }

    pub(crate) fn invalid_input(message: impl Display) -> Self {
        Self::new(ErrorKind::InvalidInput, message)
    }

    pub(crate) fn io(message: impl Display) -> Self {
        Self::new(ErrorKind::Io, message)
    }

    /// An error that prints nothing and only sets the exit status, for a command that has already
    /// shown what went wrong.
    pub(crate) fn silent(kind: ErrorKind) -> Self {
        Self::new(kind, "")
    }

    /// Replaces the advice on what to do next, unless `advice` is `None`.
    pub(crate) fn with_advice(self, advice: Option<String>) -> Self {
        Self { advice: advice.or(self.advice), ..self }
    }

    pub(crate) fn exit_code(&self) -> ExitCode {
        ExitCode::from(if self.kind == ErrorKind::Refused { EXIT_REFUSED } else { EXIT_FAILED })
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<Status> for Error {
    fn from(status: Status) -> Self {
        let findings = freshet_proto::status::findings(&status);
        let is_refused = status.code() == Code::Aborted
            || status.code() == Code::FailedPrecondition && !findings.is_empty();
        let error = match status.source() {
            // A status that the server sent has no source, so this one came from the transport.
            Some(cause) => Self::new(
                ErrorKind::Connection,
                format!("the connection to the server was lost: {}", root_cause(cause)),
            )
            .with_advice(Some("The command may have taken effect, so look before you repeat it. Issuing the same draft again is always safe.".into())),
            None => Self::new(ErrorKind::Server, status.message()).with_advice(
                (status.code() == Code::Unauthenticated)
                    .then(|| "Give yours with --token-file FILE, or in $FRESHET_TOKEN.".into()),
            ),
        };
        Self { kind: if is_refused { ErrorKind::Refused } else { error.kind }, findings, ..error }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        // A broken pipe needs no message: the reader of the output, such as `head`, has stopped.
        if error.kind() == io::ErrorKind::BrokenPipe {
            Self::silent(ErrorKind::Io)
        } else {
            Self::io(error)
        }
    }
}

impl From<freshet_service::Error> for Error {
    fn from(error: freshet_service::Error) -> Self {
        Self::new(ErrorKind::Server, error)
    }
}
