//! The confirmation before anything goes out (RiverPro manual, appendix F.2).

use axum::{
    extract::Path,
    response::{IntoResponse, Redirect, Response},
};
use freshet_proto::v1::{Draft, FindingLevel, IssueResponse, Mode};
use maud::{Markup, html};

use super::draft::{is_open, open};
use crate::{
    api::call,
    desk::{Desk, Visit},
    fields::Fields,
    trouble::{Result, Trouble},
    words,
};

pub(super) const CHANGED: &str =
    "Nothing was issued: this changed after you were shown it. Read it again.";

pub(crate) async fn confirm(visit: Visit, Path(id): Path<String>) -> Result {
    let (desk, draft) = open(&visit, id).await?;
    ask(&desk, &draft, html! {}, "").await
}

/// The preview is made after `draft` was read. If they differ, its revision is refused.
async fn ask(desk: &Desk, draft: &Draft, notice: Markup, reason: &str) -> Result {
    let back = format!("/drafts/{}", draft.id);
    if !is_open(draft) {
        return Ok(desk.go_to(&back));
    }
    let preview = preview(desk, draft).await?;
    let cancel = html! { a.button href=(desk.link(&back)) autofocus data-cancel { "Cancel" } };
    let body = html! {
        form.columns.with-text method="post" action=(desk.link(&format!("{back}/issue"))) {
            input type="hidden" name="revision" value=(draft.revision);
            div { (notice) (question(desk, &preview, &draft.category, reason, cancel)) }
            section.card { pre { (preview.product.unwrap_or_default().text) } }
        }
    };
    desk.page("/drafts", "Confirm", body).await
}

async fn preview(desk: &Desk, draft: &Draft) -> Result<IssueResponse> {
    Ok(call!(desk.api.drafts(), preview_draft, PreviewDraftRequest { draft_id: draft.id.clone() })?)
}

pub(crate) async fn issue(visit: Visit, Path(id): Path<String>, form: Fields) -> Result {
    let (desk, draft) = open(&visit, id).await?;
    let (revision, mode, reason) =
        (form.revision()?, form.code::<Mode>("mode")?, form.get("reason"));
    if is_open(&draft)
        && (revision != draft.revision || form.get("seen") != gist(&preview(&desk, &draft).await?))
    {
        return ask(&desk, &draft, html! { .notice.bad role="alert" { (CHANGED) } }, reason).await;
    }
    let issued = call!(
        desk.api.drafts(),
        issue_draft,
        IssueDraftRequest {
            draft_id: draft.id.clone(),
            revision,
            mode: mode.into(),
            override_reason: reason.trim().into()
        }
    );
    match issued {
        Ok(issued) => Ok(sent(&desk, issued)),
        Err(status) => {
            let (desk, draft) = open(&visit, draft.id).await?;
            ask(&desk, &draft, Trouble::from(status).headline(), reason).await
        }
    }
}

pub(super) fn sent(desk: &Desk, issued: IssueResponse) -> Response {
    let path = format!("/products/{}", issued.product.unwrap_or_default().id);
    let outcome = if issued.repeated { "already" } else { "now" };
    Redirect::to(&desk.link_with(&path, &[("issued", outcome)])).into_response()
}

/// What was agreed to, beyond the wording: which correction it is, its actions, and the errors that
/// the reason is for. A reason must not override an error that nobody was shown.
pub(super) fn gist(preview: &IssueResponse) -> String {
    let product = preview.product.iter();
    let bbb = product.clone().filter_map(|product| Some(product.heading.as_ref()?.bbb.clone()));
    let actions = (product.flat_map(|product| &product.segments))
        .filter_map(|segment| Some(words::code(segment.vtec.as_ref()?.action()).into()));
    let errors = (preview.findings.iter().filter(|found| found.level() != FindingLevel::Warning))
        .map(|found| format!("{}:{}", found.code, found.lid));
    bbb.chain(actions).chain(errors).collect::<Vec<String>>().join(" ")
}

/// The question and its buttons, for inside a form. `cancel` has the focus, and the form has no
/// field in which Enter would submit it.
pub(super) fn question(
    desk: &Desk,
    preview: &IssueResponse,
    what: &str,
    reason: &str,
    cancel: Markup,
) -> Markup {
    let has = |level| words::has(&preview.findings, level);
    let (kind, outcome) = match desk.mode {
        Mode::Test => ("TEST ", "It is marked as a test, and is delivered."),
        Mode::Practice => ("PRACTICE ", "It is stored, and is never delivered."),
        Mode::Operational | Mode::Unspecified => {
            ("", "It goes to the public at once, and cannot be called back.")
        }
    };
    let segments = preview.product.iter().flat_map(|product| &product.segments);
    html! {
        section.card.confirm.stack {
            input type="hidden" name="mode" value=(words::word(desk.mode));
            input type="hidden" name="seen" value=(gist(preview));
            @if has(FindingLevel::Conflict) {
                h1 { "This " (what) " cannot be issued" }
                p { "A conflict cannot be overridden. Go back and mend it." }
            } @else {
                h1 { "Issue this " (kind) (what) " for " (desk.office.name) "?" }
                p { strong { (outcome) } }
            }
            table { tbody {
                @for segment in segments.filter(|segment| !segment.repeated) {
                    tr {
                        td { (segment.name) }
                        @if let Some(vtec) = &segment.vtec {
                            td.tight { strong { (words::code(vtec.action())) } " " (words::kind(vtec.significance())) }
                            td { (words::severity(vtec.severity())) }
                            td { @if vtec.end.is_some() { "to " (desk.clock.in_zone(&segment.time_zone).show(vtec.end)) } }
                        }
                    }
                }
            } }
            (words::findings(&preview.findings))
            @if has(FindingLevel::Error) && !has(FindingLevel::Conflict) {
                label {
                    "Why must it go out despite the errors? This is kept in the audit trail."
                    textarea name="reason" rows="2" required { (words::verbatim(reason)) }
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
