//! Shows a failed request to a person as a page. The console's script gets plain text.

use axum::{
    extract::Request,
    http::Method,
    middleware::Next,
    response::{IntoResponse, Redirect, Response},
};
use maud::html;
use tonic::Code;

use crate::{
    context::is_scripted,
    error::Error,
    fields::{Fields, url},
    layout,
};

/// Middleware that turns a handler's [`Error`] into a page, or into a redirect to the sign-in page.
pub(crate) async fn render_errors(request: Request, next: Next) -> Response {
    let (scripted, uri) = (is_scripted(request.headers()), request.uri().clone());
    let is_link = request.method() == Method::GET;
    let mut response = next.run(request).await;
    let Some(error) = response.extensions_mut().remove::<Error>().filter(|_| !scripted) else {
        return response;
    };
    let query = Fields::parse(uri.query().unwrap_or_default());
    let office_and_mode = [("office", query.get("office")), ("mode", query.get("mode"))];
    let home = url("/", &office_and_mode);
    if error.code() == Code::Unauthenticated {
        let here = uri.path_and_query().filter(|_| is_link).map_or(&*home, |path| path.as_str());
        return Redirect::to(&url("/sign-in", &[("next", here), office_and_mode[1]]))
            .into_response();
    }
    let body = html! {
        (error.notice())
        p.actions {
            button type="button" data-back { "Go back" }
            a.button href=(home) { "Overview" }
            a.button href=(url("/sign-in", &office_and_mode[1..])) { "Sign in as someone else" }
        }
    };
    let page = layout::standalone_page("That did not work", query.mode().unwrap_or_default(), body);
    (error.status(), page).into_response()
}
