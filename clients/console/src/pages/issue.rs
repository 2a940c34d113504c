//! The confirmation before anything goes out (RiverPro manual, appendix F.2).

use axum::{
    extract::Path,
    response::{IntoResponse, Redirect, Response},
};
use freshet_client::call;
use freshet_compose::is_cleared_by_refresh;
use freshet_proto::v1::{Draft, Finding, FindingLevel, IssueResponse, Mode};
use maud::{Markup, html};

use super::draft::{fetch_draft, is_open};
use crate::{
    context::RequestContext,
    display,
    error::{Error, Result},
    fields::Fields,
    workspace::Workspace,
};

/// Shows the confirmation page for a draft, or redirects to the draft if it is closed.
pub(crate) async fn confirm(context: RequestContext, Path(id): Path<String>) -> Result {
    let (workspace, draft) = fetch_draft(&context, id).await?;
    if !is_open(&draft) {
        return Ok(workspace.redirect_to(&format!("/drafts/{}", draft.id)));
    }
    let preview = preview(&workspace, &draft).await?;
    confirmation_page(&workspace, &draft, preview, html! {}, "").await
}

async fn confirmation_page(
    workspace: &Workspace,
    draft: &Draft,
    preview: IssueResponse,
    notice: Markup,
    reason: &str,
) -> Result {
    let back = format!("/drafts/{}", draft.id);
    let cancel = html! { a.button href=(workspace.link(&back)) autofocus data-cancel { "Cancel" } };
    let body = html! {
        form.columns.with-text method="post" action=(workspace.link(&format!("{back}/issue"))) {
            input type="hidden" name="revision" value=(preview.revision);
            div {
                (notice)
                @if preview.findings.iter().any(|found| is_cleared_by_refresh(&found.code)) {
                    .notice {
                        span { "This draft is out of date." }
                        button name="do" value="refresh" formaction=(workspace.link(&back)) formnovalidate {
                            "Refresh, keeping my wording"
                        }
                    }
                }
                (confirmation_card(workspace, &preview, &draft.category, reason, cancel))
            }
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
    let (revision, mode) = (form.revision()?, form.code::<Mode>("mode")?);
    if is_open(&draft) {
        let preview = preview(&workspace, &draft).await?;
        if !is_as_seen(&form, &preview) {
            let notice = changed_notice(&form, &preview).unwrap_or_default();
            return confirmation_page(&workspace, &draft, preview, notice, form.get("reason"))
                .await;
        }
    }
    let (override_reason, accept) = read_override(&form);
    let issued = call!(
        workspace.api.drafts(),
        issue_draft,
        IssueDraftRequest {
            draft_id: draft.id.clone(),
            revision,
            mode: mode.into(),
            override_reason,
            accept
        }
    );
    let refusal = match issued {
        Ok(issued) => return Ok(redirect_to_product(&workspace, issued)),
        Err(status) => Error::from(status),
    };
    let (workspace, draft) = fetch_draft(&context, draft.id).await?;
    if !is_open(&draft) {
        return Ok(workspace.redirect_to(&format!("/drafts/{}", draft.id)));
    }
    let preview = preview(&workspace, &draft).await?;
    let notice = changed_notice(&form, &preview).unwrap_or_else(|| refusal.headline());
    confirmation_page(&workspace, &draft, preview, notice, form.get("reason")).await
}

/// Redirects to the product's page, which says whether it was issued just now or earlier.
pub(super) fn redirect_to_product(workspace: &Workspace, issued: IssueResponse) -> Response {
    let path = format!("/products/{}", issued.product.unwrap_or_default().id);
    let outcome = if issued.repeated { "already" } else { "now" };
    Redirect::to(&workspace.link_with(&path, &[("issued", outcome)])).into_response()
}

/// Reads an override's reason, and the codes of the errors that it was given for. Neither is sent
/// without the other, as the API takes a reason alone to cover every error.
pub(super) fn read_override(form: &Fields) -> (String, Vec<String>) {
    let reason = form.get("reason").trim();
    let accept: Vec<String> = form.all("accept").map(String::from).collect();
    if reason.is_empty() || accept.is_empty() {
        return Default::default();
    }
    (reason.into(), accept)
}

fn errors(preview: &IssueResponse) -> impl Iterator<Item = &Finding> {
    preview.findings.iter().filter(|found| found.level() == FindingLevel::Error)
}

/// The errors in full. The API accepts them by code, which would also cover the same error at
/// another point or with graver values.
fn seen_errors(preview: &IssueResponse) -> String {
    let describe = |found: &Finding| format!("{} {} {}", found.code, found.lid, found.message);
    // A browser may rewrite a line end in a field.
    errors(preview).map(describe).collect::<Vec<_>>().join(" ").replace(char::is_control, " ")
}

/// The codes that no revision stands for: a correction's BBB, which a colleague's correction moves
/// on, and the actions, which are settled at issue.
fn seen_codes(preview: &IssueResponse) -> String {
    let product = preview.product.iter();
    let bbb = product.clone().filter_map(|product| Some(&*product.heading.as_ref()?.bbb));
    let actions = (product.flat_map(|product| &product.segments))
        .filter_map(|segment| Some(display::code(segment.vtec.as_ref()?.action())));
    bbb.chain(actions).collect::<Vec<_>>().join(" ")
}

/// Whether a preview is what the form confirmed, in the respects that the API does not check.
pub(super) fn is_as_seen(form: &Fields, preview: &IssueResponse) -> bool {
    form.get("seen-errors") == seen_errors(preview) && form.get("seen-codes") == seen_codes(preview)
}

/// Says how a preview differs from the one that the form confirmed; `None` if it does not.
pub(super) fn changed_notice(form: &Fields, preview: &IssueResponse) -> Option<Markup> {
    let change = if form.revision().is_ok_and(|seen| seen != preview.revision) {
        "the draft was changed"
    } else if display::has_finding(&preview.findings, FindingLevel::Conflict) {
        "a conflict arose"
    } else if form.get("seen-errors") != seen_errors(preview) {
        "the errors changed"
    } else if form.get("seen-codes") != seen_codes(preview) {
        "the codes changed"
    } else {
        return None;
    };
    Some(html! {
        .notice.bad role="alert" { "Nothing was issued: " (change) " after you were shown this. Read it again." }
    })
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
            input type="hidden" name="seen-errors" value=(seen_errors(preview));
            input type="hidden" name="seen-codes" value=(seen_codes(preview));
            @for error in errors(preview) { input type="hidden" name="accept" value=(error.code); }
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
