//! The answer to a request that is over a limit.

use std::time::Duration;

use axum::{
    http::{
        HeaderValue, StatusCode, Version,
        header::{CONNECTION, RETRY_AFTER},
    },
    response::{IntoResponse, Response},
};
use freshet_proto::status::with_details;
use tonic::Code;

/// Why a request is turned away.
#[derive(Debug, Clone, Copy, thiserror::Error)]
pub(super) enum Rejection {
    /// The client kept the server waiting for this long.
    #[error("the request stalled, or came too slowly, for {0:?}; send it again")]
    TooSlow(Duration),
    /// The quota for the things named is used up.
    #[error("the server has as many {0} as it can take; try again shortly")]
    Busy(&'static str),
    /// The client's address is over its limit of the things named, which is so many a minute.
    #[error("this address is over its limit of {1} {0} a minute; try again shortly")]
    TooMany(&'static str, u32),
    /// A request that is not gRPC has too large a body.
    #[error("a form may hold at most 2 MiB")]
    FormTooLarge,
}

impl Rejection {
    /// The rejection as a gRPC status.
    pub(super) fn to_grpc_response(self) -> Response {
        let (code, reason) = match self {
            Self::TooSlow(_) => (Code::DeadlineExceeded, "TOO_SLOW"),
            Self::Busy(_) | Self::TooMany(..) | Self::FormTooLarge => {
                (Code::ResourceExhausted, "BUSY")
            }
        };
        with_details(code, reason, &self.to_string(), Vec::new()).into_http()
    }

    /// The rejection as a plain-text page. With HTTP/1 it also closes the connection.
    pub(super) fn to_http_response(self, version: Version) -> Response {
        let status = match self {
            Self::TooSlow(_) => StatusCode::REQUEST_TIMEOUT,
            Self::Busy(_) => StatusCode::SERVICE_UNAVAILABLE,
            Self::TooMany(..) => StatusCode::TOO_MANY_REQUESTS,
            Self::FormTooLarge => StatusCode::PAYLOAD_TOO_LARGE,
        };
        let mut page = (status, format!("Refused: {self}.\n")).into_response();
        if let Self::TooMany(_, per_minute) = self {
            page.headers_mut().insert(RETRY_AFTER, 60_u32.div_ceil(per_minute).into());
        }
        if version < Version::HTTP_2 {
            page.headers_mut().insert(CONNECTION, HeaderValue::from_static("close"));
        }
        page
    }
}
