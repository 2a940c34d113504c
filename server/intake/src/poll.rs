//! Polling NWPS and USGS for the readings of the offices' points.

mod alarm;
mod fetch;
mod gauges;
mod log_once;
mod usgs;

use std::{sync::Arc, time::Duration};

use freshet_config::Polling;
use freshet_engine::{Engine, sources};
use freshet_polling::{Intervals, Outages, Outcome, Schedule};
use tokio::time::{Instant, sleep_until};

use self::{alarm::Alarm, fetch::Fetcher, gauges::Gauges, log_once::LogOnce};
use crate::{Error, agency::Agency, http::AgencyClient};

/// How often the offices' points are listed again, to notice those that have been imported.
const LIST_EVERY: Duration = Duration::from_secs(10);
/// How often, at most, the rivers are looked at again to see which are urgent.
const RANK_EVERY: Duration = Duration::from_secs(60);

struct Poller<'a> {
    engine: &'a Arc<Engine>,
    agency: Agency,
    polling: &'a Polling,
    alarm: &'a Alarm,
    fetcher: Fetcher<'a>,
    gauges: Gauges,
    schedule: Schedule,
    outages: Outages,
    failures: LogOnce,
    /// The moment from which the schedule counts time.
    start: Instant,
    next_listing: Duration,
    next_ranking: Duration,
}

/// Polls an agency, if that is configured.
pub(crate) async fn run(engine: &Arc<Engine>, agency: Agency, polling: Option<&Polling>) {
    let (store, name) = (&engine.store, agency.name());
    let Some(polling) = polling else {
        if let Err(error) = sources::stop_polling(store, name).await {
            tracing::warn!("any alarm about {name} is left to lapse: {error}");
        }
        return;
    };
    if store.is_replay() {
        return tracing::warn!("{name} is not polled, because this store is a replay");
    }
    let known = store.office_ids().await.unwrap_or_default();
    for id in polling.offices.iter().filter(|id| !known.contains(id)) {
        tracing::warn!("{name} is to be polled for {id}, but there is no such office yet");
    }
    let Some(base) = polling.url.clone().or_else(|| agency.default_url().parse().ok()) else {
        return;
    };
    let client = match AgencyClient::new(agency, base, polling) {
        Ok(client) => client,
        Err(error) => return tracing::error!("{name} cannot be polled: {error:?}"),
    };
    let outages = Outages::new(name, store.outages().await.unwrap_or_default(), store.now());
    let alarm = &Alarm::new(name, outages.present());
    let intervals = Intervals { every: polling.every, retry: polling.retry };
    let poller = Poller {
        engine,
        agency,
        polling,
        alarm,
        fetcher: Fetcher::new(engine, agency, client),
        gauges: Gauges::default(),
        schedule: Schedule::new(intervals, agency.batch_size()),
        outages,
        failures: LogOnce::default(),
        start: Instant::now(),
        next_listing: Duration::ZERO,
        next_ranking: Duration::ZERO,
    };
    tokio::join!(alarm.run(store, polling.every), poller.run());
}

impl Poller<'_> {
    async fn run(mut self) {
        let list_every = LIST_EVERY.min(self.polling.every);
        loop {
            // Points are not listed before every request: with thousands, that is the greater work.
            if self.next_listing <= self.start.elapsed() {
                self.list().await;
                self.next_listing = self.start.elapsed() + list_every;
            }
            let next = self.schedule.next_at().unwrap_or(Duration::MAX);
            if next > self.start.elapsed() {
                sleep_until(self.start + next.min(self.next_listing)).await;
                continue;
            }
            if self.next_ranking <= self.start.elapsed() {
                self.rank().await;
            }
            match &self.schedule.next(self.start.elapsed())[..] {
                [] => continue,
                ids => self.poll(ids).await,
            }
        }
    }

    /// Takes in the offices' present points. If the store fails, polling goes on with those known.
    async fn list(&mut self) {
        let listing = Gauges::list(&self.engine.store, self.agency, &self.polling.offices).await;
        let gauges = match listing {
            Ok(gauges) => gauges,
            Err(error) => return self.warn_once("listing the points", &error),
        };
        for id in gauges.changed_since(&self.gauges) {
            self.fetcher.forget(id);
            self.next_ranking = Duration::ZERO;
        }
        self.schedule.set_gauges(gauges.ids().cloned(), self.start.elapsed());
        self.outages.set_gauges(gauges.by_office());
        self.alarm.set(self.outages.present());
        self.gauges = gauges;
    }

    /// Tells the schedule which gauges are urgent.
    async fn rank(&mut self) {
        let began = Instant::now();
        match self.gauges.priorities(&self.engine.store, self.agency).await {
            Ok(all) => all.into_iter().for_each(|(id, it)| self.schedule.set_priority(&id, it)),
            Err(error) => self.warn_once("finding the rivers in flood", &error),
        }
        // This reads every point's readings, and must not take most of a large server's time.
        let rest = RANK_EVERY.min(self.polling.every).max(began.elapsed() * 10);
        self.next_ranking = self.start.elapsed() + rest;
    }

    /// Makes the request for these gauges, and records what came of it.
    async fn poll(&mut self, ids: &[String]) {
        let subject = format!("{} {}", self.agency.name(), ids.join(","));
        let look_back = self.gauges.look_back(ids);
        let result = self.fetcher.fetch(&subject, ids, look_back, self.start.elapsed()).await;
        let outcome = result.as_ref().map_or_else(Error::outcome, |()| Outcome::Answered);
        self.schedule.record(ids, outcome, self.fetcher.client.take_limit(), self.start.elapsed());
        match result {
            Ok(()) => {
                self.failures.forget(&subject);
                self.outages.record_answer(ids, &self.schedule);
            }
            Err(error) => {
                let cause = self.fetcher.client.without_key(&error.to_string());
                self.log_failure(&subject, ids.len(), outcome, &cause);
                self.outages.record_failure(ids, &cause, &self.schedule, self.engine.store.now());
            }
        }
        self.alarm.set(self.outages.present());
    }

    fn log_failure(&mut self, subject: &str, gauges: usize, outcome: Outcome, cause: &str) {
        let (subject, sequel) = match outcome {
            Outcome::Failed => return tracing::warn!("{subject}: {cause}; it will be tried again"),
            Outcome::Throttled | Outcome::Unauthorized => (self.agency.name(), "; requests wait"),
            _ if gauges > 1 => (subject, "; they will be asked for in smaller groups"),
            _ => (subject, ""),
        };
        if self.failures.is_new(subject, cause, self.start.elapsed()) {
            tracing::warn!("{subject}: {cause}{sequel}");
        }
    }

    fn warn_once(&mut self, task: &str, error: &freshet_engine::Error) {
        if self.failures.is_new(task, &error.to_string(), self.start.elapsed()) {
            tracing::warn!("{}: {task} failed: {error}", self.agency.name());
        }
    }
}
