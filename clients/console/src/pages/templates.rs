//! Editing templates and settings, with their faults and a trial draft beside the unsaved text.

use axum::response::{IntoResponse, Redirect};
use freshet_proto::v1::{File, Template};
use maud::{Markup, html};

use super::{choose::settings_options, correction::difference};
use crate::{
    api::{all, call},
    desk::{Desk, Visit},
    fields::Fields,
    trouble::{Result, Trouble},
    words,
};

/// A file as it stands in the editor, and what to try it on.
struct Edit<'a> {
    name: &'a str,
    text: &'a str,
    /// The stored text that it began from.
    previous: &'a str,
    trial: &'a Fields,
}

/// The file in use under a name, or an empty one.
async fn stored(desk: &Desk, name: &str) -> Result<Template> {
    let found = call!(
        desk.api.templates(),
        list_templates,
        ListTemplatesRequest { office: desk.id(), name: name.into() }
    )?;
    Ok(found
        .templates
        .into_iter()
        .next()
        .unwrap_or(Template { name: name.into(), ..Default::default() }))
}

pub(crate) async fn show(visit: Visit) -> Result {
    let desk = visit.desk().await?;
    let name = visit.query.get("name").trim();
    if name.is_empty() {
        return list(&desk).await;
    }
    let Template { name, text, stock, .. } = stored(&desk, name).await?;
    let notice = html! {
        @if !visit.query.get("saved").is_empty() {
            .notice.good role="status" data-saved=(key(&desk, &name)) { "Saved. Drafts use it from their next refresh." }
        } @else if stock {
            p.quiet { "This is a stock file. Saving makes it the office's own." }
        }
    };
    editor(&desk, Edit { name: &name, text: &text, previous: &text, trial: &visit.query }, notice)
        .await
}

fn key(desk: &Desk, name: &str) -> String {
    format!("template {} {name}", desk.office.id)
}

async fn list(desk: &Desk) -> Result {
    let files = all!(
        desk.api.templates(),
        list_templates,
        ListTemplatesRequest { office: desk.id() }.templates
    );
    let body = html! {
        .bar {
            h1 { "Templates and settings" }
            form.actions action="/templates" {
                (desk.hidden_fields())
                input name="name" placeholder="ice_jam.pcc" aria-label="Name of a new file" required;
                button { "New file" }
            }
        }
        .columns {
            @for (title, are_settings) in [("Templates: the wording", false), ("Settings: what goes in each product", true)] {
                section.card {
                    h2 { (title) }
                    table { tbody {
                        @for file in files.iter().filter(|file| file.settings.is_empty() != are_settings) {
                            tr {
                                td { a href=(desk.link_with("/templates", &[("name", &file.name)])) { (file.name) } }
                                td.quiet[file.stock] { @if file.stock { "Stock" } @else { "The office's own" } }
                                td.quiet { (words::count(file.text.lines().count(), "line", "lines")) }
                            }
                        }
                    } }
                }
            }
        }
    };
    desk.page("/templates", "Templates", body).await
}

async fn editor(desk: &Desk, edit: Edit<'_>, notice: Markup) -> Result {
    let body = html! {
        form #template method="post" action=(desk.link("/templates")) {
            input type="hidden" name="name" value=(edit.name);
            .bar {
                h1 { (edit.name) }
                .actions {
                    a.button href=(desk.link("/templates")) data-discard-kept { "Cancel" }
                    // Enter presses the first button, which must not be Save.
                    button name="do" value="try" { "Try" }
                    button.primary name="do" value="save" { "Save" }
                }
            }
            (notice)
            .columns.with-text {
                section.card {
                    input type="hidden" name="previous" value=(edit.previous);
                    textarea.text.source name="text" wrap="off" spellcheck="false" aria-label=(edit.name)
                        data-keep=(key(desk, edit.name)) { (words::verbatim(edit.text)) }
                }
                section.card.stack {
                    .actions {
                        select name="settings" aria-label="Product to try" {
                            option value="" { @if edit.settings().is_some() { "These settings" } @else { "The product that is due" } }
                            (settings_options(desk, edit.trial.get("settings")).await?)
                        }
                        input name="lid" value=(edit.trial.get("lid")) placeholder="Points that are due" aria-label="Points to try";
                    }
                    (trial(desk, &edit).await?)
                }
            }
        }
    };
    desk.page("/templates", edit.name, body).await
}

impl Edit<'_> {
    /// The name to draft with, if this is a settings file.
    fn settings(&self) -> Option<String> {
        self.name.to_lowercase().split_once(".pcc").map(|(name, _)| name.into())
    }
}

/// The text's faults, and what it would print. Nothing is stored.
async fn trial(desk: &Desk, edit: &Edit<'_>) -> Result<Markup> {
    let checked = call!(
        desk.api.templates(),
        check_template,
        CheckTemplateRequest { office: desk.id(), name: edit.name.into(), text: edit.text.into() }
    )?;
    let chosen = Some(edit.trial.get("settings").to_owned()).filter(|name| !name.is_empty());
    let draft = call!(
        desk.api.drafts(),
        create_draft,
        CreateDraftRequest {
            office: desk.id(),
            mode: desk.mode.into(),
            lids: edit.trial.lids(),
            settings: chosen.or(edit.settings()).unwrap_or_default(),
            validate_only: true,
            trial_files: vec![File { name: edit.name.into(), content: edit.text.into() }]
        }
    );
    Ok(html! {
        #trial {
            #faults role="status" {
                @if checked.findings.is_empty() { p { span.badge.good { "No faults in this file" } } }
                (words::findings(&checked.findings))
            }
            @match draft {
                Ok(draft) => {
                    (words::findings(draft.findings.iter().filter(|found| !checked.findings.contains(found))))
                    pre { (draft.text) }
                }
                Err(status) => p.quiet { "There is no preview. " (words::sentence(status.message())) },
            }
        }
    })
}

pub(crate) async fn submit(visit: Visit, form: Fields) -> Result {
    let desk = visit.desk().await?;
    let [name, text, previous] = ["name", "text", "previous"].map(|field| form.get(field));
    let edit = Edit { name, text, previous, trial: &form };
    if visit.scripted {
        return Ok(trial(&desk, &edit).await?.into_response());
    }
    if form.get("do") != "save" {
        return editor(&desk, edit, html! {}).await;
    }
    let saved = call!(
        desk.api.templates(),
        save_template,
        SaveTemplateRequest {
            office: desk.id(),
            name: name.into(),
            text: text.into(),
            previous_text: Some(previous.into())
        }
    );
    match saved.map_err(Trouble::from) {
        Ok(saved) => {
            let trial = ["settings", "lid"].map(|field| (field, form.get(field)));
            let fields = [[("name", &*saved.name), ("saved", "yes")], trial].concat();
            Ok(Redirect::to(&desk.link_with("/templates", &fields)).into_response())
        }
        Err(trouble) if trouble.is_overtaken() => {
            let theirs = stored(&desk, name).await?.text;
            let notice = html! {
                (trouble.notice())
                section.card { h2 { "Their change, which saving again will replace" } (difference(previous, &theirs)) }
            };
            editor(&desk, Edit { previous: &theirs, ..edit }, notice).await
        }
        Err(trouble) => editor(&desk, edit, trouble.notice()).await,
    }
}
