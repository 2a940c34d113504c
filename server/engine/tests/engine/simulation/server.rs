//! One simulated server: a real store on a clock that can be set, and its saved copy.

use std::{
    collections::VecDeque,
    fs,
    path::Path,
    sync::{
        Arc,
        atomic::{AtomicI64, Ordering::Relaxed},
    },
};

use freshet_codes::OfficeId;
use freshet_engine::{import::store_updates, transactions::Issuer};
use freshet_events::Mode;
use freshet_records::{Clash, StoredEvent};
use freshet_replication::ServerIdentity;
use freshet_store::{Clock, EventFilter, Store};
use tempfile::TempDir;

use super::public::Products;
use crate::office::{all, at, update, xyz};

pub(super) const POINTS: usize = 4;
const FILE: &str = "freshet.db";

/// A count of minutes that a store's clock reads.
#[derive(Clone, Default)]
pub(super) struct Minutes(Arc<AtomicI64>);

impl Minutes {
    pub(super) fn get(&self) -> i64 {
        self.0.load(Relaxed)
    }

    pub(super) fn set(&self, minutes: i64) {
        self.0.store(minutes, Relaxed);
    }
}

/// What a server's store should hold.
#[derive(Clone, Default)]
pub(super) struct Contents {
    /// The products that it has issued or been given.
    pub products: Products,
    /// The products that it has still to send, each with the server to send it to.
    pub outbox: VecDeque<(usize, String)>,
}

pub(super) struct Server {
    pub id: OfficeId,
    pub store: Store,
    pub contents: Contents,
    /// How far its clock is ahead of the true time.
    pub clock_error: Minutes,
    clock: Clock,
    saved: Option<(TempDir, Contents)>,
    folder: TempDir,
}

/// A folder in memory where the system has one, as every commit is synced.
fn scratch() -> TempDir {
    TempDir::new_in("/dev/shm").or_else(|_| TempDir::new()).unwrap()
}

/// A folder with the store that every server starts from.
pub(super) async fn template() -> TempDir {
    let (folder, copy, mut office) = (scratch(), scratch(), update("XYZ"));
    let store = Store::open(folder.path(), Clock::replay(|| at(0))).await.unwrap();
    office.office.points.truncate(POINTS);
    store_updates(&store, &[office], "administrator").await.unwrap();
    store.back_up(&copy.path().join(FILE)).await.unwrap();
    store.close().await;
    copy
}

impl Server {
    pub(super) async fn open(id: &str, template: &Path, time: &Minutes) -> Self {
        let (folder, clock_error) = (scratch(), Minutes::default());
        fs::copy(template.join(FILE), folder.path().join(FILE)).unwrap();
        let (time, error) = (time.clone(), clock_error.clone());
        let clock = Clock::replay(move || at(time.get() + error.get()));
        let store = Store::open(folder.path(), clock.clone()).await.unwrap();
        let (id, contents) = (id.parse().unwrap(), Contents::default());
        Self { id, store, contents, clock_error, clock, saved: None, folder }
    }

    pub(super) async fn save(&mut self) {
        let folder = scratch();
        self.store.back_up(&folder.path().join(FILE)).await.unwrap();
        self.saved = Some((folder, self.contents.clone()));
    }

    /// Goes back to the saved copy. Gives false if there is none.
    pub(super) async fn restore(&mut self) -> bool {
        let Some((saved, contents)) = &self.saved else { return false };
        self.store.close().await;
        self.folder = scratch();
        Store::restore(&saved.path().join(FILE), self.folder.path()).await.unwrap();
        self.store = Store::open(self.folder.path(), self.clock.clone()).await.unwrap();
        self.contents = contents.clone();
        true
    }

    pub(super) fn issuer(&self) -> Issuer<'_> {
        let identity = ServerIdentity { home: Some(self.id), peers: vec![xyz()] };
        Issuer { store: &self.store, identity }
    }

    pub(super) async fn events(&self, include_ended: bool) -> Vec<StoredEvent> {
        let filter = EventFilter { mode: Mode::Operational, include_ended, lid: None };
        self.store.events(xyz(), filter, self.store.now(), all()).await.unwrap()
    }

    pub(super) async fn clashes(&self) -> Vec<Clash> {
        self.store.clashes(xyz(), all()).await.unwrap()
    }
}
