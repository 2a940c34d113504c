//! The crate's error type, and its HTTP response.

use axum::{
    Extension,
    http::StatusCode,
    response::{IntoResponse, Response},
};
use freshet_proto::{status, v1::Finding};
use maud::{Markup, html};
use tonic::{Code, Status};

use crate::display;

pub(crate) type Result<T = Response, E = Error> = std::result::Result<T, E>;

/// Why a request to the console failed.
#[derive(Debug, Clone, thiserror::Error)]
pub(crate) enum Error {
    /// A call to the API failed.
    #[error("{message}")]
    Api { code: Code, message: String, findings: Vec<Finding> },
    /// A field of a form or a query could not be parsed.
    #[error("{0}")]
    InvalidField(String),
    /// A form asked for something that its page does not do.
    #[error("this page cannot {0:?}; load it again")]
    UnknownAction(String),
}

impl Error {
    /// The gRPC code of the failure, or its equivalent for a bad form.
    pub(crate) fn code(&self) -> Code {
        match self {
            Self::Api { code, .. } => *code,
            Self::InvalidField(_) | Self::UnknownAction(_) => Code::InvalidArgument,
        }
    }

    fn findings(&self) -> &[Finding] {
        match self {
            Self::Api { findings, .. } => findings,
            Self::InvalidField(_) | Self::UnknownAction(_) => &[],
        }
    }

    /// Whether the API refused a change because someone else had made one first.
    pub(crate) fn is_concurrent_change(&self) -> bool {
        self.code() == Code::Aborted && self.findings().is_empty()
    }

    pub(crate) fn status(&self) -> StatusCode {
        match self.code() {
            Code::InvalidArgument => StatusCode::BAD_REQUEST,
            Code::Unauthenticated => StatusCode::UNAUTHORIZED,
            Code::PermissionDenied => StatusCode::FORBIDDEN,
            Code::NotFound => StatusCode::NOT_FOUND,
            Code::Aborted | Code::FailedPrecondition => StatusCode::CONFLICT,
            Code::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
            _ => StatusCode::INTERNAL_SERVER_ERROR,
        }
    }

    /// Renders the message alone.
    pub(crate) fn headline(&self) -> Markup {
        html! { .notice.bad role="alert" { (display::sentence(&self.to_string())) } }
    }

    /// Renders the message and the findings.
    pub(crate) fn notice(&self) -> Markup {
        html! { (self.headline()) (display::findings(self.findings())) }
    }
}

impl From<Status> for Error {
    fn from(status: Status) -> Self {
        let findings = status::findings(&status);
        Self::Api { code: status.code(), message: status.message().into(), findings }
    }
}

/// Plain text, with the error attached for the middleware that makes a page of it.
impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let details = self.findings().iter().map(|finding| &finding.message);
        let lines: Vec<_> = [&self.to_string()]
            .into_iter()
            .chain(details)
            .map(|line| display::sentence(line))
            .collect();
        (self.status(), Extension(self), lines.join("\n")).into_response()
    }
}
