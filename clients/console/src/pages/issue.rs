//! The confirmation before anything goes out (RiverPro manual, appendix F.2).

use axum::{
    extract::Path,
    response::{IntoResponse, Redirect, Response},
};
use freshet_client::call;
use freshet_proto::v1::{Draft, FindingLevel, IssueResponse, Mode};
use maud::{Markup, html};

use super::draft::{fetch_draft, is_open};
use crate::{
    context::RequestContext,
    display,
    error::{Error, Result},
    fields::Fields,
    workspace::Workspace,
};

/// The notice shown when what would be issued is no longer what the user confirmed.
pub(super) const CHANGED_NOTICE: &str =
    "Nothing was issued: this changed after you were shown it. Read it again.";

/// Shows the confirmation page for a draft.
pub(crate) async fn confirm(context: RequestContext, Path(id): Path<String>) -> Result {
    let (workspace, draft) = fetch_draft(&context, id).await?;
    confirmation_page(&workspace, &draft, html! {}, "").await
}

/// Renders the confirmation page, or redirects to the draft if it is closed.
///
/// The preview is made after `draft` was read. If the draft changed in between, the form carries
/// the older revision, and issuing is refused.
async fn confirmation_page(
    workspace: &Workspace,
    draft: &Draft,
    notice: Markup,
    reason: &str,
) -> Result {
    let back = format!("/drafts/{}", draft.id);
    if !is_open(draft) {
        return Ok(workspace.redirect_to(&back));
    }
    let preview = preview(workspace, draft).await?;
    let cancel = html! { a.button href=(workspace.link(&back)) autofocus data-cancel { "Cancel" } };
    let body = html! {
        form.columns.with-text method="post" action=(workspace.link(&format!("{back}/issue"))) {
            input type="hidden" name="revision" value=(draft.revision);
            div { (notice) (confirmation_card(workspace, &preview, &draft.category, reason, cancel)) }
            section.card { pre { (preview.product.unwrap_or_default().text) } }
        }
    };
    workspace.page("/drafts", "Confirm", body).await
}

async fn preview(workspace: &Workspace, draft: &Draft) -> Result<IssueResponse> {
    Ok(call!(
        workspace.api.drafts(),
        preview_draft,
        PreviewDraftRequest { draft_id: draft.id.clone() }
    )?)
}

/// Issues a draft if it is still what the user confirmed, and otherwise asks again.
pub(crate) async fn issue(context: RequestContext, Path(id): Path<String>, form: Fields) -> Result {
    let (workspace, draft) = fetch_draft(&context, id).await?;
    let (revision, mode, reason) =
        (form.revision()?, form.code::<Mode>("mode")?, form.get("reason"));
    if is_open(&draft)
        && (revision != draft.revision
            || form.get("seen") != confirmation_token(&preview(&workspace, &draft).await?))
    {
        return confirmation_page(
            &workspace,
            &draft,
            html! { .notice.bad role="alert" { (CHANGED_NOTICE) } },
            reason,
        )
        .await;
    }
    let issued = call!(
        workspace.api.drafts(),
        issue_draft,
        IssueDraftRequest {
            draft_id: draft.id.clone(),
            revision,
            mode: mode.into(),
            override_reason: reason.trim().into()
        }
    );
    match issued {
        Ok(issued) => Ok(redirect_to_product(&workspace, issued)),
        Err(status) => {
            let (workspace, draft) = fetch_draft(&context, draft.id).await?;
            confirmation_page(&workspace, &draft, Error::from(status).headline(), reason).await
        }
    }
}

/// Redirects to the product's page, which says whether it was issued just now or earlier.
pub(super) fn redirect_to_product(workspace: &Workspace, issued: IssueResponse) -> Response {
    let path = format!("/products/{}", issued.product.unwrap_or_default().id);
    let outcome = if issued.repeated { "already" } else { "now" };
    Redirect::to(&workspace.link_with(&path, &[("issued", outcome)])).into_response()
}

/// Summarises what the user is confirming, beyond the wording: the correction's BBB code, the
/// actions, and the errors and conflicts. The form posts it back, and nothing is issued if it has
/// changed, so a reason cannot override an error that nobody was shown.
pub(super) fn confirmation_token(preview: &IssueResponse) -> String {
    let product = preview.product.iter();
    let bbb = product.clone().filter_map(|product| Some(product.heading.as_ref()?.bbb.clone()));
    let actions = (product.flat_map(|product| &product.segments))
        .filter_map(|segment| Some(display::code(segment.vtec.as_ref()?.action()).into()));
    let errors = (preview.findings.iter().filter(|found| found.level() != FindingLevel::Warning))
        .map(|found| format!("{}:{}", found.code, found.lid));
    bbb.chain(actions).chain(errors).collect::<Vec<String>>().join(" ")
}

/// Renders the confirmation's question and buttons, to go inside a form. `cancel` has the focus,
/// and there is no field in which Enter would submit the form.
pub(super) fn confirmation_card(
    workspace: &Workspace,
    preview: &IssueResponse,
    what: &str,
    reason: &str,
    cancel: Markup,
) -> Markup {
    let has = |level| display::has_finding(&preview.findings, level);
    let (kind, outcome) = match workspace.mode {
        Mode::Test => ("TEST ", "It is marked as a test, and is delivered."),
        Mode::Practice => ("PRACTICE ", "It is stored, and is never delivered."),
        Mode::Operational | Mode::Unspecified => {
            ("", "It goes to the public at once, and cannot be called back.")
        }
    };
    let segments = preview.product.iter().flat_map(|product| &product.segments);
    html! {
        section.card.confirm.stack {
            input type="hidden" name="mode" value=(display::lowercase_code(workspace.mode));
            input type="hidden" name="seen" value=(confirmation_token(preview));
            @if has(FindingLevel::Conflict) {
                h1 { "This " (what) " cannot be issued" }
                p { "A conflict cannot be overridden. Go back and mend it." }
            } @else {
                h1 { "Issue this " (kind) (what) " for " (workspace.office.name) "?" }
                p { strong { (outcome) } }
            }
            table { tbody {
                @for segment in segments.filter(|segment| !segment.repeated) {
                    tr {
                        td { (segment.name) }
                        @if let Some(vtec) = &segment.vtec {
                            td.tight { strong { (display::code(vtec.action())) } " " (display::significance(vtec.significance())) }
                            td { (display::severity(vtec.severity())) }
                            td { @if vtec.end.is_some() { "to " (workspace.clock.in_zone(&segment.time_zone).show(vtec.end)) } }
                        }
                    }
                }
            } }
            (display::findings(&preview.findings))
            @if has(FindingLevel::Error) && !has(FindingLevel::Conflict) {
                label {
                    "Why must it go out despite the errors? This is kept in the audit trail."
                    textarea name="reason" rows="2" required { (display::textarea_content(reason)) }
                }
            }
            .actions.apart {
                (cancel)
                @if !has(FindingLevel::Conflict) {
                    button.danger name="do" value="issue" { "Issue " (kind) (what) }
                }
            }
        }
    }
}
