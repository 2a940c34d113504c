//! Failures as gRPC statuses with details.

use std::fmt::Display;

use freshet_codes::{Finding, Level, worst};
use freshet_compose::DraftError;
use freshet_proto::status::with_details;
use freshet_store::Error;
use tonic::{Code, Status};

use crate::wire;

pub(crate) type Result<T> = std::result::Result<T, Fault>;

/// Why a call failed.
#[derive(Debug)]
pub(crate) struct Fault {
    code: Code,
    /// The `ErrorInfo` reason.
    reason: &'static str,
    pub(crate) message: String,
    findings: Vec<Finding>,
}

impl Fault {
    fn new(code: Code, reason: &'static str, message: impl Display) -> Self {
        Self { code, reason, message: message.to_string(), findings: Vec::new() }
    }

    pub(crate) fn invalid(field: &str, problem: impl Display) -> Self {
        Self::new(Code::InvalidArgument, "BAD_FIELD", format!("{field}: {problem}"))
    }

    pub(crate) fn not_found(message: impl Display) -> Self {
        Self::new(Code::NotFound, "NOT_FOUND", message)
    }

    pub(crate) fn not_ready(message: impl Display) -> Self {
        Self::new(Code::FailedPrecondition, "NOT_READY", message)
    }

    pub(crate) fn unauthenticated(message: impl Display) -> Self {
        Self::new(Code::Unauthenticated, "BAD_TOKEN", message)
    }

    pub(crate) fn denied(message: impl Display) -> Self {
        Self::new(Code::PermissionDenied, "NO_ROLE", message)
    }

    pub(crate) fn unavailable(message: impl Display) -> Self {
        Self::new(Code::Unavailable, "UNAVAILABLE", message)
    }

    pub(crate) fn internal(cause: impl Display) -> Self {
        tracing::error!("a call failed: {cause}");
        Self::new(Code::Internal, "INTERNAL", cause)
    }

    pub(crate) fn bad_files(findings: Vec<Finding>) -> Self {
        Self::bad_values("nothing was imported", findings)
    }

    /// Faults in what was sent. `outcome` says what did not happen.
    pub(crate) fn bad_values(outcome: &str, findings: Vec<Finding>) -> Self {
        Self { findings, ..Self::new(Code::InvalidArgument, "BAD_FILE", outcome) }
    }

    /// A refusal. `outcome` says what did not happen, such as `nothing was issued`.
    pub(crate) fn refused(outcome: &str, findings: Vec<Finding>) -> Self {
        let refusal = match worst(&findings) {
            Some(Level::Conflict) => Self::new(
                Code::Aborted,
                "CONFLICT",
                format!("{outcome}: a conflict cannot be overridden"),
            ),
            _ => Self::new(
                Code::FailedPrecondition,
                "NEEDS_OVERRIDE",
                format!("{outcome}: mend the errors, or override them with a reason"),
            ),
        };
        Self { findings, ..refusal }
    }
}

impl From<Fault> for Status {
    fn from(fault: Fault) -> Self {
        with_details(fault.code, fault.reason, &fault.message, wire::findings(&fault.findings))
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        match error {
            Error::NotFound { .. } => Self::not_found(error),
            Error::Changed(_) => Self::new(Code::Aborted, "CHANGED", error),
            Error::NotAllowed(_) => Self::not_ready(error),
            Error::Database(_) | Error::Gone(_) => {
                tracing::error!("{error}");
                Self::unavailable(format!("{error}; it is safe to try again"))
            }
            _ => Self::internal(error),
        }
    }
}

impl From<DraftError> for Fault {
    fn from(error: DraftError) -> Self {
        match error {
            DraftError::BadOrder(_) => Self::new(Code::InvalidArgument, "BAD_FIELD", error),
            DraftError::NotReady(_) => Self::not_ready(error),
            DraftError::Wording(_) => Self::new(Code::Internal, "PLUGIN_FAILED", error),
        }
    }
}
