//! A failed call, as a page for a person or a sentence for a script.

use axum::{
    Extension,
    extract::Request,
    http::{HeaderMap, Method, StatusCode},
    middleware::Next,
    response::{IntoResponse, Redirect, Response},
};
use freshet_proto::{status, v1::Finding};
use maud::{Markup, html};
use tonic::{Code, Status};

use crate::{
    fields::{Fields, address},
    frame, words,
};

pub(crate) type Result<T = Response, E = Trouble> = std::result::Result<T, E>;

#[derive(Debug, Clone)]
pub(crate) struct Trouble {
    pub(crate) code: Code,
    message: String,
    pub(crate) findings: Vec<Finding>,
}

impl Trouble {
    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Status::invalid_argument(message).into()
    }

    /// A form asked for something that the console does not do.
    pub(crate) fn unknown(deed: &str) -> Self {
        Self::invalid(format!("this page cannot {deed:?}; load it again"))
    }

    /// Whether it says that someone else got in first.
    pub(crate) fn is_overtaken(&self) -> bool {
        self.code == Code::Aborted && self.findings.is_empty()
    }

    pub(crate) fn status(&self) -> StatusCode {
        match self.code {
            Code::InvalidArgument => StatusCode::BAD_REQUEST,
            Code::Unauthenticated => StatusCode::UNAUTHORIZED,
            Code::PermissionDenied => StatusCode::FORBIDDEN,
            Code::NotFound => StatusCode::NOT_FOUND,
            Code::Aborted | Code::FailedPrecondition => StatusCode::CONFLICT,
            Code::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
            _ => StatusCode::INTERNAL_SERVER_ERROR,
        }
    }

    pub(crate) fn headline(&self) -> Markup {
        html! { .notice.bad role="alert" { (words::sentence(&self.message)) } }
    }

    pub(crate) fn notice(&self) -> Markup {
        html! { (self.headline()) (words::findings(&self.findings)) }
    }
}

impl From<Status> for Trouble {
    fn from(status: Status) -> Self {
        let findings = status::findings(&status);
        Self { code: status.code(), message: status.message().into(), findings }
    }
}

impl IntoResponse for Trouble {
    fn into_response(self) -> Response {
        let details = self.findings.iter().map(|finding| &finding.message);
        let lines: Vec<_> =
            [&self.message].into_iter().chain(details).map(|line| words::sentence(line)).collect();
        (self.status(), Extension(self), lines.join("\n")).into_response()
    }
}

/// Whether the console's own script asked, and not a link or a form.
pub(crate) fn is_scripted(headers: &HeaderMap) -> bool {
    headers.contains_key("freshet-script")
}

/// Makes a page of any trouble that a person has run into.
pub(crate) async fn explain(request: Request, next: Next) -> Response {
    let (scripted, uri) = (is_scripted(request.headers()), request.uri().clone());
    let is_link = request.method() == Method::GET;
    let mut response = next.run(request).await;
    let Some(trouble) = response.extensions_mut().remove::<Trouble>().filter(|_| !scripted) else {
        return response;
    };
    let query = Fields::parse(uri.query().unwrap_or_default());
    let place = [("office", query.get("office")), ("mode", query.get("mode"))];
    let home = address("/", &place);
    if trouble.code == Code::Unauthenticated {
        let here = uri.path_and_query().filter(|_| is_link).map_or(&*home, |path| path.as_str());
        return Redirect::to(&address("/sign-in", &[("next", here), place[1]])).into_response();
    }
    let body = html! {
        (trouble.notice())
        p.actions {
            button type="button" data-back { "Go back" }
            a.button href=(home) { "Overview" }
            a.button href=(address("/sign-in", &place[1..])) { "Sign in as someone else" }
        }
    };
    let page = frame::bare("That did not work", query.mode().unwrap_or_default(), body);
    (trouble.status(), page).into_response()
}
