//! `plot`: draws a point's hydrograph as SVG.

use std::fs;

use freshet_proto::v1;
use serde_json::json;

use crate::{
    args::plot::Command,
    client::{Client, paged},
    error::{Error, ErrorKind, Result},
    files, show,
};

pub(super) async fn run(client: &Client, Command::Plot { lid, draft, output }: Command) -> Result {
    let lid = lid.to_string();
    let svg = match draft {
        Some(draft_id) => of_draft(client, &lid, draft_id).await?,
        None => of_live_event(client, &lid).await?,
    };
    if let Some(path) = &output {
        fs::write(path, &svg).map_err(|cause| files::write_error(path, &cause))?;
    }
    match output {
        _ if client.json => show::json_document(&json!({ "lid": lid, "svg": svg })),
        Some(_) => Ok(()),
        None => show::text(&svg),
    }
}

async fn gauge(client: &Client, office: &str, lid: &str) -> Result<v1::Gauge> {
    let request =
        v1::GetGaugeRequest { office: office.into(), lid: lid.into(), ..Default::default() };
    Ok(client.gauges().get_gauge(request).await?.into_inner())
}

async fn of_live_event(client: &Client, lid: &str) -> Result<String> {
    let (office, gauge) = (client.office.clone(), gauge(client, &client.office, lid).await?);
    let request =
        v1::ListEventsRequest { office, mode: client.mode, lid: lid.into(), ..Default::default() };
    let live = paged!(client.events(), list_events, request, events, None);
    Ok(freshet_console::hydrograph(&gauge, &live.events))
}

async fn of_draft(client: &Client, lid: &str, draft_id: String) -> Result<String> {
    let draft = client.drafts().get_draft(v1::GetDraftRequest { draft_id }).await?.into_inner();
    let Some(point) = draft.points.iter().find(|point| point.lid == lid) else {
        let lids = Vec::from_iter(draft.points.iter().map(|point| point.lid.as_str()));
        let message = format!("draft {} has no point {lid}; it has {}", draft.id, lids.join(", "));
        return Err(Error::new(ErrorKind::NotFound, message));
    };
    Ok(freshet_console::draft_hydrograph(&gauge(client, &draft.office, lid).await?, point))
}
