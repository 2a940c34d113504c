//! Changes to a draft. Each names the revision that its author's page showed.

use axum::{extract::Path, http::StatusCode, response::IntoResponse};
use freshet_proto::{
    time::stamp,
    v1::{
        Action, Amendment, Cause, CrestChoice, ImpactChoice, Record, TimeChange,
        amend_draft_request::Expiry,
    },
};

use super::page;
use crate::{
    api::call,
    desk::{Desk, Visit},
    fields::{self, Fields},
    merge::merge,
    trouble::{Result, Trouble},
};

pub(crate) async fn change(visit: Visit, Path(draft_id): Path<String>, form: Fields) -> Result {
    if form.get("do") == "wording" {
        return reword(&visit, draft_id, &form).await;
    }
    let (desk, mut drafts, revision) = (visit.desk().await?, visit.api.drafts(), form.revision()?);
    let draft = match form.get("do") {
        "amend" => {
            let amendments = vec![amendment(&desk, &form).await?];
            call!(drafts, amend_draft, AmendDraftRequest { draft_id, revision, amendments })?
        }
        "expiry" => {
            let expiry = Some(Expiry::ExpiryHours(fields::number("hours", form.get("value"))?));
            call!(drafts, amend_draft, AmendDraftRequest { draft_id, revision, expiry })?
        }
        "refresh" | "points" => call!(
            drafts,
            refresh_draft,
            RefreshDraftRequest { draft_id, revision, lids: form.lids() }
        )?,
        "discard" => {
            call!(drafts, discard_draft, DiscardDraftRequest { draft_id, revision })?;
            return Ok(desk.go_to("/"));
        }
        "work" => {
            let saved = call!(drafts, save_work_product, SaveWorkProductRequest { draft_id })?;
            return Ok(desk.go_to(&format!("/products/{}", saved.product.unwrap_or_default().id)));
        }
        other => return Err(Trouble::unknown(other)),
    };
    if visit.scripted {
        page(&visit, &draft).await
    } else {
        Ok(desk.go_to(&format!("/drafts/{}", draft.id)))
    }
}

/// Saves `text`, an edit of `base`. If the draft has changed since, both changes are kept; where
/// they overlap, the author is asked first.
async fn reword(visit: &Visit, draft_id: String, form: &Fields) -> Result {
    let save = async |revision, text| {
        let (mut drafts, draft_id) = (visit.api.drafts(), draft_id.clone());
        call!(drafts, edit_wording, EditWordingRequest { draft_id, revision, text })
            .map_err(Trouble::from)
    };
    match save(form.revision()?, form.get("text").into()).await {
        Err(trouble) if trouble.is_overtaken() => {}
        saved => {
            let draft = saved?;
            // The text in the editor is this revision's, with nothing merged in.
            let revision = [("freshet-revision", draft.revision)];
            return Ok((revision, page(visit, &draft).await?).into_response());
        }
    }

    let current =
        call!(visit.api.drafts(), get_draft, GetDraftRequest { draft_id: draft_id.clone() })?;
    let merged = merge(form.get("base"), form.get("text"), &current.text);
    if !merged.displaced.is_empty() && form.get("insist").is_empty() {
        let theirs = merged.displaced.join("\n\n");
        let theirs = if theirs.trim().is_empty() { "(nothing)" } else { &theirs };
        let message = format!("The draft changed where you were typing. It now has:\n\n{theirs}");
        return Ok((StatusCode::PRECONDITION_FAILED, message).into_response());
    }
    match save(current.revision, merged.text).await {
        // The script tries again, and that merges the newcomer too.
        Err(trouble) if trouble.is_overtaken() => {
            Ok((StatusCode::SERVICE_UNAVAILABLE, trouble).into_response())
        }
        saved => page(visit, &saved?).await,
    }
}

async fn amendment(desk: &Desk, form: &Fields) -> Result<Amendment> {
    let (field, value) = (form.get("field"), form.get("value"));
    let mut amendment = Amendment { lid: form.get("lid").into(), ..Default::default() };
    match field {
        "reset" => amendment.reset = true,
        "action" => amendment.set_action(fields::code::<Action>(field, value)?),
        "cause" => amendment.set_cause(fields::code::<Cause>(field, value)?),
        "record" => amendment.set_record(fields::code::<Record>(field, value)?),
        "begin" => amendment.begin = Some(time(desk, form).await?),
        "end" => amendment.end = Some(time(desk, form).await?),
        "rise" => amendment.rise = Some(time(desk, form).await?),
        "crest" => amendment.crest = Some(time(desk, form).await?),
        "fall" => amendment.fall = Some(time(desk, form).await?),
        "crest-value" => amendment.crest_value = Some(fields::number("crest value", value)?),
        "impacts" => {
            let levels = form.all("value").map(|level| fields::number(field, level));
            amendment.impacts = Some(ImpactChoice { levels: levels.collect::<Result<_>>()? });
        }
        "comparison" => amendment.comparison = Some(CrestChoice { date: value.into() }),
        other => return Err(Trouble::unknown(other)),
    }
    Ok(amendment)
}

/// A time typed in the point's zone. None typed means zeros.
async fn time(desk: &Desk, form: &Fields) -> Result<TimeChange> {
    let typed = form.get("value").trim();
    if typed.is_empty() || typed.eq_ignore_ascii_case("none") {
        return Ok(TimeChange { time: None });
    }
    let lid = form.get("lid").into();
    let gauge = call!(desk.api.gauges(), get_gauge, GetGaugeRequest { office: desk.id(), lid })?;
    let clock = desk.clock.in_zone(&gauge.series.unwrap_or_default().time_zone);
    Ok(TimeChange { time: Some(stamp(clock.read(typed).map_err(Trouble::invalid)?)) })
}
