//! The commands that take a draft from `draft` to `issue`, and `correct` and `show`.

use std::path::PathBuf;

use freshet_codes::Lid;
use freshet_proto::v1;
use serde_json::json;
use tonic::{Code, Status};

use crate::{
    args::drafts::{Amend, Command, DraftArgs, Override},
    client::Client,
    editor::EditedText,
    error::{Error, ErrorKind, Result},
    files,
    show::{self, drafts::advice_for_findings},
};

pub(super) async fn run(client: &Client, command: Command) -> Result {
    match command {
        Command::Draft(args) => draft(client, args).await.map(drop),
        Command::Send(args) => send(client, args).await,
        Command::Edit { draft_id, text } => edit(client, draft_id, text).await,
        Command::Amend(args) => amend(client, *args).await,
        Command::Refresh { draft_id, points } => refresh(client, draft_id, &points).await,
        Command::Preview { draft_id, text } => preview(client, draft_id, text).await,
        Command::Issue { draft_id, text, revision, errors } => {
            issue(client, draft_id, text, revision, errors).await
        }
        Command::Save { draft_id } => save(client, draft_id).await,
        Command::SaveSettings { draft_id, name, replace } => {
            super::save_settings::run(client, draft_id, name, replace).await
        }
        Command::Discard { draft_id } => discard(client, draft_id).await,
        Command::Correct { product_id, text, errors, preview } => {
            correct(client, product_id, text, errors, preview).await
        }
        Command::Show { id, choices } => show(client, id, choices).await,
    }
}

fn lid_strings(lids: &[Lid]) -> Vec<String> {
    lids.iter().map(Lid::to_string).collect()
}

/// Converts a failed call on a draft into an error that suggests a refresh or an override.
fn with_draft_advice<'a>(
    client: &'a Client,
    draft_id: &'a str,
) -> impl FnOnce(Status) -> Error + 'a {
    move |status| {
        let error = Error::from(status);
        let advice = advice_for_findings(client, draft_id, &error.findings);
        error.with_advice(advice)
    }
}

/// Prints a preview, and fails if issuing it would be refused.
fn show_preview(client: &Client, response: &v1::IssueResponse) -> Result {
    show::drafts::issue_result(client, response)?;
    if !client.json && !response.repeated {
        show::note(match response.revision {
            0 => "This is a preview. Nothing was issued.".into(),
            revision => format!("This is a preview of revision {revision}. Nothing was issued."),
        });
    }
    fail_if_blocked(&response.findings)
}

/// Fails, with nothing more to say, if findings that have been shown would stop a product.
fn fail_if_blocked(findings: &[v1::Finding]) -> Result {
    if show::has_blocking_finding(findings) {
        Err(Error::silent(ErrorKind::Refused))
    } else {
        Ok(())
    }
}

async fn draft(client: &Client, args: DraftArgs) -> Result<v1::Draft> {
    let validate_only = args.stores_nothing();
    let trial = files::expand_folders(&args.trial, files::is_wording)?;
    let request = v1::CreateDraftRequest {
        office: client.office.clone(),
        mode: client.mode,
        lids: lid_strings(&args.points),
        settings: args.settings.unwrap_or_default(),
        calls_to_action: args.cta,
        validate_only,
        trial_files: trial.iter().map(|path| files::read(path)).collect::<Result<_>>()?,
    };
    let draft = client.drafts().create_draft(request).await?.into_inner();
    show::drafts::draft(client, &draft)?;
    Ok(draft)
}

async fn send(client: &Client, args: DraftArgs) -> Result {
    if args.stores_nothing() {
        return fail_if_blocked(&draft(client, args).await?.findings);
    }
    let request = v1::SendProductRequest {
        office: client.office.clone(),
        mode: client.mode,
        lids: lid_strings(&args.points),
        settings: args.settings.unwrap_or_default(),
        calls_to_action: args.cta,
    };
    show::drafts::issue_result(client, client.drafts().send_product(request).await?.get_ref())
}

async fn edit(client: &Client, draft_id: String, file: Option<PathBuf>) -> Result {
    let save = async |text: String, revision: u32| -> Result<v1::Draft> {
        let request = v1::EditWordingRequest { draft_id: draft_id.clone(), revision, text };
        Ok(client.drafts().edit_wording(request).await?.into_inner())
    };
    let saved = match file {
        Some(file) => save(files::read_text(&file)?, 0).await?,
        None => {
            let draft = client
                .drafts()
                .get_draft(v1::GetDraftRequest { draft_id: draft_id.clone() })
                .await?
                .into_inner();
            if draft.discarded || !draft.product_id.is_empty() {
                // A discarded or issued draft cannot be edited. Saving it unchanged gets the
                // server's error before the user has typed anything.
                save(draft.text.clone(), 0).await?;
            }
            let edited = EditedText::open_in_editor(&draft.text)?;
            let saved = save(edited.text.clone(), draft.revision).await;
            edited.finish(saved)?
        }
    };
    show::drafts::draft(client, &saved)
}

