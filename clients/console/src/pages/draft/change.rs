//! Handles changes to a draft. Each change names the revision that its author's page showed, so
//! that none overwrites a colleague's unnoticed.

use axum::{extract::Path, http::StatusCode, response::IntoResponse};
use freshet_client::call;
use freshet_compose::merge_edits;
use freshet_proto::{
    time::stamp,
    v1::{
        Action, Amendment, CallToActionChoice, Cause, CrestChoice, ImpactChoice, Record,
        TimeChange, amend_draft_request::Expiry,
    },
};

use super::page::page;
use crate::{
    context::RequestContext,
    error::{Error, Result},
    fields::{self, Fields},
    workspace::Workspace,
};

/// Applies the change that the posted form's `do` field names.
pub(crate) async fn change(
    context: RequestContext,
    Path(draft_id): Path<String>,
    form: Fields,
) -> Result {
    if form.get("do") == "wording" {
        return save_wording(&context, draft_id, &form).await;
    }
    let (workspace, mut drafts, revision) =
        (context.workspace().await?, context.api.drafts(), form.revision()?);
    let draft = match form.get("do") {
        // Enter posts a field whether or not it was changed. The script posts only changes, and
        // one of those may restore the value shown while an earlier one is on its way.
        "amend" if !context.scripted && is_unchanged(&form) => {
            call!(drafts, get_draft, GetDraftRequest { draft_id })?
        }
        "amend" => {
            let amendments = vec![amendment(&workspace, &form).await?];
            call!(drafts, amend_draft, AmendDraftRequest { draft_id, revision, amendments })?
        }
        "expiry" => {
            let expiry = Some(Expiry::ExpiryHours(fields::number("hours", form.get("value"))?));
            call!(drafts, amend_draft, AmendDraftRequest { draft_id, revision, expiry })?
        }
        "calls-to-action" => {
            // With none ticked, a product would have no safety advice at all.
            let names = Vec::from_iter(form.all("value").map(String::from));
            let calls_to_action =
                Some(CallToActionChoice { from_settings: names.is_empty(), names });
            call!(drafts, amend_draft, AmendDraftRequest { draft_id, revision, calls_to_action })?
        }
        "refresh" | "points" => call!(
            drafts,
            refresh_draft,
            RefreshDraftRequest { draft_id, revision, lids: form.lids() }
        )?,
        "discard" => {
            call!(drafts, discard_draft, DiscardDraftRequest { draft_id, revision })?;
            return Ok(workspace.redirect_to("/"));
        }
        "work" => {
            let saved = call!(drafts, save_work_product, SaveWorkProductRequest { draft_id })?;
            return Ok(workspace
                .redirect_to(&format!("/products/{}", saved.product.unwrap_or_default().id)));
        }
        other => return Err(Error::UnknownAction(other.into())),
    };
    if context.scripted {
        page(&context, &draft).await
    } else {
        Ok(workspace.redirect_to(&format!("/drafts/{}", draft.id)))
    }
}

/// Saves the form's `text`, which is an edit of its `base`. If the draft has changed since, the two
/// changes are merged. If they overlap, the response is 412 until the author sets `insist`.
async fn save_wording(context: &RequestContext, draft_id: String, form: &Fields) -> Result {
    let save = async |revision, text| {
        let (mut drafts, draft_id) = (context.api.drafts(), draft_id.clone());
        call!(drafts, edit_wording, EditWordingRequest { draft_id, revision, text })
            .map_err(Error::from)
    };
    match save(form.revision()?, form.get("text").into()).await {
        Err(error) if error.is_concurrent_change() => {}
        saved => {
            let draft = saved?;
            // The header tells the script that its text is this revision's, with nothing merged in.
            let revision = [("freshet-revision", draft.revision)];
            return Ok((revision, page(context, &draft).await?).into_response());
        }
    }

    let current =
        call!(context.api.drafts(), get_draft, GetDraftRequest { draft_id: draft_id.clone() })?;
    let merged = merge_edits(form.get("base"), form.get("text"), &current.text);
    if !merged.displaced.is_empty() && form.get("insist").is_empty() {
        let theirs = merged.displaced.join("\n\n");
        let theirs = if theirs.trim().is_empty() { "(nothing)" } else { &theirs };
        let message = format!("The draft changed where you were typing. It now has:\n\n{theirs}");
        return Ok((StatusCode::PRECONDITION_FAILED, message).into_response());
    }
    match save(current.revision, merged.text).await {
        // A third edit got in first. The script retries on 503, which merges that edit too.
        Err(error) if error.is_concurrent_change() => {
            Ok((StatusCode::SERVICE_UNAVAILABLE, error).into_response())
        }
        saved => page(context, &saved?).await,
    }
}

/// Whether a form's field still has the values that it was drawn with.
fn is_unchanged(form: &Fields) -> bool {
    let has_field = form.get("field") == "impacts" || form.all("value").next().is_some();
    has_field && form.all("value").map(str::trim).eq(form.all("shown"))
}

/// Reads the amendment of one field of one point from the posted form.
async fn amendment(workspace: &Workspace, form: &Fields) -> Result<Amendment> {
    let (field, value) = (form.get("field"), form.get("value"));
    let mut amendment = Amendment { lid: form.get("lid").into(), ..Default::default() };
    match field {
        "reset" => amendment.reset = true,
        "keep-paragraphs" => amendment.keep_paragraphs = true,
        "action" => amendment.set_action(fields::code::<Action>(field, value)?),
        "cause" => amendment.set_cause(fields::code::<Cause>(field, value)?),
        "record" => amendment.set_record(fields::code::<Record>(field, value)?),
        "begin" => amendment.begin = Some(time_change(workspace, form).await?),
        "end" => amendment.end = Some(time_change(workspace, form).await?),
        "rise" => amendment.rise = Some(time_change(workspace, form).await?),
        "crest" => amendment.crest = Some(time_change(workspace, form).await?),
        "fall" => amendment.fall = Some(time_change(workspace, form).await?),
        "crest-value" => amendment.crest_value = Some(fields::number("crest value", value)?),
        "impacts" => {
            let levels = form.all("value").map(|level| fields::number(field, level));
            amendment.impacts = Some(ImpactChoice { levels: levels.collect::<Result<_>>()? });
        }
        "comparison" => amendment.comparison = Some(CrestChoice { date: value.into() }),
        other => return Err(Error::UnknownAction(other.into())),
    }
    Ok(amendment)
}

/// Reads the form's time, in the point's zone. An empty value or `none` means zeros in the VTEC.
async fn time_change(workspace: &Workspace, form: &Fields) -> Result<TimeChange> {
    let typed = form.get("value").trim();
    if typed.is_empty() || typed.eq_ignore_ascii_case("none") {
        return Ok(TimeChange { time: None });
    }
    let lid = form.get("lid").into();
    let gauge =
        call!(workspace.api.gauges(), get_gauge, GetGaugeRequest { office: workspace.id(), lid })?;
    let clock = workspace.clock.in_zone(&gauge.series.unwrap_or_default().time_zone);
    Ok(TimeChange { time: Some(stamp(clock.parse(typed)?)) })
}
