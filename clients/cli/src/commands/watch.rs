//! `watch`: prints an office's new products, changed events, stale drafts and rainfall alerts as
//! they happen.

use freshet_proto::v1::{self, notice::News};
use serde_json::{Value, json};

use crate::{
    client::Client,
    error::{Error, ErrorKind, Result},
    show::{self, code, events, lowercase_name, short_time, time_json},
};

pub(super) async fn run(client: &Client, cursor: Option<String>) -> Result {
    let (mut cursor, mut has_started) = (cursor.unwrap_or_default(), false);
    let request = v1::WatchOfficeRequest { office: client.office.clone(), cursor: cursor.clone() };
    let mut notices = client.events().watch_office(request).await?.into_inner();
    let error = loop {
        let notice = match notices.message().await {
            Ok(Some(notice)) => notice,
            Ok(None) => break Error::new(ErrorKind::Connection, "the server ended the watch"),
            Err(status) => break status.into(),
        };
        let from_news = notice.news.as_ref().map(describe_news);
        match from_news.or(notice.rain_alert.as_ref().map(describe_alert)) {
            Some(Description { kind, json, .. }) if client.json => {
                show::line(
                    json!({ "cursor": notice.cursor, "time": time_json(notice.time), kind: json }),
                )?;
            }
            Some(Description { sentence, .. }) => {
                show::line(format_args!("{}  {sentence}", short_time(notice.time)))?
            }
            None if !has_started => show::note("Watching. Ctrl-C stops."),
            None => {}
        }
        (cursor, has_started) = (notice.cursor, true);
    };
    let freshet = client.command_with_office();
    let resume = |cursor| format!("To go on with no gap: {freshet} watch --cursor {cursor}");
    Err(error.with_advice(show::non_empty(&cursor).map(resume)))
}

/// One notice, in both of the forms that the command can print.
struct Description {
    /// The key under which `json` is printed, such as `product`.
    kind: &'static str,
    json: Value,
    sentence: String,
}

fn describe_alert(alert: &v1::RainAlert) -> Description {
    Description {
        kind: "rain_alert",
        json: show::rain::alert_json(alert),
        sentence: format!("ALERT {}", alert.text),
    }
}

fn describe_news(news: &News) -> Description {
    match news {
        News::Product(product) => {
            let (id, author, mode) = (
                &product.product_id,
                &product.author,
                lowercase_name(product.mode()).unwrap_or_default(),
            );
            Description {
                kind: "product",
                json: json!({ "id": id, "author": author, "mode": mode }),
                sentence: format!("{mode} product {id}, from {author}"),
            }
        }
        News::Event(event) => {
            let vtec = event.vtec.clone().unwrap_or_default();
            let (mode, state) =
                (lowercase_name(event.mode()).unwrap_or_default(), events::state_label(event));
            let sentence = format!(
                "{mode} {} at {}: {}, {state}",
                events::event_label(&vtec),
                vtec.lid,
                code(vtec.action())
            );
            Description { kind: "event", json: events::event_json(event), sentence }
        }
        News::StaleDraft(stale) => Description {
            kind: "stale_draft",
            json: json!({ "id": stale.draft_id, "author": stale.author, "lids": stale.lids }),
            sentence: format!(
                "draft {} by {} is stale for {}",
                stale.draft_id,
                stale.author,
                stale.lids.join(", ")
            ),
        },
    }
}
