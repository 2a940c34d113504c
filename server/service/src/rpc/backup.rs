//! `BackupService`: covering for a neighbour, and the calls that servers make on each other.

use freshet_engine::{
    Permissions,
    backup::{self, CoverChange},
    history,
};
use freshet_peers::{riverpro, serve};
use freshet_proto::v1::{backup_service_server::BackupService, *};
use freshet_wire as wire;

use super::{api::service, translate::non_empty};
use crate::{Error, access::Caller, error::Result, paging::Paging};

service!(BackupService {
    fn get_backup_status(GetBackupStatusRequest) -> BackupStatus, Viewer;
    fn list_backup_statuses(ListBackupStatusesRequest) -> ListBackupStatusesResponse, Viewer;
    fn take_over(TakeOverRequest) -> CoverResponse, Forecaster, detached;
    fn hand_back(HandBackRequest) -> CoverResponse, Forecaster, detached;
    fn pull_office(PullOfficeRequest) -> PullOfficeResponse, Administrator;
    fn read_river_pro_message(ReadRiverProMessageRequest) -> ReadRiverProMessageResponse, PeerOrAdministrator;
    fn send_records(SendRecordsRequest) -> SendRecordsResponse, Peer, detached;
    fn fetch_records(FetchRecordsRequest) -> FetchRecordsResponse, Peer;
    fn fetch_office(FetchOfficeRequest) -> FetchOfficeResponse, Peer;
});

async fn get_backup_status(
    caller: Caller,
    request: GetBackupStatusRequest,
) -> Result<BackupStatus> {
    let office = &caller.office(&request.office).await?.office;
    Ok(wire::backup::status(&backup::status(caller.engine(), office).await?))
}

async fn list_backup_statuses(
    caller: Caller,
    request: ListBackupStatusesRequest,
) -> Result<ListBackupStatusesResponse> {
    let paging = Paging::new(request.page_size, &request.page_token)?;
    let own = caller.office(&request.office).await?;
    let mut backed_up = backup::offices_backed_up_by(caller.store(), own.office.id).await?;
    backed_up.retain(|other| caller.check_office(other.office.id).is_ok());
    let mut statuses = Vec::new();
    for (position, stored) in paging.window([own].into_iter().chain(backed_up)) {
        let status = backup::status(caller.engine(), &stored.office).await?;
        statuses.push((position, wire::backup::status(&status)));
    }
    let (statuses, next_page_token) = paging.fill(statuses);
    Ok(ListBackupStatusesResponse { statuses, next_page_token })
}

async fn take_over(caller: Caller, request: TakeOverRequest) -> Result<CoverResponse> {
    let office = &caller.office(&request.office).await?.office;
    let by = wire::parse_optional("by", &request.by)?;
    Ok(cover_response(
        backup::take_over(caller.engine(), office, by, caller.user(), &caller).await?,
    ))
}

async fn hand_back(caller: Caller, request: HandBackRequest) -> Result<CoverResponse> {
    let office = &caller.office(&request.office).await?.office;
    let by = wire::parse_optional("by", &request.by)?;
    Ok(cover_response(backup::hand_back(caller.engine(), office, by, caller.user()).await?))
}

fn cover_response(CoverChange { changed, status, findings }: CoverChange) -> CoverResponse {
    let (status, findings) = (Some(wire::backup::status(&status)), wire::findings(&findings));
    CoverResponse { status, findings, changed }
}

async fn pull_office(caller: Caller, request: PullOfficeRequest) -> Result<PullOfficeResponse> {
    let id = caller.office_id(&request.office).await?;
    let id = id.ok_or_else(|| Error::bad_field("office", "say which office to pull"))?;
    caller.check_office(id)?;
    let (stored, changed) =
        freshet_peers::pull_office(caller.engine(), &caller.state.peers, id, caller.user()).await?;
    let file_count = stored.files.len().try_into().unwrap_or(u32::MAX);
    Ok(PullOfficeResponse { office: Some(wire::office(&stored.office)), changed, file_count })
}

async fn read_river_pro_message(
    caller: Caller,
    request: ReadRiverProMessageRequest,
) -> Result<ReadRiverProMessageResponse> {
    let named = non_empty(&request.office);
    // A caller with no right to the office that they name is refused before the file is read.
    if let Some(named) = named {
        caller.office(named).await?;
    }
    let file = request.file.ok_or(wire::Error::Missing("file"))?;
    let message = riverpro::read_message(&file.name, &file.content)?;
    let office = &caller.office(named.unwrap_or(&message.office)).await?.office;
    let (engine, user) = (caller.engine(), caller.user());
    let report =
        history::import_riverpro_message(engine, office, &file.name, &message.products, user)
            .await?;
    Ok(ReadRiverProMessageResponse {
        office: office.id.to_string(),
        products: report.products,
        products_stored: report.products_stored,
        findings: wire::findings(&report.findings),
    })
}

async fn send_records(caller: Caller, request: SendRecordsRequest) -> Result<SendRecordsResponse> {
    let office = caller.office(&request.office).await?;
    Ok(serve::send_records(caller.engine(), &office, request).await?)
}

async fn fetch_records(
    caller: Caller,
    request: FetchRecordsRequest,
) -> Result<FetchRecordsResponse> {
    let office = caller.office(&request.office).await?;
    Ok(serve::fetch_records(caller.engine(), &office, request).await?)
}

async fn fetch_office(caller: Caller, request: FetchOfficeRequest) -> Result<FetchOfficeResponse> {
    let office = caller.office(&request.office).await?;
    Ok(serve::fetch_office(caller.engine(), &office, request)?)
}
