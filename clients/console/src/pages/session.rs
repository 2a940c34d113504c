//! Signing in and out, and the `/pulse` route that pages poll to learn of changes and outages.

use std::hash::{DefaultHasher, Hash, Hasher};

use axum::{
    extract::State,
    http::{StatusCode, header::SET_COOKIE},
    response::{IntoResponse, Redirect, Response},
};
use freshet_client::call;
use freshet_codes::text::ascii;
use maud::{Markup, html};
use tonic::Code;

use crate::{
    context::RequestContext,
    display,
    error::Result,
    fields::{Fields, url},
    layout,
    site::{AppState, Site, cookie_name},
};

/// A hash that changes with each new entry in the office's audit trail.
///
/// Pages poll this route. A stream to each page would use up a browser's six HTTP/1.1 connections,
/// and the seventh tab would hang.
pub(crate) async fn pulse(context: RequestContext) -> Result<String> {
    let office = context.query.get("office").into();
    let latest = call!(
        context.api.events(),
        list_audit_entries,
        ListAuditEntriesRequest { office, page_size: 1 }
    )?;
    let mut hasher = DefaultHasher::new();
    (latest.next_page_token, latest.entries.len()).hash(&mut hasher);
    Ok(hasher.finish().to_string())
}

pub(crate) async fn show(context: RequestContext) -> Result {
    Ok(form(&context, html! {}).await?.into_response())
}

/// The sign-in page, which asks for a token if the server has users and for a name if it has none.
async fn form(context: &RequestContext, notice: Markup) -> Result<Markup> {
    let caller = match call!(context.api.users(), get_caller, GetCallerRequest {}) {
        Err(status) if status.code() == Code::Unauthenticated => None,
        caller => Some(caller?),
    };
    let (next, mode) = (context.query.get("next"), context.query.mode()?);
    let body = html! {
        (notice)
        form.stack method="post" action=(url("/sign-in", &[("next", next), ("mode", &display::lowercase_code(mode))])) {
            @if let Some(caller) = caller.as_ref().filter(|caller| !caller.users_configured) {
                p { "This server has no users. Give the name that your drafts and products should carry." }
                label { "Name" input name="name" value=(caller.name) maxlength="64" required autofocus; }
            } @else {
                p { "Use the token that your administrator gave you." }
                label { "Token" input type="password" name="token" autocomplete="current-password" required autofocus; }
            }
            .actions { button.primary { "Sign in" } }
        }
        @if let Some(caller) = caller.filter(|caller| caller.users_configured) {
            form method="post" action="/sign-out" { p { "You are signed in as " (caller.name) ". " button { "Sign out" } } }
        }
    };
    Ok(layout::standalone_page("Sign in", mode, body))
}

/// Checks the posted name or token with the server, and stores it in the cookie.
pub(crate) async fn sign_in(
    State(state): State<AppState>,
    context: RequestContext,
    given: Fields,
) -> Result {
    let field = |name| given.all(name).next().map(|value| ascii(value).trim().to_owned());
    let token = field("token");
    let api = state.api_as(field("name").as_deref(), token.as_deref());
    let caller = match call!(api.users(), get_caller, GetCallerRequest {}) {
        Err(status) if status.code() == Code::Unauthenticated => {
            let notice =
                html! { .notice.bad role="alert" { "That is not a token of this server's." } };
            return Ok((StatusCode::UNAUTHORIZED, form(&context, notice).await?).into_response());
        }
        caller => caller?,
    };
    let (name, value) = match token {
        Some(token) if caller.users_configured => ("token", token),
        _ => ("name", caller.name),
    };
    let cookie = form_urlencoded::Serializer::new(String::new()).append_pair(name, &value).finish();
    Ok(with_cookie(state.site, &cookie, local_path(context.query.get("next"))))
}

pub(crate) async fn sign_out(State(state): State<AppState>) -> Response {
    with_cookie(state.site, "; Max-Age=0", "/sign-in")
}

fn with_cookie(site: Site, value: &str, next: &str) -> Response {
    let secure = if site.tls { "; Secure" } else { "" };
    let cookie = format!("{}={value}; Path=/; HttpOnly; SameSite=Lax{secure}", cookie_name(site));
    ([(SET_COOKIE, cookie)], Redirect::to(next)).into_response()
}

/// `next` if it is a path on this site, and otherwise the overview's, so that signing in cannot
/// redirect to another site.
fn local_path(next: &str) -> &str {
    let is_plain = next.chars().all(|c| c.is_ascii_graphic() && c != '\\');
    if is_plain && next.starts_with('/') && !next.starts_with("//") { next } else { "/" }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn signing_in_leads_to_no_other_site() {
        assert_eq!(local_path("/drafts/a1?mode=test"), "/drafts/a1?mode=test");
        for next in [
            "",
            "//floods.example",
            "/\\floods.example",
            "/\t/floods.example",
            "https://floods.example",
        ] {
            assert_eq!(local_path(next), "/", "{next}");
        }
    }
}
