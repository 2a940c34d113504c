//! Polling NWPS and USGS for the readings of the offices' points.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt,
    sync::Arc,
    time::Duration,
};

use chrono::{SecondsFormat, TimeDelta};
use freshet_codes::{Lid, Time};
use freshet_config::Polling;
use freshet_engine::{
    Engine, Unrestricted,
    ingest::{FileOptions, Ingest},
    offices, run_blocking,
};
use freshet_feeds::Options;
use freshet_river::TimeWindows;
use reqwest::Url;
use serde_json::Value;
use tokio::time::{Instant, sleep, sleep_until};

use crate::{Error, http::AgencyClient, schedule::Schedule};

const SITES_PER_REQUEST: usize = 25;
const MAX_PAGES: usize = 100;
/// The USGS codes for stage, flow, and three kinds of pool elevation.
const USGS_PARAMETERS: &str = "00065,00060,00062,62614,62615";
/// How far a request to USGS reaches back before the previous one, to catch values reported late.
const OVERLAP: TimeDelta = TimeDelta::hours(6);
const MAX_LOOK_BACK: TimeDelta = TimeDelta::days(30);
/// How often the offices' points are listed again, to notice those that have been imported.
const RELIST_INTERVAL: Duration = Duration::from_secs(10);

/// A source of readings that can be polled.
#[derive(Clone, Copy)]
pub(crate) enum Agency {
    Nwps,
    Usgs,
}

impl Agency {
    fn name(self) -> &'static str {
        match self {
            Self::Nwps => "NWPS",
            Self::Usgs => "USGS",
        }
    }

    fn default_url(self) -> &'static str {
        match self {
            Self::Nwps => "https://api.water.noaa.gov/nwps/v1",
            Self::Usgs => "https://api.waterdata.usgs.gov/ogcapi/v0",
        }
    }
}

/// One thing to ask an agency for, again and again.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Request {
    /// One NWPS gauge.
    Gauge(Lid),
    /// USGS site numbers, and the longest look-back among their points.
    Sites(Vec<String>, TimeDelta),
}

impl fmt::Display for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Gauge(lid) => write!(f, "NWPS {lid}"),
            Self::Sites(sites, _) => write!(f, "USGS {}", sites.join(",")),
        }
    }
}

struct Poller<'a> {
    engine: &'a Arc<Engine>,
    agency: Agency,
    polling: &'a Polling,
    client: AgencyClient,
    /// For each USGS request, the start of its last fetch that was stored in full.
    last_fetched: BTreeMap<Request, Time>,
}

/// Polls an agency, if that is configured.
pub(crate) async fn run(engine: &Arc<Engine>, agency: Agency, polling: Option<&Polling>) {
    let Some(polling) = polling else { return };
    let name = agency.name();
    if engine.store.is_replay() {
        return tracing::warn!("{name} is not polled, because this store is a replay");
    }
    let known = engine.store.office_ids().await.unwrap_or_default();
    for id in polling.offices.iter().filter(|id| !known.contains(id)) {
        tracing::warn!("{name} is to be polled for {id}, but there is no such office yet");
    }
    let Some(base) = polling.url.clone().or_else(|| agency.default_url().parse().ok()) else {
        return;
    };
    match AgencyClient::new(base, polling) {
        Ok(client) => {
            Poller { engine, agency, polling, client, last_fetched: BTreeMap::new() }.run().await
        }
        Err(error) => tracing::error!("{name} cannot be polled: {error:?}"),
    }
}

