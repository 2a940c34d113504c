//! `RainService`: the rainfall watch, its alerts, documents and map, and guidance products.

use freshet_engine::{
    guidance,
    rain::{self, AreaReport, RainWatch},
};
use freshet_issuing::GuidanceRequest;
use freshet_proto::{
    time::{self, stamp},
    v1::{rain_service_server::RainService, *},
};
use freshet_wire as wire;

use super::{
    api::service,
    translate::{issue_response, named_mode},
};
use crate::{Error, access::Caller, error::Result, paging::Paging};

const DEFAULT_MAP_MINUTES: u32 = 60;
const LONGEST_MAP_MINUTES: u32 = 4320;

service!(RainService {
    fn list_rain_areas(ListRainAreasRequest) -> ListRainAreasResponse, Viewer;
    fn run_rain_watch(RunRainWatchRequest) -> RunRainWatchResponse, Forecaster, detached;
    fn set_action_values(SetActionValuesRequest) -> RunRainWatchResponse, Forecaster, detached;
    fn list_rain_alerts(ListRainAlertsRequest) -> ListRainAlertsResponse, Viewer;
    fn get_rain_document(GetRainDocumentRequest) -> RainDocument, Viewer;
    fn get_rain_map(GetRainMapRequest) -> RainMap, Viewer;
    fn list_guidance_products(ListGuidanceProductsRequest) -> ListGuidanceProductsResponse, Viewer;
    fn issue_guidance(IssueGuidanceRequest) -> IssueGuidanceResponse, Forecaster, detached;
});

/// The rainfall watch of the office that a request names.
async fn watch_named(caller: &Caller, office: &str) -> Result<RainWatch> {
    Ok(rain::watch_of(caller.engine(), &*caller.office(office).await?).await?)
}

async fn list_rain_areas(
    caller: Caller,
    request: ListRainAreasRequest,
) -> Result<ListRainAreasResponse> {
    let paging = Paging::new(request.page_size, &request.page_token)?;
    let watch = watch_named(&caller, &request.office).await?;
    let Some(AreaReport { checked, areas, common_notes }) =
        rain::areas(caller.store(), &watch).await?
    else {
        return Ok(ListRainAreasResponse::default());
    };
    let listed =
        paging.window(&areas).map(|(key, area)| (key, wire::rain::area(area, &common_notes)));
    let (areas, next_page_token) = paging.fill(listed);
    let (checked, common_notes) = (Some(stamp(checked)), wire::findings(&common_notes));
    Ok(ListRainAreasResponse { areas, next_page_token, checked, common_notes })
}

async fn run_rain_watch(
    caller: Caller,
    request: RunRainWatchRequest,
) -> Result<RunRainWatchResponse> {
    let watch = watch_named(&caller, &request.office).await?;
    let raised = rain::run_cycle(caller.engine(), watch.office).await?;
    Ok(RunRainWatchResponse { alerts: raised.iter().map(wire::rain::alert).collect() })
}

async fn set_action_values(
    caller: Caller,
    request: SetActionValuesRequest,
) -> Result<RunRainWatchResponse> {
    let watch = watch_named(&caller, &request.office).await?;
    let (by_area, mode) = (request.values.into_iter().collect(), named_mode(request.mode)?);
    let raised = rain::set_action_values(
        caller.engine(),
        &watch,
        &request.guidan,
        by_area,
        mode,
        caller.user(),
    )
    .await?;
    Ok(RunRainWatchResponse { alerts: raised.iter().map(wire::rain::alert).collect() })
}

async fn list_rain_alerts(
    caller: Caller,
    request: ListRainAlertsRequest,
) -> Result<ListRainAlertsResponse> {
    let paging = Paging::new(request.page_size, &request.page_token)?;
    let (office, from) =
        (caller.office(&request.office).await?.office.id, time::read(request.raised_from));
    let found = rain::alerts(caller.store(), office, from, paging.query()).await?;
    let (alerts, next_page_token) =
        paging.fill(found.iter().map(|it| (it.number, wire::rain::alert(it))));
    Ok(ListRainAlertsResponse { alerts, next_page_token })
}

async fn get_rain_document(
    caller: Caller,
    request: GetRainDocumentRequest,
) -> Result<RainDocument> {
    let watch = watch_named(&caller, &request.office).await?;
    let (text, overdue) = rain::document(caller.store(), &watch, &request.name).await?;
    Ok(RainDocument { text, notes: wire::findings(overdue.as_slice()) })
}

async fn get_rain_map(caller: Caller, request: GetRainMapRequest) -> Result<RainMap> {
    let watch = watch_named(&caller, &request.office).await?;
    let minutes = match request.minutes {
        0 => DEFAULT_MAP_MINUTES,
        given @ ..=LONGEST_MAP_MINUTES => given,
        _ => {
            return Err(Error::bad_field(
                "minutes",
                format!("it is at most {LONGEST_MAP_MINUTES}"),
            ));
        }
    };
    let until = request.until.map(|until| wire::vtec_time("until", until)).transpose()?;
    let map = rain::map(caller.store(), watch, until, minutes).await?;
    Ok(map.map(wire::rain::map).unwrap_or_default())
}

async fn list_guidance_products(
    caller: Caller,
    request: ListGuidanceProductsRequest,
) -> Result<ListGuidanceProductsResponse> {
    let paging = Paging::new(request.page_size, &request.page_token)?;
    let stored = caller.office(&request.office).await?;
    let setup = rain::setup(caller.engine(), stored.office.id, stored.revision).await?;
    let listed = setup.definitions.summaries().map(|definition| GuidanceProduct {
        id: definition.id.into(),
        awips_ids: definition.awips_ids.into_iter().map(String::from).collect(),
        group: definition.is_group,
    });
    let (products, next_page_token) = paging.fill(paging.window(listed));
    Ok(ListGuidanceProductsResponse { products, next_page_token })
}

async fn issue_guidance(
    caller: Caller,
    request: IssueGuidanceRequest,
) -> Result<IssueGuidanceResponse> {
    let stored = caller.office(&request.office).await?;
    let request = GuidanceRequest {
        office: stored.office.id,
        id: &request.id,
        mode: caller.mode(request.mode)?,
        preview: request.validate_only,
        author: caller.user(),
        override_reason: &request.override_reason,
    };
    let issued = guidance::issue(caller.engine(), &stored, request).await?.into_iter();
    Ok(IssueGuidanceResponse {
        products: issued.map(|own| issue_response(&stored.office, own)).collect(),
    })
}
