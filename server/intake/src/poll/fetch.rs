//! Makes one request to an agency, and stores the readings in its reply.

use std::{collections::BTreeSet, sync::Arc, time::Duration};

use chrono::TimeDelta;
use freshet_codes::{Finding, Level, Lid};
use freshet_engine::{
    Engine, Unrestricted,
    ingest::{FileOptions, FileReport, Ingest},
    run_blocking,
};
use freshet_feeds::{Options, rules};
use freshet_polling::{Changes, Outcome, Query};

use super::{
    log_once::LogOnce,
    usgs::{self, Contents, Page},
};
use crate::{Error, agency::Agency, http::AgencyClient};

const MAX_PAGES: usize = 100;
const MAX_LOOK_BACK: TimeDelta = TimeDelta::days(30);

pub(super) struct Fetcher<'a> {
    engine: &'a Arc<Engine>,
    agency: Agency,
    pub(super) client: AgencyClient,
    changes: Changes,
    findings: LogOnce,
}

impl<'a> Fetcher<'a> {
    pub(super) fn new(engine: &'a Arc<Engine>, agency: Agency, client: AgencyClient) -> Self {
        Self { engine, agency, client, changes: Changes::default(), findings: LogOnce::default() }
    }

    /// Has the next request for a gauge ask for its whole look-back.
    pub(super) fn forget(&mut self, id: &str) {
        self.changes.forget(id);
    }

    /// Brings these gauges up to date. `subject` names them in the log.
    pub(super) async fn fetch(
        &mut self,
        subject: &str,
        ids: &[String],
        look_back: TimeDelta,
        now: Duration,
    ) -> Result<(), Error> {
        if self.agency == Agency::Usgs {
            return self.fetch_sites(ids, look_back, now).await;
        }
        for id in ids {
            let body = self.client.get(self.client.url(&["gauges", id, "stageflow"])).await?;
            let report = self.ingest(subject, id.parse().ok(), body, now).await?;
            if let Some(error) = first_error(&report).filter(|_| report.failed()) {
                // The reply may be a proxy's error page, or have been cut short.
                return Err(Error::failed(&error.message));
            }
        }
        Ok(())
    }

    /// Fetches what has changed at these USGS sites since all of a reply was last stored.
    async fn fetch_sites(
        &mut self,
        sites: &[String],
        look_back: TimeDelta,
        now: Duration,
    ) -> Result<(), Error> {
        let asked = self.engine.store.now();
        let query = self.changes.query(sites, asked - look_back.min(MAX_LOOK_BACK), now);
        let contents = match self.fetch_pages(sites, query, now).await {
            Ok(contents) => contents,
            Err(error) => {
                // USGS may have refused the very asking for changes.
                if error.outcome() == Outcome::Refused {
                    sites.iter().for_each(|site| self.forget(site));
                }
                return Err(error);
            }
        };
        self.changes.record(sites, query, contents.newest_change, asked, now);
        for site in sites {
            if contents.has_undated_value {
                self.forget(site);
            }
            if query.changed_from.is_none() && !contents.sites.contains(site) {
                let message = "there is no stage or flow in the look-back; check the `usgs_id`";
                self.warn_once(&format!("USGS {site}"), message, now);
            }
        }
        Ok(())
    }

    /// Follows a query's pages, storing each as it comes, so that a failure loses no earlier page.
    async fn fetch_pages(
        &mut self,
        sites: &[String],
        query: Query,
        now: Duration,
    ) -> Result<Contents, Error> {
        let mut url = usgs::first_page_url(&self.client, sites, query);
        let (mut fetched, mut contents) = (BTreeSet::new(), Contents::default());
        let (mut readings, mut error) = (0, None);
        while fetched.len() < MAX_PAGES && fetched.insert(url.clone()) {
            let body = self.client.get(url.clone()).await?;
            let parse = move || Ok((Page::parse(&body, &mut contents), contents));
            let page;
            (page, contents) = run_blocking(parse).await?;
            let page = page.ok_or_else(|| {
                Error::failed("the reply is cut short, or is no GeoJSON feature collection")
            })?;
            // The findings name their sites, which are not always asked for in the same company.
            let report = self.ingest("USGS", None, page.body, now).await?;
            readings += report.readings;
            error = error.or(first_error(&report).cloned());
            let Some(next) = page.next else {
                // Among changes alone, one bad series may well be all that there is.
                return match error.filter(|_| readings == 0 && query.changed_from.is_none()) {
                    Some(error) => Err(Error::refused(error.message)),
                    None => Ok(contents),
                };
            };
            url = (url.join(&next))
                .map_err(|_| Error::refused("the link to the next page is no address"))?;
        }
        Err(Error::refused(format!("the pages run in a circle, or are over {MAX_PAGES}")))
    }

    /// Stores the readings in a reply, and logs the findings that are new.
    async fn ingest(
        &mut self,
        subject: &str,
        lid: Option<Lid>,
        body: Vec<u8>,
        now: Duration,
    ) -> Result<FileReport, Error> {
        let (engine, user, name) = (self.engine.clone(), self.agency.name(), subject.to_owned());
        let options = Options { now: engine.store.now(), lid };
        let report = run_blocking(move || {
            let mut ingest = Ingest::new(&engine, user, &Unrestricted);
            let file = FileOptions::new(&name, options);
            let pending = ingest.read_file(file, &mut &body[..], &mut |_| true)?;
            ingest.finish_file(pending)?;
            // An agency's reply is not trusted as a source of products.
            Ok(ingest.finish_readings_only().pop().unwrap_or_default())
        })
        .await?;
        let mut has_news = false;
        for finding in report.findings.iter().filter(|it| it.code != rules::NO_DATA.code) {
            // A place in a reply is of no use, and differs from one poll to the next.
            let finding = Finding { file: None, line: None, column: None, ..finding.clone() };
            has_news |= self.warn_once(subject, &finding.to_string(), now);
        }
        if has_news && report.findings_omitted > 0 {
            tracing::warn!("{subject}: the reply has {} more findings", report.findings_omitted);
        }
        Ok(report)
    }

    /// Logs a message if it is new, and says whether it was.
    fn warn_once(&mut self, subject: &str, message: &str, now: Duration) -> bool {
        let is_new = self.findings.is_new(subject, message, now);
        if is_new {
            tracing::warn!("{subject}: {}", self.client.without_key(message));
        }
        is_new
    }
}

fn first_error(report: &FileReport) -> Option<&Finding> {
    report.findings.iter().find(|finding| finding.level > Level::Warning)
}
