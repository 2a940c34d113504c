//! `plot`: draws a point's hydrograph as SVG.

use std::fs;

use freshet_proto::v1;
use serde_json::json;

use crate::{
    args::plot::Command,
    client::{Client, paged},
    error::Result,
    files, show,
};

pub(super) async fn run(client: &Client, Command::Plot { lid, output }: Command) -> Result {
    let (office, lid) = (client.office.clone(), lid.to_string());
    let request =
        v1::GetGaugeRequest { office: office.clone(), lid: lid.clone(), ..Default::default() };
    let gauge = client.gauges().get_gauge(request).await?.into_inner();
    let request =
        v1::ListEventsRequest { office, mode: client.mode, lid: lid.clone(), ..Default::default() };
    let live = paged!(client.events(), list_events, request, events, None);
    let svg = freshet_console::hydrograph(&gauge, &live.events);

    if let Some(path) = &output {
        fs::write(path, &svg).map_err(|cause| files::write_error(path, &cause))?;
    }
    match output {
        _ if client.json => show::json_document(&json!({ "lid": lid, "svg": svg })),
        Some(_) => Ok(()),
        None => show::text(&svg),
    }
}
