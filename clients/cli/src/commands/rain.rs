//! `rain` and `guidance`: the rainfall watch, and guidance products.

use freshet_proto::v1;
use serde_json::json;

use super::records::{DEFAULT_LIST_LIMIT, note_if_truncated};
use crate::{
    args::rain::{Command, GuidanceCommand, RainCommand},
    client::{Client, paged},
    error::{Error, ErrorKind, Result},
    files,
    show::{self, rain::alert_json},
};

pub(super) async fn run(client: &Client, command: Command) -> Result {
    match command {
        Command::Rain { action: None } => areas(client, None).await,
        Command::Rain { action: Some(action) } => rain(client, action).await,
        Command::Guidance { action: None } => definitions(client).await,
        Command::Guidance { action: Some(GuidanceCommand::Preview { id }) } => {
            issue(client, id, String::new(), true).await
        }
        Command::Guidance { action: Some(GuidanceCommand::Issue { id, override_reason }) } => {
            issue(client, id, override_reason.unwrap_or_default(), false).await
        }
    }
}

async fn rain(client: &Client, command: RainCommand) -> Result {
    let (mut rain, office) = (client.rain(), client.office.clone());
    match command {
        RainCommand::Run => {
            let response = rain.run_rain_watch(v1::RunRainWatchRequest { office }).await?;
            areas(client, Some(&response.get_ref().alerts)).await
        }
        RainCommand::Action { area, value, guidan } => {
            let guidan = guidan.as_deref().map(files::read_text).transpose()?.unwrap_or_default();
            let values = area.zip(value).into_iter().collect();
            let response = rain
                .set_action_values(v1::SetActionValuesRequest {
                    office,
                    values,
                    guidan,
                    mode: client.mode,
                })
                .await?;
            show::note("Changed until new guidance comes.");
            areas(client, Some(&response.get_ref().alerts)).await
        }
        RainCommand::Alerts { all } => {
            let request = v1::ListRainAlertsRequest { office, ..Default::default() };
            let listed = paged!(
                rain,
                list_rain_alerts,
                request,
                alerts,
                (!all).then_some(DEFAULT_LIST_LIMIT)
            );
            let row = |it: &v1::RainAlert| [show::short_time(it.raised), it.text.clone()];
            let columns = (["RAISED", "ALERT"], row as fn(&_) -> _);
            show::list(
                client.json,
                ("alerts", alert_json),
                columns,
                &listed.alerts,
                "There has been no alert.",
            )?;
            note_if_truncated(&listed.next_page_token);
            Ok(())
        }
        RainCommand::Show { name } => {
            let document =
                rain.get_rain_document(v1::GetRainDocumentRequest { office, name }).await?;
            let v1::RainDocument { text, notes } = document.into_inner();
            show::findings(&notes);
            if client.json {
                show::json_document(&json!({ "text": text, "notes": show::findings_json(&notes) }))
            } else {
                show::text(&text)
            }
        }
    }
}

/// Prints the ranked areas. `raised` holds the alerts of a watch run that this command started, if
/// it started one.
async fn areas(client: &Client, raised: Option<&[v1::RainAlert]>) -> Result {
    let request = v1::ListRainAreasRequest { office: client.office.clone(), ..Default::default() };
    let listed = paged!(client.rain(), list_rain_areas, request, areas, None);
    if client.json {
        let mut document = show::rain::areas_json(&listed);
        if let Some(raised) = raised {
            document["alerts"] = raised.iter().map(alert_json).collect();
        }
        return show::json_document(&document);
    }
    show::rain::areas(&listed)?;
    show::rain::alerts(raised.unwrap_or_default())
}

/// Lists the office's guidance products and groups.
async fn definitions(client: &Client) -> Result {
    let request =
        v1::ListGuidanceProductsRequest { office: client.office.clone(), ..Default::default() };
    let products = paged!(client.rain(), list_guidance_products, request, products, None).products;
    show::list(
        client.json,
        (
            "products",
            |it: &v1::GuidanceProduct| json!({ "id": it.id, "group": it.group, "awips_ids": it.awips_ids }),
        ),
        (["ID", "KIND", "ISSUES"], |it: &v1::GuidanceProduct| {
            [
                it.id.clone(),
                if it.group { "group" } else { "product" }.into(),
                it.awips_ids.join(", "),
            ]
        }),
        &products,
        "No guidance product is defined; import a file of TEXT and PROD definitions.",
    )
}

/// Issues a guidance product or group, or only previews it.
async fn issue(client: &Client, id: String, override_reason: String, preview: bool) -> Result {
    let (office, mode) = (client.office.clone(), client.mode);
    let request =
        v1::IssueGuidanceRequest { office, id, mode, override_reason, validate_only: preview };
    let products = client.rain().issue_guidance(request).await?.into_inner().products;
    if client.json {
        let products: Vec<_> = products.iter().map(show::drafts::issue_result_json).collect();
        show::json_document(&json!({ "products": products }))?;
    } else {
        products.iter().try_for_each(|product| show::drafts::issue_result(client, product))?;
    }
    let is_blocked = products.iter().any(|product| show::has_blocking_finding(&product.findings));
    if preview && is_blocked { Err(Error::silent(ErrorKind::Refused)) } else { Ok(()) }
}
