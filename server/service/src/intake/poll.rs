//! Asking NWPS and USGS for the offices' readings.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt,
    sync::Arc,
    time::Duration,
};

use chrono::{SecondsFormat, TimeDelta};
use freshet_codes::{Lid, Time};
use freshet_feeds::Options;
use freshet_river::Windows;
use reqwest::Url;
use serde_json::Value;
use tokio::time::{Instant, sleep, sleep_until};

use super::{
    file::Incoming,
    schedule::Schedule,
    settings::Polling,
    web::{Trouble, Web},
};
use crate::{
    access::Caller,
    engine::{Engine, blocking},
    fault::Fault,
};

const SITES_AT_ONCE: usize = 25;
const MOST_PAGES: usize = 100;
/// Stage, flow, and three kinds of pool elevation.
const PARAMETERS: &str = "00065,00060,00062,62614,62615";
/// How far a request to USGS reaches back before the last, for values that were reported late.
const OVERLAP: TimeDelta = TimeDelta::hours(6);
const FURTHEST_BACK: TimeDelta = TimeDelta::days(30);
/// How soon a point that was imported meanwhile is noticed.
const LOOK_AGAIN: Duration = Duration::from_secs(10);

#[derive(Clone, Copy)]
pub(super) enum Agency {
    Nwps,
    Usgs,
}

