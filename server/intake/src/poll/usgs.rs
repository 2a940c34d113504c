//! The requests and pages of USGS's OGC API.

use std::collections::BTreeSet;

use chrono::{DateTime, SecondsFormat};
use freshet_codes::Time;
use freshet_polling::Query;
use reqwest::Url;
use serde_json::Value;

use crate::http::AgencyClient;

const SITE_PREFIX: &str = "USGS-";

/// The URL of the first page of a query for these sites.
pub(super) fn first_page_url(client: &AgencyClient, sites: &[String], query: Query) -> Url {
    let sites = Vec::from_iter(sites.iter().map(|site| format!("{SITE_PREFIX}{site}")));
    let from = |time: Time| format!("{}/..", time.to_rfc3339_opts(SecondsFormat::Secs, true));
    let mut url = client.url(&["collections", "continuous", "items"]);
    url.query_pairs_mut()
        .append_pair("f", "json")
        .append_pair("monitoring_location_id", &sites.join(","))
        .append_pair("parameter_code", &freshet_feeds::usgs_parameter_codes())
        .append_pair("time", &from(query.observed_from))
        .extend_pairs(query.changed_from.map(|time| ("last_modified", from(time))))
        .append_pair("limit", "10000");
    url
}

/// What the pages of a reply hold, apart from their values.
#[derive(Default)]
pub(super) struct Contents {
    pub(super) sites: BTreeSet<String>,
    /// The latest `last_modified`.
    pub(super) newest_change: Option<Time>,
    /// Whether a value has no `last_modified`, so that asking for changes would miss its like.
    pub(super) has_undated_value: bool,
}

/// One page of a reply.
pub(super) struct Page {
    /// The page without its links, of which the reader would warn.
    pub(super) body: Vec<u8>,
    /// The link to the next page.
    pub(super) next: Option<String>,
}

impl Page {
    /// Reads a page, and adds to `contents`. Gives `None` if this is no collection of features.
    pub(super) fn parse(body: &[u8], contents: &mut Contents) -> Option<Self> {
        let text = String::from_utf8_lossy(body);
        let mut page: Value = serde_json::from_str(text.trim_start_matches('\u{feff}')).ok()?;
        for properties in page["features"].as_array()?.iter().map(|it| &it["properties"]) {
            let site = properties["monitoring_location_id"].as_str().unwrap_or_default();
            contents.sites.insert(site.trim_start_matches(SITE_PREFIX).into());
            let changed = properties["last_modified"].as_str().unwrap_or_default();
            let changed = DateTime::parse_from_rfc3339(changed).ok().map(|time| time.to_utc());
            contents.has_undated_value |= changed.is_none();
            contents.newest_change = contents.newest_change.max(changed);
        }
        let links = page.as_object_mut()?.remove("links").unwrap_or_default();
        let next = links.as_array().into_iter().flatten().find(|link| link["rel"] == "next");
        let next = next.and_then(|link| link["href"].as_str()).map(String::from);
        Some(Self { body: page.to_string().into_bytes(), next })
    }
}
