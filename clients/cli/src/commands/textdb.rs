//! `textdb`: lists, reads and purges the text database's versions of each AWIPS id.

use freshet_proto::v1;
use serde_json::{Value, json};

use crate::{
    args::deliveries::{TextCommand, Textdb},
    client::{Client, paged},
    error::Result,
    show::{self, count, short_time, time_json},
};

pub(super) async fn run(client: &Client, Textdb { command, work, target }: Textdb) -> Result {
    let shelf = Some(v1::TextShelf { target: target.unwrap_or_default(), mode: client.mode, work });
    match command {
        TextCommand::List { awips_id } => {
            let awips_id = awips_id.unwrap_or_default();
            let request = v1::ListTextsRequest { shelf, awips_id, ..Default::default() };
            let texts = paged!(client.texts(), list_texts, request, texts, None).texts;
            let header = ["AWIPS ID", "BACK", "TYPE", "ISSUED", "PRODUCT"];
            show::list(
                client.json,
                ("texts", text_json),
                (header, text_row),
                &texts,
                "There is no such text.",
            )
        }
        TextCommand::Read { awips_id, back } => {
            let request = v1::GetTextRequest { shelf, awips_id, back };
            let found = client.texts().get_text(request).await?.into_inner();
            if client.json {
                show::json_document(&text_json(&found))
            } else {
                show::text(&found.text)
            }
        }
        TextCommand::Purge { awips_id, all, keep } => {
            let awips_id = awips_id.unwrap_or_default();
            let request = v1::PurgeTextsRequest { shelf, awips_id, all, keep };
            let purged = client.texts().purge_texts(request).await?.into_inner().purged;
            if client.json {
                show::json_document(&json!({ "purged": purged }))
            } else {
                show::line(format_args!("Purged {}.", count(purged, "version")))
            }
        }
    }
}

fn text_json(text: &v1::StoredText) -> Value {
    json!({
        "awips_id": text.awips_id,
        "back": text.back,
        "type": text.product_type,
        "product_id": text.product_id,
        "office": text.office,
        "issued": time_json(text.issued),
        "text": show::non_empty(&text.text),
    })
}

fn text_row(text: &v1::StoredText) -> [String; 5] {
    let v1::StoredText { awips_id, back, product_type, issued, product_id, .. } = text.clone();
    [awips_id, back.to_string(), product_type, short_time(issued), product_id]
}