impl Agency {
    fn name_and_address(self) -> (&'static str, &'static str) {
        match self {
            Self::Nwps => ("NWPS", "https://api.water.noaa.gov/nwps/v1"),
            Self::Usgs => ("USGS", "https://api.waterdata.usgs.gov/ogcapi/v0"),
        }
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Request {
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
    caller: Caller,
    agency: Agency,
    polling: &'a Polling,
    web: Web,
    /// When each request last began that was stored in full.
    caught_up: BTreeMap<Request, Time>,
}

/// Polls an agency, if that is configured.
pub(super) async fn run(engine: &Arc<Engine>, agency: Agency, polling: Option<&Polling>) {
    let Some(polling) = polling else { return };
    let (name, usual) = agency.name_and_address();
    if engine.store.is_replay() {
        return tracing::warn!("{name} is not polled, because this store is a replay");
    }
    let known = engine.store.office_ids().await.unwrap_or_default();
    for id in polling.offices.iter().filter(|id| !known.contains(id)) {
        tracing::warn!("{name} is to be polled for {id}, but there is no such office yet");
    }
    let Some(base) = polling.url.clone().or_else(|| usual.parse().ok()) else { return };
    match Web::new(base, polling) {
        Ok(web) => {
            let caller = Caller::internal(engine, name);
            Poller { caller, agency, polling, web, caught_up: BTreeMap::new() }.run().await
        }
        Err(error) => tracing::error!("{name} cannot be polled: {error:?}"),
    }
}

impl Poller<'_> {
    async fn run(mut self) {
        let mut schedule = Schedule::new(self.polling.every, self.polling.retry, Instant::now());
        let look_again = LOOK_AGAIN.min(self.polling.every);
        // What was last logged of each request, so that a lasting refusal is told once.
        let mut refusals = BTreeMap::new();
        let mut next_look = Instant::now();
        loop {
            // Not before each request: with thousands of gauges, listing them is the greater work.
            if next_look <= Instant::now() {
                let Ok(wanted) = self.wanted().await else {
                    sleep(look_again).await;
                    continue;
                };
                schedule.want(wanted, Instant::now());
                next_look = Instant::now() + look_again;
            }
            let Some((request, due)) = schedule.next().filter(|(_, due)| *due <= next_look) else {
                sleep_until(next_look).await;
                continue;
            };
            sleep_until(due).await;
            match self.fetch(&request).await {
                Ok(()) => drop(refusals.remove(&request)),
                Err(Trouble::Refused(cause)) => {
                    if refusals.insert(request.clone(), cause.clone()).as_ref() != Some(&cause) {
                        tracing::warn!("{request}: {cause}");
                    }
                }
                Err(Trouble::Failed { cause, hold }) => {
                    tracing::warn!("{request}: {cause}; it will be tried again");
                    schedule.failed(request, hold, Instant::now());
                    continue;
                }
            }
            schedule.answered(request, Instant::now());
        }
    }

    /// The requests that cover the offices' points as they now stand.
    async fn wanted(&self) -> Result<Vec<Request>, Fault> {
        let (store, offices) = (&self.caller.engine.store, &self.polling.offices);
        let (mut lids, mut sites, now) = (BTreeSet::new(), BTreeMap::new(), store.now());
        for id in store.office_ids().await? {
            let office = &self.caller.known_office(id).await?.office;
            for point in
                office.points.iter().filter(|_| offices.is_empty() || offices.contains(&id))
            {
                lids.insert(point.lid);
                let look_back = now - Windows::of(office, point, now).observed_from;
                sites.extend(point.usgs_id.clone().map(|site| (site, look_back)));
            }
        }
        let together = |sites: &[(String, TimeDelta)]| {
            let look_back = sites.iter().map(|(_, look_back)| *look_back).max().unwrap_or(OVERLAP);
            Request::Sites(sites.iter().map(|(site, _)| site.clone()).collect(), look_back)
        };
        Ok(match self.agency {
            Agency::Nwps => lids.into_iter().map(Request::Gauge).collect(),
            Agency::Usgs => Vec::from_iter(sites).chunks(SITES_AT_ONCE).map(together).collect(),
        })
    }

    async fn fetch(&mut self, request: &Request) -> Result<(), Trouble> {
        let now = self.caller.engine.store.now();
        match request {
            Request::Gauge(lid) => {
                let url = self.web.address(&["gauges", lid.as_str(), "stageflow"]);
                self.store(request, Some(*lid), self.web.get(url).await?).await
            }
            Request::Sites(sites, look_back) => {
                let since = self.caught_up.get(request).map(|last| *last - OVERLAP);
                let from = since.into_iter().fold(now - FURTHEST_BACK.min(*look_back), Time::max);
                self.fetch_pages(request, self.first_page(sites, from)).await?;
                self.caught_up.insert(request.clone(), now);
                Ok(())
            }
        }
    }

    fn first_page(&self, sites: &[String], from: Time) -> Url {
        let sites: Vec<String> = sites.iter().map(|site| format!("USGS-{site}")).collect();
        let mut url = self.web.address(&["collections", "continuous", "items"]);
        url.query_pairs_mut()
            .append_pair("f", "json")
            .append_pair("monitoring_location_id", &sites.join(","))
            .append_pair("parameter_code", PARAMETERS)
            .append_pair("time", &format!("{}/..", from.to_rfc3339_opts(SecondsFormat::Secs, true)))
            .append_pair("limit", "10000");
        url
    }

    /// Stores each page as it comes, so that a later one's failure loses only itself.
    async fn fetch_pages(&self, request: &Request, mut url: Url) -> Result<(), Trouble> {
        let mut fetched = BTreeSet::new();
        while fetched.len() < MOST_PAGES && fetched.insert(url.clone()) {
            let body = self.web.get(url.clone()).await?;
            let (body, next) = blocking(move || Ok(without_links(body))).await?;
            self.store(request, None, body).await?;
            let Some(next) = next else { return Ok(()) };
            url = (url.join(&next))
                .map_err(|_| Trouble::Refused("the link to the next page is no address".into()))?;
        }
        Err(Trouble::Refused(format!("the pages run in a circle, or are over {MOST_PAGES}")))
    }

    async fn store(
        &self,
        request: &Request,
        lid: Option<Lid>,
        body: Vec<u8>,
    ) -> Result<(), Trouble> {
        let (caller, name) = (self.caller.clone(), request.to_string());
        let options = Options { now: caller.engine.store.now(), lid };
        let tally = blocking(move || {
            let mut reply = Incoming::new(&caller, &name, options);
            reply.read(&body[..], Default::default(), &mut |_| true)?;
            // An agency's reply is no source of products.
            Ok(reply.finish()?.0)
        })
        .await?;
        let report = tally.report();
        let mut faults =
            report.findings.iter().filter(|it| it.code != freshet_feeds::rules::NO_DATA.code);
        match faults.next() {
            // Such as a proxy's error page, or a reply cut short.
            Some(fault) if report.failed => {
                Err(Trouble::Failed { cause: fault.message.clone(), hold: None })
            }
            Some(fault) => {
                tracing::info!("{request}: {}", fault.message);
                Ok(())
            }
            None => Ok(()),
        }
    }
}

/// A page of features without its links, which its reader would warn of, and the next page's.
fn without_links(body: Vec<u8>) -> (Vec<u8>, Option<String>) {
    let Ok(Value::Object(mut page)) = serde_json::from_slice(&body) else { return (body, None) };
    let links = page.remove("links").unwrap_or_default();
    let next = links.as_array().into_iter().flatten().find(|link| link["rel"] == "next");
    let next = next.and_then(|link| link["href"].as_str()).map(String::from);
    (Value::Object(page).to_string().into_bytes(), next)
}
