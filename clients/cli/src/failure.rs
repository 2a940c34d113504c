//! How a command fails: what is said, and the exit status.

use std::{error::Error, fmt::Display, io, process::ExitCode};

use freshet_proto::v1::Finding;
use serde_json::json;
use tonic::{Code, Status};

use crate::show::{self, note};

pub(crate) type Result<T = ()> = std::result::Result<T, Failure>;

const FAILED: u8 = 1;
const REFUSED: u8 = 3;

#[derive(Debug)]
pub(crate) struct Failure {
    status: u8,
    /// Empty when all has been said.
    message: String,
    findings: Vec<Finding>,
    advice: Option<String>,
}

impl Failure {
    pub(crate) fn new(message: impl Display) -> Self {
        Self { status: FAILED, message: message.to_string(), findings: Vec::new(), advice: None }
    }

    /// The command has printed its result, and that result is a failure.
    pub(crate) fn already_reported() -> Self {
        Self::new("")
    }

    /// The command has printed its result, with an error or a conflict among the findings.
    pub(crate) fn found_errors() -> Self {
        Self { status: REFUSED, ..Self::already_reported() }
    }

    /// Adds what to do next.
    pub(crate) fn advise(self, advice: Option<String>) -> Self {
        Self { advice: advice.or(self.advice), ..self }
    }

    pub(crate) fn findings(&self) -> &[Finding] {
        &self.findings
    }

    pub(crate) fn report(self, json: bool) -> ExitCode {
        if !self.message.is_empty() {
            show::findings(&self.findings);
            note(format_args!("freshet: {}", self.message));
            self.advice.iter().for_each(note);
            if json {
                drop(show::document(
                    &json!({ "error": self.message, "findings": show::findings_json(&self.findings) }),
                ));
            }
        }
        ExitCode::from(self.status)
    }
}

impl From<Status> for Failure {
    fn from(status: Status) -> Self {
        let findings = freshet_proto::status::findings(&status);
        let refused = status.code() == Code::Aborted
            || status.code() == Code::FailedPrecondition && !findings.is_empty();
        let failure = match status.source() {
            // The server's own statuses have no source; this one was made by the connection.
            Some(cause) => {
                Self::new(format!("the connection to the server was lost: {}", root(cause)))
                    .advise(Some("It is safe to run the same command again.".into()))
            }
            None if status.code() == Code::Unauthenticated => Self::new(status.message())
                .advise(Some("Give yours with --token-file FILE, or in $FRESHET_TOKEN.".into())),
            None => Self::new(status.message()),
        };
        Self { status: if refused { REFUSED } else { FAILED }, findings, ..failure }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        // Whoever was reading, such as `head`, has had enough.
        if error.kind() == io::ErrorKind::BrokenPipe {
            Self::already_reported()
        } else {
            Self::new(error)
        }
    }
}

impl From<freshet_service::ServeError> for Failure {
    fn from(error: freshet_service::ServeError) -> Self {
        Self::new(error)
    }
}

/// The first cause of an error, which is the one that says what happened.
pub(crate) fn root<'a>(error: &'a (dyn Error + 'static)) -> &'a (dyn Error + 'static) {
    error.source().map_or(error, root)
}
