//! `save-settings`: prints a draft's choices as a `.pcc` file, or stores them in its office.

use freshet_proto::v1;
use serde_json::json;
use tonic::Code;

use crate::{
    client::Client,
    error::{Error, ErrorKind, Result},
    show,
};

pub(super) async fn run(
    client: &Client,
    draft_id: String,
    name: Option<String>,
    replace: bool,
) -> Result {
    let request = v1::ExportDraftSettingsRequest { draft_id };
    let v1::ExportDraftSettingsResponse { text, office } =
        client.drafts().export_draft_settings(request).await?.into_inner();
    if let Some(name) = &name {
        let request = v1::SaveTemplateRequest {
            office,
            name: format!("{name}.pcc"),
            text: text.clone(),
            previous_text: (!replace).then(String::new),
        };
        client.templates().save_template(request).await.map_err(|status| match status.code() {
            Code::Aborted if !replace => Error::new(
                ErrorKind::InvalidArgument,
                format!(
                    "settings called {name} exist already; choose another name, or give --replace"
                ),
            ),
            _ => status.into(),
        })?;
    }
    match name {
        _ if client.json => show::json_document(&json!({ "name": name, "text": text })),
        Some(name) => show::line(format_args!("Saved. Draft with them by --settings {name}")),
        None => show::text(&text),
    }
}
