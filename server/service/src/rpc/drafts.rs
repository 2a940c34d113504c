//! `DraftService`: drafting, editing, amending, previewing and issuing.

use std::sync::Arc;

use freshet_codes::Lid;
use freshet_compose::DraftRequest;
use freshet_engine::{
    drafts::{self, CheckedDraft, DraftUpdate},
    issue, send, templates,
};
use freshet_issuing::{ExpiryRequest, ProductChanges};
use freshet_proto::v1::{amend_draft_request::Expiry, draft_service_server::DraftService, *};
use freshet_records::{StoredDraft, StoredOffice};
use freshet_wire as wire;

use super::{
    api::service,
    translate::{approval, issue_response, non_empty, read_files},
};
use crate::{Error, access::Caller, error::Result, paging::Paging};

service!(DraftService {
    fn create_draft(CreateDraftRequest) -> Draft, Forecaster;
    fn get_draft(GetDraftRequest) -> Draft, Viewer;
    fn list_drafts(ListDraftsRequest) -> ListDraftsResponse, Viewer;
    fn edit_wording(EditWordingRequest) -> Draft, Forecaster;
    fn amend_draft(AmendDraftRequest) -> Draft, Forecaster;
    fn refresh_draft(RefreshDraftRequest) -> Draft, Forecaster;
    fn discard_draft(DiscardDraftRequest) -> DiscardDraftResponse, Forecaster;
    fn preview_draft(PreviewDraftRequest) -> IssueResponse, Forecaster;
    fn issue_draft(IssueDraftRequest) -> IssueResponse, Forecaster, detached;
    fn save_work_product(SaveWorkProductRequest) -> IssueResponse, Forecaster, detached;
    fn send_product(SendProductRequest) -> IssueResponse, Forecaster, detached;
    fn export_draft_settings(ExportDraftSettingsRequest) -> ExportDraftSettingsResponse, Viewer;
});

async fn create_draft(caller: Caller, request: CreateDraftRequest) -> Result<Draft> {
    let office = caller.office(&request.office).await?;
    if !request.trial_files.is_empty() && !request.validate_only {
        return Err(Error::bad_field("trial_files", "they can be used only with validate_only"));
    }
    let wanted = draft_request(
        &caller,
        request.mode,
        &request.lids,
        &request.settings,
        request.calls_to_action,
    )?;
    let (engine, user) = (caller.engine(), caller.user());
    let checked = match request.validate_only {
        true => {
            drafts::try_out(engine, &office, wanted, &read_files(request.trial_files), user).await?
        }
        false => drafts::create(engine, &office, wanted, user).await?,
    };
    Ok(draft_response(&office, checked))
}

async fn get_draft(caller: Caller, request: GetDraftRequest) -> Result<Draft> {
    let (office, stored) = caller.draft(&request.draft_id).await?;
    Ok(draft_response(&office, drafts::check(caller.engine(), &office.office, stored).await?))
}

async fn list_drafts(caller: Caller, request: ListDraftsRequest) -> Result<ListDraftsResponse> {
    let paging = Paging::new(request.page_size, &request.page_token)?;
    let office = &caller.office(&request.office).await?.office;
    let open = drafts::list_open(caller.store(), office.id, paging.query()).await?;
    let keyed = |stored: &StoredDraft| {
        ((stored.changed.timestamp(), stored.id.clone()), wire::draft(office, stored, &[]))
    };
    let (drafts, next_page_token) = paging.fill(open.iter().map(keyed));
    Ok(ListDraftsResponse { drafts, next_page_token })
}

async fn edit_wording(caller: Caller, request: EditWordingRequest) -> Result<Draft> {
    let (office, stored) = caller.draft(&request.draft_id).await?;
    let update = draft_update(&caller, &office, stored, request.revision);
    Ok(draft_response(&office, drafts::edit_wording(caller.engine(), update, &request.text).await?))
}

async fn amend_draft(caller: Caller, request: AmendDraftRequest) -> Result<Draft> {
    let (office, stored) = caller.draft(&request.draft_id).await?;
    let update = draft_update(&caller, &office, stored, request.revision);
    let amendments = request.amendments.iter().map(wire::read_amendment);
    let amendments = amendments.collect::<wire::Result<_>>()?;
    let expiry = match request.expiry {
        Some(Expiry::ExpiryHours(hours)) => Some(ExpiryRequest::AfterHours(hours)),
        Some(Expiry::ExpiryTime(time)) => {
            Some(ExpiryRequest::At(wire::vtec_time("expiry_time", time)?))
        }
        None => None,
    };
    let product =
        ProductChanges { expiry, calls_to_action: request.calls_to_action.map(chosen_names) };
    Ok(draft_response(&office, drafts::amend(caller.engine(), update, amendments, product).await?))
}

