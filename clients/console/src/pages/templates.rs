//! The Templates page: editing templates and settings, with the unsaved text's findings and a trial
//! draft beside it.

use axum::response::{IntoResponse, Redirect};
use freshet_client::{all, call};
use freshet_proto::v1::{CreateDraftRequest, File, Template};
use maud::{Markup, html};

use super::{choose::settings_options, diff::render_diff};
use crate::{
    context::RequestContext,
    display,
    error::{Error, Result},
    fields::Fields,
    workspace::Workspace,
};

/// The state of the template editor's form.
struct Edit<'a> {
    name: &'a str,
    text: &'a str,
    /// The stored text that the edit began from.
    previous: &'a str,
    /// The fields that choose the trial draft's settings and points.
    trial: &'a Fields,
}

/// Fetches the file in use under this name, or makes an empty one if there is none.
async fn stored_template(workspace: &Workspace, name: &str) -> Result<Template> {
    let found = call!(
        workspace.api.templates(),
        list_templates,
        ListTemplatesRequest { office: workspace.id(), name: name.into() }
    )?;
    Ok(found
        .templates
        .into_iter()
        .next()
        .unwrap_or(Template { name: name.into(), ..Default::default() }))
}

/// Shows the editor for the file that the query names, or else the list of files.
pub(crate) async fn show(context: RequestContext) -> Result {
    let workspace = context.workspace().await?;
    let name = context.query.get("name").trim();
    if name.is_empty() {
        return list(&workspace).await;
    }
    let Template { name, text, stock, .. } = stored_template(&workspace, name).await?;
    let notice = html! {
        @if !context.query.get("saved").is_empty() {
            .notice.good role="status" data-saved=(storage_key(&workspace, &name)) { "Saved. Drafts use it from their next refresh." }
        } @else if stock {
            p.quiet { "This is a stock file. Saving makes it the office's own." }
        }
    };
    editor(
        &workspace,
        Edit { name: &name, text: &text, previous: &text, trial: &context.query },
        notice,
    )
    .await
}

/// The key under which the browser stores an unsaved edit of a file.
fn storage_key(workspace: &Workspace, name: &str) -> String {
    format!("template {} {name}", workspace.office.id)
}

async fn list(workspace: &Workspace) -> Result {
    let files = all!(
        workspace.api.templates(),
        list_templates,
        ListTemplatesRequest { office: workspace.id() }.templates
    );
    let body = html! {
        .bar {
            h1 { "Templates and settings" }
            form.actions action="/templates" {
                (workspace.hidden_fields())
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
                                td { a href=(workspace.link_with("/templates", &[("name", &file.name)])) { (file.name) } }
                                td.quiet[file.stock] { @if file.stock { "Stock" } @else { "The office's own" } }
                                td.quiet { (display::count(file.text.lines().count(), "line", "lines")) }
                            }
                        }
                    } }
                }
            }
        }
    };
    workspace.page("/templates", "Templates", body).await
}

async fn editor(workspace: &Workspace, edit: Edit<'_>, notice: Markup) -> Result {
    let body = html! {
        form #template method="post" action=(workspace.link("/templates")) {
            input type="hidden" name="name" value=(edit.name);
            .bar {
                h1 { (edit.name) }
                .actions {
                    a.button href=(workspace.link("/templates")) data-discard-kept { "Cancel" }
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
                        data-keep=(storage_key(workspace, edit.name)) { (display::textarea_content(edit.text)) }
                }
                section.card.stack {
                    .actions {
                        select name="settings" aria-label="Product to try" {
                            option value="" { @if edit.settings().is_some() { "These settings" } @else { "The product that is due" } }
                            (settings_options(workspace, edit.trial.get("settings")).await?)
                        }
                        input name="lid" value=(edit.trial.get("lid")) placeholder="Points that are due" aria-label="Points to try";
                    }
                    (trial(workspace, &edit).await?)
                }
            }
        }
    };
    workspace.page("/templates", edit.name, body).await
}

impl Edit<'_> {
    /// The name to draft with, if this is a settings file.
    fn settings(&self) -> Option<String> {
        self.name.to_lowercase().split_once(".pcc").map(|(name, _)| name.into())
    }
}

/// Renders the findings on the edited text, and a trial draft made with it. Nothing is stored.
async fn trial(workspace: &Workspace, edit: &Edit<'_>) -> Result<Markup> {
    let checked = call!(
        workspace.api.templates(),
        check_template,
        CheckTemplateRequest {
            office: workspace.id(),
            name: edit.name.into(),
            text: edit.text.into()
        }
    )?;
    let chosen = Some(edit.trial.get("settings").to_owned()).filter(|name| !name.is_empty());
    let request = CreateDraftRequest {
        validate_only: true,
        trial_files: vec![File { name: edit.name.into(), content: edit.text.into() }],
        ..workspace.draft_request(edit.trial.lids(), chosen.or(edit.settings()).unwrap_or_default())
    };
    let draft = workspace.api.drafts().create_draft(request).await.map(|reply| reply.into_inner());
    Ok(html! {
        #trial {
            #faults role="status" {
                @if checked.findings.is_empty() { p { span.badge.good { "No faults in this file" } } }
                (display::findings(&checked.findings))
            }
            @match draft {
                Ok(draft) => {
                    (display::findings(draft.findings.iter().filter(|found| !checked.findings.contains(found))))
                    pre { (draft.text) }
                }
                Err(status) => p.quiet { "There is no preview. " (display::sentence(status.message())) },
            }
        }
    })
}

/// Saves the posted file, or only tries it. The script gets just the trial.
pub(crate) async fn submit(context: RequestContext, form: Fields) -> Result {
    let workspace = context.workspace().await?;
    let [name, text, previous] = ["name", "text", "previous"].map(|field| form.get(field));
    let edit = Edit { name, text, previous, trial: &form };
    if context.scripted {
        return Ok(trial(&workspace, &edit).await?.into_response());
    }
    if form.get("do") != "save" {
        return editor(&workspace, edit, html! {}).await;
    }
    let saved = call!(
        workspace.api.templates(),
        save_template,
        SaveTemplateRequest {
            office: workspace.id(),
            name: name.into(),
            text: text.into(),
            previous_text: Some(previous.into())
        }
    );
    match saved.map_err(Error::from) {
        Ok(saved) => {
            let trial = ["settings", "lid"].map(|field| (field, form.get(field)));
            let fields = [[("name", &*saved.name), ("saved", "yes")], trial].concat();
            Ok(Redirect::to(&workspace.link_with("/templates", &fields)).into_response())
        }
        Err(error) if error.is_concurrent_change() => {
            let theirs = stored_template(&workspace, name).await?.text;
            let notice = html! {
                (error.notice())
                section.card { h2 { "Their change, which saving again will replace" } (render_diff(previous, &theirs)) }
            };
            editor(&workspace, Edit { previous: &theirs, ..edit }, notice).await
        }
        Err(error) => editor(&workspace, edit, error.notice()).await,
    }
}
