//! The rainfall watch: how the areas stand, its alerts, its texts and its map.

use std::sync::Arc;

use chrono::TimeDelta;
use freshet_codes::{Finding, OfficeId, Time};
use freshet_guidance::{
    Setup,
    mdr::{ActionValue, read_guidan},
    rain_map,
};
use freshet_proto::{
    time::{self, stamp},
    v1::{rain_service_server::RainService, *},
};

use super::service;
use crate::{
    access::Caller,
    engine::{blocking, unstoppable},
    fault::{Fault, Result},
    paging::Paging,
    wire,
};

/// Cells along a map's longer side.
const MAP_SIDE: usize = 120;
const LONGEST_MAP_MINUTES: u32 = 4320;

service!(RainService {
    fn list_rain_areas(ListRainAreasRequest) -> ListRainAreasResponse, Viewer;
    fn run_rain_watch(RunRainWatchRequest) -> RunRainWatchResponse, Forecaster;
    fn set_action_values(SetActionValuesRequest) -> RunRainWatchResponse, Forecaster;
    fn list_rain_alerts(ListRainAlertsRequest) -> ListRainAlertsResponse, Viewer;
    fn get_rain_document(GetRainDocumentRequest) -> RainDocument, Viewer;
    fn get_rain_map(GetRainMapRequest) -> RainMap, Viewer;
    fn list_guidance_products(ListGuidanceProductsRequest) -> ListGuidanceProductsResponse, Viewer;
    fn issue_guidance(IssueGuidanceRequest) -> IssueGuidanceResponse, Forecaster;
});

impl Caller {
    /// The office meant and its watch, which must have areas.
    async fn rain_watch(&self, office: &str) -> Result<(OfficeId, Arc<Setup>)> {
        let stored = self.office(office).await?;
        let (id, revision) = (stored.office.id, stored.revision);
        let setup = self.engine.rain_setup(id, revision).await?;
        if setup.config.areas.is_empty() {
            return Err(Fault::not_ready(format!(
                "{id} watches no rainfall; import a file with a [watch] table and areas, or GeoJSON outlines"
            )));
        }
        Ok((id, setup))
    }

    fn overdue(&self, setup: &Setup, checked: Time) -> Option<Finding> {
        setup.config.settings.overdue(checked, self.engine.store.now())
    }

    async fn list_rain_areas(self, request: ListRainAreasRequest) -> Result<ListRainAreasResponse> {
        let paging = Paging::new(request.page_size, &request.page_token)?;
        let (office, setup) = self.rain_watch(&request.office).await?;
        let Some((checked, standings)) = self.engine.store.rain_standings(office).await? else {
            return Ok(ListRainAreasResponse::default());
        };
        let mut common = standings.first().map(|first| first.notes.clone()).unwrap_or_default();
        common.retain(|note| standings.iter().all(|standing| standing.notes.contains(note)));
        common.extend(self.overdue(&setup, checked));
        let listed =
            paging.window(&standings).map(|(key, it)| (key, wire::rain::area(it, &common)));
        let (areas, next_page_token) = paging.fill(listed);
        let (checked, common_notes) = (Some(stamp(checked)), wire::findings(&common));
        Ok(ListRainAreasResponse { areas, next_page_token, checked, common_notes })
    }

    async fn run_rain_watch(self, request: RunRainWatchRequest) -> Result<RunRainWatchResponse> {
        let (office, _) = self.rain_watch(&request.office).await?;
        let raised = unstoppable(async move { self.engine.watch_rain(office).await }).await?;
        Ok(RunRainWatchResponse { alerts: raised.iter().map(wire::rain::alert).collect() })
    }

    async fn set_action_values(
        self,
        request: SetActionValuesRequest,
    ) -> Result<RunRainWatchResponse> {
        let (office, setup) = self.rain_watch(&request.office).await?;
        let (store, config, now) = (&self.engine.store, &setup.config, self.engine.store.now());
        self.engine.may_change_rain_in(request.mode)?;
        if config.radars.is_empty() {
            return Err(Fault::not_ready(
                "action values are for MDR sums, and the watch has no [[radar]]",
            ));
        }
        let guidance = store.guidance(&config.guidance_locations(), now).await?;
        let (edited, mut faults) = read_guidan(&request.guidan);
        let mut values = Vec::new();
        for (area, value) in edited.into_iter().chain(request.values) {
            match ActionValue::new(config, &guidance, &area, value, now) {
                Ok(value) => values.push(value),
                Err(fault) => faults.push(fault),
            }
        }
        if !faults.is_empty() {
            return Err(Fault::bad_values("no action value was changed", faults));
        } else if values.is_empty() {
            return Err(Fault::invalid("values", "none is given; in a GUIDAN, write them as [14]"));
        }
        store.set_action_values(office, &values, &self.user).await?;
        self.run_rain_watch(RunRainWatchRequest { office: office.to_string() }).await
    }

    async fn list_rain_alerts(
        self,
        request: ListRainAlertsRequest,
    ) -> Result<ListRainAlertsResponse> {
        let paging = Paging::new(request.page_size, &request.page_token)?;
        let (office, from) =
            (self.office(&request.office).await?.office.id, time::read(request.raised_from));
        let found = self.engine.store.rain_alerts(office, from, paging.query()).await?;
        let (alerts, next_page_token) =
            paging.fill(found.iter().map(|it| (it.number, wire::rain::alert(it))));
        Ok(ListRainAlertsResponse { alerts, next_page_token })
    }

    async fn get_rain_document(self, request: GetRainDocumentRequest) -> Result<RainDocument> {
        let (office, setup) = self.rain_watch(&request.office).await?;
        let (checked, documents) =
            self.engine.store.rain_documents(office).await?.unwrap_or_default();
        let named = documents
            .named()
            .into_iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(&request.name));
        let why = match named {
            None => return Err(Fault::invalid("name", "give GUIDAN, FFAZON, MSGMDR, TAB or FAB")),
            Some((_, Some(text))) => {
                let notes = wire::findings(self.overdue(&setup, checked).as_slice());
                return Ok(RainDocument { text: text.into(), notes });
            }
            Some(("FAB", _)) => "no accumulation has raised an alert",
            Some(("TAB", _)) => "the watch has no [[accumulation]]",
            Some(_) => "the watch has no [[radar]]",
        };
        Err(Fault::not_found(format!("there is no {}: {why}", request.name.to_uppercase())))
    }

    async fn get_rain_map(self, request: GetRainMapRequest) -> Result<RainMap> {
        let (office, setup) = self.rain_watch(&request.office).await?;
        let minutes = match request.minutes {
            0 => 60,
            given @ ..=LONGEST_MAP_MINUTES => given,
            _ => {
                return Err(Fault::invalid(
                    "minutes",
                    format!("it is at most {LONGEST_MAP_MINUTES}"),
                ));
            }
        };
        let store = &self.engine.store;
        let until = request.until.map(|until| wire::codeable_time("until", until)).transpose()?;
        let until = until.into_iter().fold(store.now(), Time::min);
        let late = until - TimeDelta::minutes(setup.config.settings.late_minutes.into());
        let mut rainfall = store
            .observed_rainfall(office, late - TimeDelta::minutes(minutes.into()), until)
            .await?;
        // Rain that no longer stands for the present is not shown as if it did.
        if rainfall.iter().all(|grid| grid.end < late) {
            rainfall.clear();
        }
        let map =
            blocking(move || Ok(rain_map(&setup.config, &rainfall, until, minutes, MAP_SIDE)));
        Ok(map.await?.map(wire::rain::map).unwrap_or_default())
    }
}
