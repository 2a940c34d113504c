//! The layout around every page: the mode banner, the alarms, and the header with its tabs.

use axum::response::{IntoResponse, Response};
use freshet_client::call;
use freshet_proto::{time::stamp, v1::Mode};
use maud::{DOCTYPE, Markup, html};

use crate::{alarms, display, error::Result, fields::url, workspace::Workspace};

const TABS: [(&str, &str); 7] = [
    ("/", "Overview"),
    ("/rain", "Rainfall"),
    ("/drafts", "Drafts"),
    ("/products", "Products"),
    ("/deliveries", "Deliveries"),
    ("/templates", "Templates"),
    ("/offices", "Offices"),
];

impl Workspace {
    /// Renders a whole page, with the tab whose path is `tab` selected. The script keeps the alarms
    /// up to date, and also any part of `body` that has an id and `data-live`.
    pub(crate) async fn page(&self, tab: &str, title: &str, body: Markup) -> Result<Response> {
        let caller = call!(self.api.users(), get_caller, GetCallerRequest {})?;
        let alarms = alarms::show(self).await?;
        let header = html! {
            header.top data-pulse=(self.link("/pulse")) {
                a.brand href=(self.link("/")) { "Freshet" }
                a.office href=(self.link("/offices")) title="Switch office" {
                    strong { (self.office.id) } " " (self.office.name)
                }
                nav aria-label="Pages" {
                    @for (path, name) in TABS {
                        a href=(self.link(path)) aria-current=[(path == tab).then_some("page")] { (name) }
                    }
                }
                .tools {
                    span #clock data-live { (self.clock.show(Some(stamp(self.clock.now)))) }
                    details.menu {
                        summary { (display::capitalize(&display::lowercase_code(self.mode))) }
                        div {
                            @for mode in [Mode::Operational, Mode::Test, Mode::Practice].map(display::lowercase_code) {
                                a href=(url("/", &[("office", &self.office.id), ("mode", &mode)])) {
                                    (display::capitalize(&mode)) " mode"
                                }
                            }
                        }
                    }
                    button type="button" data-toggle="utc" aria-pressed="false" title="Show times in UTC" { "UTC" }
                    button type="button" data-toggle="dark" aria-pressed="false" { "Dark" }
                    a href=(self.link_with("/sign-in", &[("next", &self.link(tab))])) title="Change who you are" {
                        (caller.name)
                    }
                }
            }
        };
        let title = format!("{title} · {}", self.office.id);
        Ok(document(&title, self.mode, header, alarms, body).into_response())
    }

    /// The hidden fields that a `GET` form needs to keep this office and mode.
    pub(crate) fn hidden_fields(&self) -> Markup {
        html! {
            input type="hidden" name="office" value=(self.office.id);
            input type="hidden" name="mode" value=(display::lowercase_code(self.mode));
        }
    }
}

/// Renders a page without tabs or alarms, for when there may be no office to show.
pub(crate) fn standalone_page(title: &str, mode: Mode, body: Markup) -> Markup {
    let header = html! { header.top { span.brand { "Freshet" } } };
    document(title, mode, header, html! {}, html! { section.card.narrow { h1 { (title) } (body) } })
}

fn document(title: &str, mode: Mode, header: Markup, alarms: Markup, body: Markup) -> Markup {
    let caution = match mode {
        Mode::Test => Some("Products are marked as tests, and are delivered."),
        Mode::Practice => Some("Nothing is delivered."),
        Mode::Operational | Mode::Unspecified => None,
    };
    html! {
        (DOCTYPE)
        html lang="en" data-mode=(display::lowercase_code(mode)) {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { @if caution.is_some() { "[" (display::code(mode)) "] " } (title) " · Freshet" }
                link rel="icon" href="/assets/icon.svg";
                link rel="stylesheet" href="/assets/console.css";
                script type="module" blocking="render" src="/assets/main.js" {}
            }
            body {
                a.skip href="#main" { "Skip to the page" }
                .pinned {
                    @if let Some(caution) = caution {
                        #mode { strong { (display::code(mode)) " MODE" } " " (caution) }
                    }
                    #connection role="alert" {}
                    #alarms data-live role="status" { (alarms) }
                }
                (header)
                main #main { (body) }
            }
        }
    }
}
