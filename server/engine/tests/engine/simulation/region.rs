//! The simulated region: its servers, lines and rivers, and the choice of what happens next.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt::Display,
    mem,
    path::Path,
};

use fastrand::Rng;
use freshet_engine::{
    backup::{begin_cover, end_covers},
    replicate::{merge_peer_state, receive_record},
};
use freshet_replication::Record;

use super::{
    public::Public,
    server::{Minutes, POINTS, Server},
};
use crate::office::{forecast, stage, update, xyz};

const DAY: i64 = 24 * 60;
/// The minute that is two days before New Year.
const YEAR_END: i64 = 237 * DAY + 9 * 60;

/// The troubles of one life, besides partitions. The seed's lowest bits choose them, so that any
/// eight seeds in a row have every mix.
#[derive(Debug, Clone, Copy)]
pub(super) struct Troubles {
    pub wrong_clocks: bool,
    pub restores: bool,
    /// Whether people also accept and dismiss clashes at random, and not as the manual says.
    pub hasty_settling: bool,
}

/// How often each kind of step was taken, and how often each kind of thing came of one.
#[derive(Default)]
pub(super) struct Tally {
    pub steps: BTreeMap<String, u64>,
    pub outcomes: BTreeMap<String, u64>,
}

pub(super) struct Region {
    seed: u64,
    pub rng: Rng,
    pub troubles: Troubles,
    /// The true time.
    time: Minutes,
    /// The office, and then its backups.
    pub servers: Vec<Server>,
    /// The pairs of servers that cannot reach each other.
    pub cut: BTreeSet<[usize; 2]>,
    pub public: Public,
    tally: Tally,
    log: Vec<String>,
}

impl Region {
    pub(super) async fn open(seed: u64, template: &Path) -> Self {
        // The store draws its ids from this thread's generator.
        fastrand::seed(seed);
        let (mut rng, time, mut servers) = (fastrand::Rng::new(), Minutes::default(), Vec::new());
        time.set(if rng.u8(..4) == 0 { YEAR_END } else { 0 });
        for id in &["XYZ", "ABC", "DEF"][..rng.usize(2..=3)] {
            servers.push(Server::open(id, template, &time).await);
        }
        let [wrong_clocks, restores, hasty_settling] = [1, 2, 4].map(|bit| seed & bit != 0);
        let troubles = Troubles { wrong_clocks, restores, hasty_settling };
        let (cut, public, tally, log) = Default::default();
        let mut region = Self { seed, rng, troubles, time, servers, cut, public, tally, log };
        for point in 0..POINTS {
            region.report_river(point).await;
        }
        region
    }

    pub(super) async fn live(mut self, steps: u64) -> Tally {
        while self.tally.steps.values().sum::<u64>() < steps {
            if let Some(kind) = self.step().await {
                *self.tally.steps.entry(kind.into()).or_default() += 1;
            }
        }
        self.settle().await;
        for server in &self.servers {
            server.store.close().await;
        }
        mem::take(&mut self.tally)
    }