async fn amend(client: &Client, args: Amend) -> Result {
    let changes = v1::Amendment {
        lid: String::new(),
        reset: args.reset,
        keep_paragraphs: args.keep_paragraphs,
        action: args.action.unwrap_or_default().into(),
        cause: args.cause.unwrap_or_default().into(),
        record: args.record.unwrap_or_default().into(),
        begin: args.begin,
        end: args.end,
        rise: args.rise,
        crest: args.crest,
        fall: args.fall,
        crest_value: args.crest_value,
        impacts: args.impacts,
        comparison: args.compare,
    };
    let lid = args.point.map(|lid| lid.to_string()).unwrap_or_default();
    let amendments =
        (changes != v1::Amendment::default()).then_some(v1::Amendment { lid, ..changes });
    let request = v1::AmendDraftRequest {
        draft_id: args.draft_id.clone(),
        revision: 0,
        amendments: amendments.into_iter().collect(),
        expiry: args.expiry,
        calls_to_action: args.cta,
    };
    let amended = client
        .drafts()
        .amend_draft(request)
        .await
        .map_err(with_draft_advice(client, &args.draft_id))?;
    show::drafts::draft(client, amended.get_ref())
}

async fn refresh(client: &Client, draft_id: String, points: &[Lid]) -> Result {
    let request = v1::RefreshDraftRequest { draft_id, revision: 0, lids: lid_strings(points) };
    show::drafts::draft(client, client.drafts().refresh_draft(request).await?.get_ref())
}

async fn preview(client: &Client, draft_id: String, file: Option<PathBuf>) -> Result {
    let request = v1::PreviewDraftRequest {
        draft_id,
        text: file.as_deref().map(files::read_text).transpose()?,
    };
    show_preview(client, client.drafts().preview_draft(request).await?.get_ref())
}

async fn issue(
    client: &Client,
    draft_id: String,
    file: Option<PathBuf>,
    revision: Option<u32>,
    Override { reason, accept }: Override,
) -> Result {
    let request = v1::IssueDraftRequest {
        draft_id: draft_id.clone(),
        revision: revision.unwrap_or(0),
        accept,
        text: file.as_deref().map(files::read_text).transpose()?,
        override_reason: reason.unwrap_or_default(),
        mode: client.mode,
    };
    let issued =
        client.drafts().issue_draft(request).await.map_err(with_draft_advice(client, &draft_id))?;
    show::drafts::issue_result(client, issued.get_ref())
}

async fn save(client: &Client, draft_id: String) -> Result {
    let saved = client.drafts().save_work_product(v1::SaveWorkProductRequest { draft_id }).await?;
    show::drafts::issue_result(client, saved.get_ref())
}

async fn discard(client: &Client, draft_id: String) -> Result {
    client
        .drafts()
        .discard_draft(v1::DiscardDraftRequest { draft_id: draft_id.clone(), revision: 0 })
        .await?;
    if client.json {
        show::json_document(&json!({ "id": draft_id, "discarded": true }))
    } else {
        show::line(format_args!("Discarded draft {draft_id}."))
    }
}

async fn correct(
    client: &Client,
    product_id: String,
    file: Option<PathBuf>,
    Override { reason, accept }: Override,
    preview: bool,
) -> Result {
    let send = async |text: String| -> Result {
        let request = v1::CorrectProductRequest {
            product_id: product_id.clone(),
            text,
            override_reason: reason.clone().unwrap_or_default(),
            accept: accept.clone(),
            validate_only: preview,
            mode: client.mode,
        };
        let response = client.products().correct_product(request).await?.into_inner();
        if preview {
            show_preview(client, &response)
        } else {
            show::drafts::issue_result(client, &response)
        }
    };
    match file {
        Some(file) => send(files::read_text(&file)?).await,
        None => {
            let product = client
                .products()
                .get_product(v1::GetProductRequest { product_id: product_id.clone() })
                .await?;
            let edited = EditedText::open_in_editor(&product.get_ref().text)?;
            let result = send(edited.text.clone()).await;
            if preview {
                edited.keep_file();
                return result;
            }
            edited.finish(result)
        }
    }
}

/// Prints the draft with this id or, if there is none, the product.
async fn show(client: &Client, id: String, choices: bool) -> Result {
    let is_not_found = |status: &Status| status.code() == Code::NotFound;
    match client.drafts().get_draft(v1::GetDraftRequest { draft_id: id.clone() }).await {
        Ok(draft) if choices && !client.json => return show::drafts::choices(draft.get_ref()),
        Ok(draft) => return show::drafts::draft(client, draft.get_ref()),
        Err(status) if is_not_found(&status) => {}
        Err(status) => return Err(status.into()),
    }
    match client.products().get_product(v1::GetProductRequest { product_id: id.clone() }).await {
        Ok(product) if client.json => {
            show::json_document(&show::events::product_json(product.get_ref()))
        }
        Ok(product) => show::text(&product.get_ref().text),
        Err(status) if is_not_found(&status) => Err(Error::new(
            ErrorKind::NotFound,
            format!("there is no draft or product {id:?}; `drafts` and `products` list them"),
        )),
        Err(status) => Err(status.into()),
    }
}
