//! Covering for a neighbour: the calls that people make.

mod between;
mod riverpro;

use freshet_codes::OfficeId;
use freshet_compose::rules::{ALSO_COVERED, PEER_UNREACHED};
use freshet_proto::v1::{backup_service_server::BackupService, *};

use crate::{
    access::Caller,
    engine::unstoppable,
    fault::{Fault, Result},
    paging::Paging,
    peers, wire,
};

super::service!(BackupService {
    fn get_backup_status(GetBackupStatusRequest) -> BackupStatus, Viewer;
    fn list_backup_statuses(ListBackupStatusesRequest) -> ListBackupStatusesResponse, Viewer;
    fn take_over(TakeOverRequest) -> CoverResponse, Forecaster;
    fn hand_back(HandBackRequest) -> CoverResponse, Forecaster;
    fn pull_office(PullOfficeRequest) -> PullOfficeResponse, Administrator;
    fn read_river_pro_message(ReadRiverProMessageRequest) -> ReadRiverProMessageResponse, PeerOrAdministrator;
    fn send_records(SendRecordsRequest) -> SendRecordsResponse, Peer;
    fn fetch_records(FetchRecordsRequest) -> FetchRecordsResponse, Peer;
    fn fetch_office(FetchOfficeRequest) -> FetchOfficeResponse, Peer;
});

impl Caller {
    async fn get_backup_status(self, request: GetBackupStatusRequest) -> Result<BackupStatus> {
        peers::status(&self.engine, &self.office(&request.office).await?.office).await
    }

    async fn list_backup_statuses(
        self,
        request: ListBackupStatusesRequest,
    ) -> Result<ListBackupStatusesResponse> {
        let paging = Paging::new(request.page_size, &request.page_token)?;
        let mut offices = vec![self.office(&request.office).await?];
        for id in self.engine.store.office_ids().await? {
            if let Some(other) = self.engine.store.office(id).await?
                && peers::backups(&other.office).contains(&offices[0].office.id)
                && self.may_act_for(id).is_ok()
            {
                offices.push(other);
            }
        }
        let mut statuses = Vec::new();
        for (place, stored) in paging.window(offices) {
            statuses.push((place, peers::status(&self.engine, &stored.office).await?));
        }
        let (statuses, next_page_token) = paging.fill(statuses);
        Ok(ListBackupStatusesResponse { statuses, next_page_token })
    }

    /// The backup office named, else the home office. A server with one speaks for no other.
    fn backup_meant(&self, named: &str) -> Result<Option<OfficeId>> {
        let named = (!named.is_empty()).then(|| wire::parse("by", named)).transpose()?;
        match (named, self.engine.home) {
            (Some(named), Some(home)) if named != home => Err(Fault::not_ready(format!(
                "this server works as {home}, so it cannot speak for {named}"
            ))),
            _ => Ok(named.or(self.engine.home)),
        }
    }

    async fn take_over(self, request: TakeOverRequest) -> Result<CoverResponse> {
        unstoppable(async move {
            let stored = self.office(&request.office).await?;
            let (engine, id) = (&self.engine, stored.office.id);
            // Whatever can still be had from the office, or from its other backups.
            peers::catch_up(engine, &stored.office).await;
            let contacts = engine.store.contacts(id).await?;
            if contacts.iter().any(|(peer, contact)| *peer == id && contact.dropped) {
                return Err(Fault::not_ready(format!(
                    "{id} last answered that this office is not its backup, so its events here are out of date; have it add this office to `backup` in its office.toml"
                )));
            }
            let backups = peers::backups(&self.known_office(id).await?.office);
            let hosted = engine.hosted(backups).await?;
            let by = match (self.backup_meant(&request.by)?, &hosted[..]) {
                (Some(by), _) if by == id => {
                    return Err(Fault::not_ready(format!(
                        "{id} cannot take over from itself; to take its work back, use `freshet backup hand-back {id}`"
                    )));
                }
                (Some(by), _) if hosted.contains(&by) => by,
                (None, &[only]) => only,
                (None, [_, _, ..]) => {
                    return Err(Fault::invalid("by", format!("say with --office which backup of {id} takes over")));
                }
                (by, _) => {
                    let who = by.map_or("any office of this server".into(), |by| by.to_string());
                    return Err(Fault::not_ready(format!(
                        "{id} does not have {who} as a backup here; add it to `backup` in {id}'s office.toml, and import that"
                    )));
                }
            };
            // Its name goes on the "Issued by" line.
            let backup = self.known_office(by).await?;
            let changed = engine.store.take_over(id, &backup.office, &self.user).await?;
            self.tell_peers(id, Some(by), changed).await
        })
        .await
    }

    async fn hand_back(self, request: HandBackRequest) -> Result<CoverResponse> {
        unstoppable(async move {
            let stored = self.office(&request.office).await?;
            let (engine, id) = (&self.engine, stored.office.id);
            let by = self.backup_meant(&request.by)?;
            peers::catch_up(engine, &stored.office).await;
            let hosts_it = !engine.hosted([id]).await?.is_empty();
            let ending = match by.filter(|by| *by != id) {
                Some(by) => vec![Some(by)],
                // The office itself ends every cover, and a backup only its own.
                None if hosts_it => vec![None],
                None => engine
                    .hosted(engine.store.office_ids().await?)
                    .await?
                    .into_iter()
                    .map(Some)
                    .collect(),
            };
            let mut changed = false;
            for by in ending {
                changed |= engine.store.hand_back(id, by, &self.user).await?;
            }
            self.tell_peers(id, None, changed).await
        })
        .await
    }

    /// Passes a change of cover on at once, and says who has not heard and who else is covering.
    async fn tell_peers(
        &self,
        id: OfficeId,
        by: Option<OfficeId>,
        changed: bool,
    ) -> Result<CoverResponse> {
        let office = &self.known_office(id).await?.office;
        let mut unreached = peers::catch_up(&self.engine, office).await;
        // One that refuses to answer has still heard.
        unreached.retain(|(_, why)| !why.contains(peers::NOT_A_BACKUP));
        let unreached = unreached.into_iter().map(|(peer, why)| {
            PEER_UNREACHED.finding(format!(
                "{peer} has not been told, as {why}; it will be once it answers. Until then, what it issues is unknown here, so tell it by telephone"
            ))
        });
        let status = peers::status(&self.engine, office).await?;
        let others =
            status.covers.iter().filter(|cover| by.is_none_or(|by| by.as_str() != cover.by));
        let others =
            others.map(|cover| ALSO_COVERED.finding(format!("{} is covering {id}", cover.by)));
        let findings = wire::findings(&unreached.chain(others).collect::<Vec<_>>());
        Ok(CoverResponse { status: Some(status), findings, changed })
    }

    async fn pull_office(self, request: PullOfficeRequest) -> Result<PullOfficeResponse> {
        let id = self.office_id(&request.office).await?;
        let id = id.ok_or_else(|| Fault::invalid("office", "say which office to pull"))?;
        self.may_act_for(id)?;
        let changed = peers::pull(&self.engine, id, &self.user).await?;
        let stored = self.known_office(id).await?;
        peers::catch_up(&self.engine, &stored.office).await;
        let file_count = stored.files.len().try_into().unwrap_or(u32::MAX);
        Ok(PullOfficeResponse { office: Some(wire::office(&stored.office)), changed, file_count })
    }
}