    /// Takes one step and gives its kind. A draw that finds nothing to do is not a step.
    async fn step(&mut self) -> Option<&'static str> {
        let (count, troubles) = (self.servers.len(), self.troubles);
        let own = self.rng.usize(..count);
        let other = (own + self.rng.usize(1..count)) % count;
        let kind = match self.rng.u16(..400) {
            0..100 => {
                self.time.set(self.time.get() + self.rng.i64(1..60));
                return Some("time");
            }
            100..125 => {
                let point = self.rng.usize(..POINTS);
                self.report_river(point).await;
                return Some("readings");
            }
            125..185 => return self.work(own).await,
            185..235 if self.reaches(own, other) => {
                self.fetch(own, other).await;
                return Some("fetch");
            }
            235..295 => return self.push(own).await.then_some("push"),
            295..315 if self.cut.insert(line(own, other)) => "partition",
            315..327 if self.cut.remove(&line(own, other)) => "reconnect",
            327..360 if own > 0 && self.take_over(own).await => "take-over",
            360..368 if self.hand_back(own).await => "hand-back",
            368..380 if troubles.wrong_clocks => self.set_clock(own)?,
            380..384 if troubles.restores => {
                self.servers[own].save().await;
                "save"
            }
            384..390 if troubles.restores && self.servers[own].restore().await => "restore",
            390..399 if troubles.hasty_settling => {
                return self.settle_one_at_random(own).await.then_some("hasty-settling");
            }
            399 => {
                self.settle().await;
                "settling"
            }
            _ => return None,
        };
        self.note(own, kind);
        Some(kind)
    }

    /// Sets a server's clock right, or wrong by anything from minutes to a year.
    fn set_clock(&mut self, own: usize) -> Option<&'static str> {
        let size = self.rng.choice([0, 0, 0, 0, 10, 180, 3 * DAY, 365 * DAY])?;
        let error = if self.rng.bool() { size } else { -size };
        let before = self.servers[own].clock_error.get();
        self.servers[own].clock_error.set(error);
        (error != before).then_some(if error < before { "clock-back" } else { "clock-ahead" })
    }

    /// Gives every server a point's new observation and forecast. Flood stage is 15 feet.
    async fn report_river(&mut self, point: usize) {
        let (now, level) = (self.time.get(), f64::from(self.rng.u8(13..22)));
        let readings = [
            stage(point, now, Some(level)),
            forecast(point, Some(now), now + 360, level + 0.5),
            forecast(point, Some(now), now + self.rng.i64(DAY / 2..3 * DAY), 11.0),
        ];
        for Server { store, .. } in &self.servers {
            store.store_readings(&readings, store.now()).await.unwrap();
        }
    }

    fn reaches(&self, own: usize, other: usize) -> bool {
        !self.cut.contains(&line(own, other))
    }

    pub(super) async fn take_over(&mut self, own: usize) -> bool {
        let Server { store, id, .. } = &self.servers[own];
        begin_cover(store, xyz(), &update(id.as_str()).office, "lead").await.unwrap()
    }

    pub(super) async fn hand_back(&mut self, own: usize) -> bool {
        let Server { store, id, .. } = &self.servers[own];
        end_covers(store, xyz(), (own > 0).then_some(*id), "lead").await.unwrap()
    }

    /// One `FetchRecords` call, whose reply is now and then lost. Gives whether it had any records.
    pub(super) async fn fetch(&mut self, own: usize, from: usize) -> bool {
        let (peer, store) = (self.servers[from].id, &self.servers[own].store);
        let contact = store.contacts(xyz()).await.unwrap().into_iter().find(|it| it.peer == peer);
        let cursor = contact.map(|contact| contact.cursor).unwrap_or_default();
        self.give(own, from, Vec::new()).await;
        let batch = self.servers[from].store.records_after(xyz(), &cursor).await.unwrap();
        let had_records = !batch.records.is_empty();
        if had_records && self.rng.u8(..20) == 0 {
            self.count("reply-lost");
            return true;
        }
        self.give(from, own, batch.records).await;
        if batch.cursor != cursor {
            let store = &self.servers[own].store;
            store.record_fetch(xyz(), peer, &batch.cursor, batch.remaining).await.unwrap();
        }
        had_records
    }

    /// One `SendRecords` call, for the oldest product that waits for a peer within reach.
    async fn push(&mut self, own: usize) -> bool {
        let waiting = &self.servers[own].contents.outbox;
        let Some(index) = waiting.iter().position(|(to, _)| self.reaches(own, *to)) else {
            return false;
        };
        let (to, id) = self.servers[own].contents.outbox.remove(index).unwrap();
        let records = self.servers[own].store.records_of(xyz(), &id).await.unwrap();
        self.give(own, to, records).await;
        true
    }

    /// Gives one server another's records, and then its covers and counters.
    async fn give(&mut self, from: usize, to: usize, records: Vec<Record>) {
        for record in records {
            let (sender, store) = (self.servers[from].id, &self.servers[to].store);
            let is_new = receive_record(store, xyz(), sender, &record).await.unwrap();
            let position = self.public.position(&record.id);
            let was_missing = self.servers[to].contents.products.insert(position);
            assert_eq!(is_new, was_missing, "whether {} is new", record.id);
            if is_new {
                self.count("received");
                self.note(to, format_args!("receives {}", record.id));
            }
        }
        let state = self.servers[from].store.peer_state(xyz()).await.unwrap();
        merge_peer_state(&self.servers[to].store, xyz(), &state).await.unwrap();
    }

    pub(super) fn count(&mut self, outcome: &str) {
        *self.tally.outcomes.entry(outcome.into()).or_default() += 1;
    }

    /// Keeps a line to show if the run fails.
    pub(super) fn note(&mut self, own: usize, what: impl Display) {
        let Server { id, store, .. } = &self.servers[own];
        self.log.push(format!("{} {id} {what}", store.now().format("%F %R")));
    }
}

fn line(one: usize, other: usize) -> [usize; 2] {
    [one.min(other), one.max(other)]
}

impl Drop for Region {
    fn drop(&mut self) {
        if std::thread::panicking() || !self.tally.steps.is_empty() {
            let (seed, troubles, log) = (self.seed, self.troubles, self.log.join("\n"));
            eprintln!("FRESHET_SIM_SEED={seed} failed, with {troubles:?}, after:\n{log}");
        }
    }
}