async fn refresh_draft(caller: Caller, request: RefreshDraftRequest) -> Result<Draft> {
    let (office, stored) = caller.draft(&request.draft_id).await?;
    let update = draft_update(&caller, &office, stored, request.revision);
    let lids = read_lids(&request.lids)?;
    Ok(draft_response(&office, drafts::refresh(caller.engine(), update, lids).await?))
}

async fn discard_draft(
    caller: Caller,
    request: DiscardDraftRequest,
) -> Result<DiscardDraftResponse> {
    let (office, stored) = caller.draft(&request.draft_id).await?;
    drafts::discard(caller.store(), draft_update(&caller, &office, stored, request.revision))
        .await?;
    Ok(DiscardDraftResponse {})
}

async fn preview_draft(caller: Caller, request: PreviewDraftRequest) -> Result<IssueResponse> {
    let (office, stored) = caller.draft(&request.draft_id).await?;
    let (office, text) = (&office.office, request.text.as_deref());
    let preview =
        issue::preview_draft(caller.engine(), office, stored, text, caller.user()).await?;
    Ok(issue_response(office, preview))
}

async fn issue_draft(caller: Caller, request: IssueDraftRequest) -> Result<IssueResponse> {
    let (office, stored) = caller.draft(&request.draft_id).await?;
    let approval = approval(&caller, request.mode, &request.override_reason, &request.accept)?;
    let (office, revision, text) =
        (&office.office, seen(request.revision), request.text.as_deref());
    let issued =
        issue::issue_draft(caller.engine(), office, stored, revision, text, approval).await?;
    Ok(issue_response(office, issued))
}

async fn save_work_product(
    caller: Caller,
    request: SaveWorkProductRequest,
) -> Result<IssueResponse> {
    let (office, stored) = caller.draft(&request.draft_id).await?;
    let saved =
        issue::save_work_product(caller.engine(), &office.office, &stored, caller.user()).await?;
    Ok(issue_response(&office.office, saved))
}

async fn send_product(caller: Caller, request: SendProductRequest) -> Result<IssueResponse> {
    let office = caller.office(&request.office).await?;
    let wanted = draft_request(
        &caller,
        request.mode,
        &request.lids,
        &request.settings,
        request.calls_to_action,
    )?;
    let issued = send::send_product(caller.engine(), &office, wanted, caller.user()).await?;
    Ok(issue_response(&office.office, issued))
}

async fn export_draft_settings(
    caller: Caller,
    request: ExportDraftSettingsRequest,
) -> Result<ExportDraftSettingsResponse> {
    let (office, stored) = caller.draft(&request.draft_id).await?;
    let text = templates::export_draft_settings(caller.engine(), &office, &stored.draft)?;
    Ok(ExportDraftSettingsResponse { text, office: stored.office.to_string() })
}

fn draft_request(
    caller: &Caller,
    mode: i32,
    lids: &[String],
    settings: &str,
    calls_to_action: Option<CallToActionChoice>,
) -> Result<DraftRequest> {
    let settings = non_empty(settings).map(String::from);
    let request = DraftRequest::new(caller.mode(mode)?, read_lids(lids)?, settings);
    Ok(DraftRequest { calls_to_action: calls_to_action.and_then(chosen_names), ..request })
}

/// The names of the calls to action that were chosen; `None` for those of the settings.
fn chosen_names(choice: CallToActionChoice) -> Option<Vec<String>> {
    (!choice.from_settings).then_some(choice.names)
}

fn read_lids(named: &[String]) -> wire::Result<Vec<Lid>> {
    named.iter().map(|lid| wire::parse("lids", lid)).collect()
}

/// A `revision` field, in which 0 means that the caller does not say which revision they saw.
fn seen(revision: u32) -> Option<u32> {
    Some(revision).filter(|revision| *revision != 0)
}

fn draft_update<'a>(
    caller: &'a Caller,
    office: &'a Arc<StoredOffice>,
    stored: StoredDraft,
    revision: u32,
) -> DraftUpdate<'a> {
    DraftUpdate { office, stored, seen_revision: seen(revision), user: caller.user() }
}

fn draft_response(office: &StoredOffice, checked: CheckedDraft) -> Draft {
    wire::draft(&office.office, &checked.stored, &checked.findings)
}
