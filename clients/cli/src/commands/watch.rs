//! `watch`: an office's news as it happens.

use freshet_proto::v1::{self, notice::News};
use serde_json::{Value, json};

use crate::{
    client::Client,
    failure::{Failure, Result},
    show::{self, code, events, short_time, time_json, word},
};

pub(super) async fn run(client: &Client, cursor: Option<String>) -> Result {
    let (mut cursor, mut has_begun) = (cursor.unwrap_or_default(), false);
    let request = v1::WatchOfficeRequest { office: client.office.clone(), cursor: cursor.clone() };
    let mut notices = client.events().watch_office(request).await?.into_inner();
    let ending = loop {
        let notice = match notices.message().await {
            Ok(Some(notice)) => notice,
            Ok(None) => break Failure::new("the server ended the watch"),
            Err(status) => break status.into(),
        };
        let alert = |it: &v1::RainAlert| {
            ("rain_alert", show::rain::alert_json(it), format!("ALERT {}", it.text))
        };
        match notice.news.as_ref().map(describe).or(notice.rain_alert.as_ref().map(alert)) {
            Some((kind, object, _)) if client.json => {
                show::line(
                    json!({ "cursor": notice.cursor, "time": time_json(notice.time), kind: object }),
                )?;
            }
            Some((.., sentence)) => {
                show::line(format_args!("{}  {sentence}", short_time(notice.time)))?
            }
            None if !has_begun => show::note("Watching. Ctrl-C stops."),
            None => {}
        }
        (cursor, has_begun) = (notice.cursor, true);
    };
    let freshet = client.command_at_office();
    let resume = |cursor| format!("To go on with no gap: {freshet} watch --cursor {cursor}");
    Err(ending.advise(show::optional(&cursor).map(resume)))
}

/// The kind of news, as JSON and as a sentence.
fn describe(news: &News) -> (&'static str, Value, String) {
    match news {
        News::Product(product) => {
            let (id, author, mode) =
                (&product.product_id, &product.author, word(product.mode()).unwrap_or_default());
            (
                "product",
                json!({ "id": id, "author": author, "mode": mode }),
                format!("{mode} product {id}, from {author}"),
            )
        }
        News::Event(event) => {
            let vtec = event.vtec.clone().unwrap_or_default();
            let (mode, standing) =
                (word(event.mode()).unwrap_or_default(), events::standing(event));
            let sentence = format!(
                "{mode} {} at {}: {}, {standing}",
                events::number(&vtec),
                vtec.lid,
                code(vtec.action())
            );
            ("event", events::event_json(event), sentence)
        }
        News::StaleDraft(stale) => (
            "stale_draft",
            json!({ "id": stale.draft_id, "author": stale.author, "lids": stale.lids }),
            format!(
                "draft {} by {} is stale for {}",
                stale.draft_id,
                stale.author,
                stale.lids.join(", ")
            ),
        ),
    }
}