impl Poller<'_> {
    async fn run(mut self) {
        let mut schedule = Schedule::new(self.polling.every, self.polling.retry, Instant::now());
        let relist_interval = RELIST_INTERVAL.min(self.polling.every);
        // The last refusal of each request, so that one that persists is logged once.
        let mut refusals = BTreeMap::new();
        let mut next_listing = Instant::now();
        loop {
            // Points are not listed before every request: with thousands, that is the greater work.
            if next_listing <= Instant::now() {
                let Ok(wanted) = self.list_requests().await else {
                    sleep(relist_interval).await;
                    continue;
                };
                schedule.set_requests(wanted, Instant::now());
                next_listing = Instant::now() + relist_interval;
            }
            let Some((request, due)) = schedule.next().filter(|(_, due)| *due <= next_listing)
            else {
                sleep_until(next_listing).await;
                continue;
            };
            sleep_until(due).await;
            match self.fetch(&request).await {
                Ok(()) => drop(refusals.remove(&request)),
                Err(Error::RequestRefused(cause)) => {
                    if refusals.insert(request.clone(), cause.clone()).as_ref() != Some(&cause) {
                        tracing::warn!("{request}: {cause}");
                    }
                }
                Err(error) => {
                    tracing::warn!("{request}: {error}; it will be tried again");
                    schedule.record_failure(request, error.retry_after(), Instant::now());
                    continue;
                }
            }
            schedule.record_answer(request, Instant::now());
        }
    }

    /// The requests that cover the present points of the polled offices.
    async fn list_requests(&self) -> Result<Vec<Request>, Error> {
        let (store, polled) = (&self.engine.store, &self.polling.offices);
        let (mut lids, mut sites, now) = (BTreeSet::new(), BTreeMap::new(), store.now());
        for stored in offices::all(store).await? {
            let office = &stored.office;
            if !polled.is_empty() && !polled.contains(&office.id) {
                continue;
            }
            for point in &office.points {
                lids.insert(point.lid);
                let look_back = now - TimeWindows::for_point(office, point, now).observed_from;
                sites.extend(point.usgs_id.clone().map(|site| (site, look_back)));
            }
        }
        let batch = |sites: &[(String, TimeDelta)]| {
            let look_back = sites.iter().map(|(_, look_back)| *look_back).max().unwrap_or(OVERLAP);
            Request::Sites(sites.iter().map(|(site, _)| site.clone()).collect(), look_back)
        };
        Ok(match self.agency {
            Agency::Nwps => lids.into_iter().map(Request::Gauge).collect(),
            Agency::Usgs => Vec::from_iter(sites).chunks(SITES_PER_REQUEST).map(batch).collect(),
        })
    }

    /// Makes a request, and stores the readings in the reply.
    async fn fetch(&mut self, request: &Request) -> Result<(), Error> {
        let now = self.engine.store.now();
        match request {
            Request::Gauge(lid) => {
                let url = self.client.url(&["gauges", lid.as_str(), "stageflow"]);
                self.ingest_reply(request, Some(*lid), self.client.get(url).await?).await
            }
            Request::Sites(sites, look_back) => {
                let since = self.last_fetched.get(request).map(|last| *last - OVERLAP);
                let from = since.into_iter().fold(now - MAX_LOOK_BACK.min(*look_back), Time::max);
                self.fetch_pages(request, self.first_page_url(sites, from)).await?;
                self.last_fetched.insert(request.clone(), now);
                Ok(())
            }
        }
    }

    /// The URL of the first page of these USGS sites' values since `from`.
    fn first_page_url(&self, sites: &[String], from: Time) -> Url {
        let sites: Vec<String> = sites.iter().map(|site| format!("USGS-{site}")).collect();
        let mut url = self.client.url(&["collections", "continuous", "items"]);
        url.query_pairs_mut()
            .append_pair("f", "json")
            .append_pair("monitoring_location_id", &sites.join(","))
            .append_pair("parameter_code", USGS_PARAMETERS)
            .append_pair("time", &format!("{}/..", from.to_rfc3339_opts(SecondsFormat::Secs, true)))
            .append_pair("limit", "10000");
        url
    }

    /// Follows the pages from `url`, storing each as it comes, so that a failure loses no earlier page.
    async fn fetch_pages(&self, request: &Request, mut url: Url) -> Result<(), Error> {
        let mut fetched = BTreeSet::new();
        while fetched.len() < MAX_PAGES && fetched.insert(url.clone()) {
            let body = self.client.get(url.clone()).await?;
            let (body, next) = run_blocking(move || Ok(strip_links(body))).await?;
            self.ingest_reply(request, None, body).await?;
            let Some(next) = next else { return Ok(()) };
            url = (url.join(&next)).map_err(|_| {
                Error::RequestRefused("the link to the next page is no address".into())
            })?;
        }
        Err(Error::RequestRefused(format!("the pages run in a circle, or are over {MAX_PAGES}")))
    }

    /// Stores the readings in a reply. Fails if the reply had errors and gave nothing.
    async fn ingest_reply(
        &self,
        request: &Request,
        lid: Option<Lid>,
        body: Vec<u8>,
    ) -> Result<(), Error> {
        let (engine, user, name) = (self.engine.clone(), self.agency.name(), request.to_string());
        let options = Options { now: engine.store.now(), lid };
        let reports = run_blocking(move || {
            let mut ingest = Ingest::new(&engine, user, &Unrestricted);
            let file = FileOptions::new(&name, options);
            let pending = ingest.read_file(file, &mut &body[..], &mut |_| true)?;
            ingest.finish_file(pending)?;
            // An agency's reply is not trusted as a source of products.
            Ok(ingest.finish_readings_only())
        })
        .await?;
        let Some(report) = reports.first() else { return Ok(()) };
        let no_data = freshet_feeds::rules::NO_DATA.code;
        match report.findings.iter().find(|finding| finding.code != no_data) {
            // The reply may be a proxy's error page, or have been cut short.
            Some(finding) if report.failed() => {
                Err(Error::RequestFailed { cause: finding.message.clone(), retry_after: None })
            }
            Some(finding) => {
                tracing::info!("{request}: {}", finding.message);
                Ok(())
            }
            None => Ok(()),
        }
    }
}

/// Removes the links from a USGS page, since the reader would warn of them. Gives the rest of the
/// page, and the link to the next one.
fn strip_links(body: Vec<u8>) -> (Vec<u8>, Option<String>) {
    let Ok(Value::Object(mut page)) = serde_json::from_slice(&body) else { return (body, None) };
    let links = page.remove("links").unwrap_or_default();
    let next = links.as_array().into_iter().flatten().find(|link| link["rel"] == "next");
    let next = next.and_then(|link| link["href"].as_str()).map(String::from);
    (Value::Object(page).to_string().into_bytes(), next)
}
