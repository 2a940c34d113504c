//! Signing in and out, and the pulse by which a page knows that it is still in touch.

use std::hash::{DefaultHasher, Hash, Hasher};

use axum::{
    extract::State,
    http::{StatusCode, header::SET_COOKIE},
    response::{IntoResponse, Redirect, Response},
};
use freshet_codes::text::ascii;
use maud::{Markup, html};
use tonic::Code;

use crate::{
    Console, Site,
    api::call,
    desk::{Visit, cookie_name},
    fields::{Fields, address},
    frame,
    trouble::Result,
    words,
};

/// Changes whenever anyone does anything in the office.
///
/// Pages poll this. A stream to each would use up a browser's six HTTP/1.1 connections, and the
/// seventh tab would hang.
pub(crate) async fn pulse(visit: Visit) -> Result<String> {
    let office = visit.query.get("office").into();
    let latest = call!(
        visit.api.events(),
        list_audit_entries,
        ListAuditEntriesRequest { office, page_size: 1 }
    )?;
    let mut hasher = DefaultHasher::new();
    (latest.next_page_token, latest.entries.len()).hash(&mut hasher);
    Ok(hasher.finish().to_string())
}

pub(crate) async fn show(visit: Visit) -> Result {
    Ok(form(&visit, html! {}).await?.into_response())
}

async fn form(visit: &Visit, notice: Markup) -> Result<Markup> {
    let caller = match call!(visit.api.users(), get_caller, GetCallerRequest {}) {
        Err(status) if status.code() == Code::Unauthenticated => None,
        caller => Some(caller?),
    };
    let (next, mode) = (visit.query.get("next"), visit.query.mode()?);
    let body = html! {
        (notice)
        form.stack method="post" action=(address("/sign-in", &[("next", next), ("mode", &words::word(mode))])) {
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
    Ok(frame::bare("Sign in", mode, body))
}

pub(crate) async fn sign_in(State(console): State<Console>, visit: Visit, given: Fields) -> Result {
    let field = |name| given.all(name).next().map(|value| ascii(value).trim().to_owned());
    let token = field("token");
    let api = console.as_user(field("name").as_deref(), token.as_deref());
    let caller = match call!(api.users(), get_caller, GetCallerRequest {}) {
        Err(status) if status.code() == Code::Unauthenticated => {
            let notice =
                html! { .notice.bad role="alert" { "That is not a token of this server's." } };
            return Ok((StatusCode::UNAUTHORIZED, form(&visit, notice).await?).into_response());
        }
        caller => caller?,
    };
    let (name, value) = match token {
        Some(token) if caller.users_configured => ("token", token),
        _ => ("name", caller.name),
    };
    let cookie = form_urlencoded::Serializer::new(String::new()).append_pair(name, &value).finish();
    Ok(with_cookie(console.site, &cookie, own_page(visit.query.get("next"))))
}

pub(crate) async fn sign_out(State(console): State<Console>) -> Response {
    with_cookie(console.site, "; Max-Age=0", "/sign-in")
}

fn with_cookie(site: Site, value: &str, next: &str) -> Response {
    let secure = if site.tls { "; Secure" } else { "" };
    let cookie = format!("{}={value}; Path=/; HttpOnly; SameSite=Lax{secure}", cookie_name(site));
    ([(SET_COOKIE, cookie)], Redirect::to(next)).into_response()
}

/// `next` if it is a page here, and otherwise the overview.
fn own_page(next: &str) -> &str {
    let is_plain = next.chars().all(|c| c.is_ascii_graphic() && c != '\\');
    if is_plain && next.starts_with('/') && !next.starts_with("//") { next } else { "/" }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn signing_in_leads_to_no_other_site() {
        assert_eq!(own_page("/drafts/a1?mode=test"), "/drafts/a1?mode=test");
        for next in [
            "",
            "//floods.example",
            "/\\floods.example",
            "/\t/floods.example",
            "https://floods.example",
        ] {
            assert_eq!(own_page(next), "/", "{next}");
        }
    }
}
