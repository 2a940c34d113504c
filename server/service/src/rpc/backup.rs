//! Covering for a neighbour.

use freshet_proto::v1::{backup_service_server::BackupService, *};

use crate::{
    access::Caller,
    fault::{Fault, Result},
};

macro_rules! pending {
    ($(fn $call:ident($request:ty) -> $response:ty, $role:ident;)*) => {
        super::service!(BackupService { $(fn $call($request) -> $response, $role;)* });
        impl Caller {$(
            async fn $call(self, request: $request) -> Result<$response> {
                self.office(&request.office).await?;
                Err(Fault::not_ready("service backup is not built yet"))
            }
        )*}
    };
}

pending! {
    fn get_backup_status(GetBackupStatusRequest) -> BackupStatus, Viewer;
    fn list_backup_statuses(ListBackupStatusesRequest) -> ListBackupStatusesResponse, Viewer;
    fn take_over(TakeOverRequest) -> CoverResponse, Forecaster;
    fn hand_back(HandBackRequest) -> CoverResponse, Forecaster;
    fn pull_office(PullOfficeRequest) -> PullOfficeResponse, Administrator;
    fn read_river_pro_message(ReadRiverProMessageRequest) -> ReadRiverProMessageResponse, Peer;
    fn send_records(SendRecordsRequest) -> SendRecordsResponse, Peer;
    fn fetch_records(FetchRecordsRequest) -> FetchRecordsResponse, Peer;
    fn fetch_office(FetchOfficeRequest) -> FetchOfficeResponse, Peer;
}
